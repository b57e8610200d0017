"""The solution file: one event a line, train by train (§6.2.2)."""

from functools import partial

from cpsched.base.errors import InputError
from cpsched.base.memory import collector_paused
from cpsched.domain.depot import DepotPlan, Event, EventKind
from cpsched.domain.depot.clock import format_time
from cpsched.parsers.roadef.site import parse_gate
from cpsched.parsers.roadef.tables import known, parse_moment
from cpsched.parsers.tables import Table, dump_csv, has_header, split_lines
from cpsched.parsers.text import StrPath, read_text

HEADER = ["Train", "Time", "Event type", "Resource", "Gate", "Complement"]
_KINDS = {kind.value: kind for kind in EventKind}


def read_plan(path: StrPath) -> DepotPlan:
    """The events in a solution file."""
    schedules: dict[str, list[Event]] = {}
    with collector_paused():
        for row in _table(path):
            time = row.parsed("Time", parse_moment)
            kind = _KINDS[known(row, "Event type", _KINDS, "event type")]
            resource = row.text("Resource")
            gate = row.parsed("Gate", partial(parse_gate, resource)) if row.get("Gate") else None
            event = Event(time, kind, resource, gate, row.get("Complement"))
            schedules.setdefault(row.text("Train"), []).append(event)
    return DepotPlan({train: tuple(events) for train, events in schedules.items()})


def _table(path: StrPath) -> Table:
    """Columns go by the usual headings. Under any others, they go by position."""
    lines = split_lines(read_text(path), path, expected=HEADER)
    if not lines:
        raise InputError("the file is empty; a solution starts with a header line", path)
    if has_header(lines, HEADER):
        table = Table(lines, HEADER, file=path)
        table.warn_of_ignored_columns()
        return table
    number, header = lines[0]
    if len(header) > 2 and header[2] in _KINDS:
        raise InputError("the first line must be a header, not an event", path, f"line {number}")
    if len(header) < 3 and len(lines) == 1:
        raise InputError(f"not a solution, whose header is {';'.join(HEADER)}", path)
    return Table([(number, HEADER), *lines[1:]], HEADER, file=path)


def dump_plan(plan: DepotPlan) -> bytes:
    """The content of a solution file."""
    rows = [
        [
            train,
            format_time(event.time),
            event.kind.value,
            event.resource,
            event.gate.label if event.gate else "",
            event.complement,
        ]
        for train, events in plan.schedules.items()
        for event in events
    ]
    return dump_csv([HEADER, *rows], delimiter=";")
