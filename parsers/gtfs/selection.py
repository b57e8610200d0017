"""What to take from a feed."""

import datetime
from collections.abc import Iterable, Mapping

from attrs import field, frozen

from cpsched.base.errors import InputError
from cpsched.base.names import unknown
from cpsched.domain.railway.fields import items, names
from cpsched.parsers.cells import folded
from cpsched.parsers.findings import listed
from cpsched.parsers.text import shown


@frozen(kw_only=True)
class Selection:
    """With no `date`, the first of the busiest days is taken.

    Of `stops`, one keeps the trips that call there, and several keep what lies between them.
    `single_track` marks all laid-out lines, and `single_between` the way between pairs of stations.
    """

    date: datetime.date | None = None
    routes: tuple[str, ...] = field(default=(), converter=names)
    stops: tuple[str, ...] = field(default=(), converter=names)
    single_track: bool = False
    single_between: tuple[tuple[str, str], ...] = field(default=(), converter=items)


def matching(what: str, wanted: str, labels: Mapping[str, Iterable[str]], file: object) -> set[str]:
    """The keys with this label: as written, or loosely, or else the only one that contains it."""
    pairs = [(key, label) for key, own in labels.items() for label in own if label]
    loose = folded(wanted)
    if found := {key for key, label in pairs if label == wanted}:
        return found
    if loose and (found := {key for key, label in pairs if folded(label) == loose}):
        return found
    partly = {key: label for key, label in pairs if loose and loose in folded(label)}
    if len(set(partly.values())) > 1:
        raise InputError(f"the {what} {shown(wanted)} could be {listed(partly.values())}", file)
    if not partly:
        raise InputError(unknown(what, wanted, [label for _, label in pairs]), file)
    return set(partly)
