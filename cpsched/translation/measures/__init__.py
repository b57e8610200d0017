"""Chooses the measures of a blockade, and the announced orders to give up.

Each choice leaves an ordinary railway, which the rest of the translation solves.
"""
