"""The microscopic models of Pellegrini et al., Arenas, and Zhang et al., as one formulation."""
