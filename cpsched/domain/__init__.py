"""Problems and plans in railway words, with topology and physics. Nothing here solves."""
