"""Checkers in the user's own terms. They share no code with the compilers or the models."""
