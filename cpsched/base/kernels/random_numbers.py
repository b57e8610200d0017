"""The kernels' random numbers, which are the same compiled and interpreted."""

import cython

from cpsched.base.kernels.arrays import Float, Int


@cython.final
@cython.cclass
class RandomNumbers:
    """A Lehmer generator modulo 2³¹ − 1, so that no product leaves 64 bits."""

    state: Int

    def __init__(self, seed: int) -> None:
        self.state = (seed * 2654435761 + 12345) % 2147483646 + 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def uniform(self) -> Float:
        """A number strictly between 0 and 1."""
        self.state = self.state * 48271 % 2147483647
        return self.state / 2147483647.0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def below(self, count: Int) -> Int:
        """A whole number from 0 to `count` − 1."""
        self.state = self.state * 48271 % 2147483647
        return (self.state - 1) * count // 2147483646
