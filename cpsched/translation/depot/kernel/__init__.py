"""The inner loops of the depot search, in the subset of Python that numba compiles.

The same functions run on lists of records in the interpreter and on record arrays once compiled,
with equal results. They allocate nothing: all memory is in a `Site`, a `State` and a `Pad`.
"""
