"""What every compiled kernel is built on.

A kernel is a package of Python modules in Cython's pure-Python mode, named `kernel`. The
build joins them, with the modules of this package that they import, into one extension module
named `_compiled`. Where that could not be built, the same source runs in the interpreter.
"""

from importlib.util import find_spec

SLOW_NOTE = (
    "This installation has no compiled kernels, so it searches about a hundred times more slowly. "
    "To mend that, install a C compiler and Python's headers, then install cpsched again with "
    "pip install --force-reinstall --no-cache-dir."
)


def is_compiled(package: str) -> bool:
    """Whether a kernel package was compiled when cpsched was built."""
    return find_spec(f"{package}._compiled") is not None
