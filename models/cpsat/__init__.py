"""The core problem in CP-SAT, whole or in part."""
