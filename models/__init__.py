"""Every solver formulation. The only package that imports OR-Tools."""
