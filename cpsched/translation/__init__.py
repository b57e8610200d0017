"""The way from each kind of problem to the core and back, and the depot's own search."""
