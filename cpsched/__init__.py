"""A constraint-programming railway scheduler."""
