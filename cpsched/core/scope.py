"""The part of a problem that one model decides."""

from collections.abc import Container, Mapping

from attrs import frozen

from cpsched.core.layout import Layout
from cpsched.core.timing import Timing
from cpsched.core.windows import Windows


@frozen
class Scope:
    """Some jobs, or stretches of them, may move within windows. The rest of `base` stands still.

    A stretch that does not begin or end where its job does is pinned there by a window of one
    second. Jobs in neither `base` nor `windows` do not exist. Two steps keep the order that they
    have in `base` unless one of them is `loose`; `None` makes every step loose.
    """

    base: Timing
    windows: Mapping[int, Windows]
    loose: Container[int] | None = None

    @property
    def layout(self) -> Layout:
        """The whole problem."""
        return self.base.layout
