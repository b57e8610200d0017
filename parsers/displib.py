"""DISPLIB problems and solutions, read and written.

Files hold tens of thousands of operations, so the place of a fault is put together only while its
error travels outwards.
"""

import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from cpsched.base.errors import InputError, warn
from cpsched.base.memory import collector_paused
from cpsched.domain.displib import (
    DelayCost,
    DisplibProblem,
    DisplibSolution,
    Event,
    Operation,
    ResourceUse,
)
from cpsched.parsers import limits
from cpsched.parsers.text import read_json

T = TypeVar("T")

MAX_NUMBER = 2**32
"""The largest time or cost. It admits Unix timestamps and keeps sums within 64 bits."""

MAX_COEFF = 10**6

_OPERATION_KEYS = frozenset(Operation._fields)
_RESOURCE_KEYS = frozenset(ResourceUse._fields)
_COST_KEYS = frozenset({"type", *DelayCost._fields})
_EVENT_KEYS = frozenset(Event._fields)


def read_problem(path: Path) -> DisplibProblem:
    """Read a problem file."""
    return parse_problem(read_json(path), path)


def parse_problem(document: object, file: object = None) -> DisplibProblem:
    """Validate a problem in its JSON form."""
    if isinstance(document, dict) and isinstance(trains := document.get("trains"), list):
        limits.check_count(len(trains), limits.MAX_TRAINS, "trains", file, "trains")
    return _parse(_Reader.problem, document, file)


def read_solution(path: Path) -> DisplibSolution:
    """Read a solution file. Whether it fits a problem is for the checker to say."""
    return _parse(_Reader.solution, read_json(path), path)


def validate(problem: DisplibProblem) -> None:
    """Hold a problem that was built in code to the rules for a file."""
    parse_problem(_problem_document(problem))


def dump_problem(problem: DisplibProblem) -> bytes:
    """The content of a problem file, with one operation to a line."""
    document = _problem_document(problem)
    trains = ",\n".join(f"  {_lines(train, '  ')}" for train in document["trains"])
    objective = _lines(document["objective"], "")
    return f'{{"trains": [\n{trains}\n], "objective": {objective}}}\n'.encode()


def dump_solution(solution: DisplibSolution) -> bytes:
    """The content of a solution file, with one event to a line."""
    events = ",\n".join(
        f'  {{"time": {time}, "train": {train}, "operation": {operation}}}'
        for time, train, operation in solution.events
    )
    value = json.dumps(solution.objective_value)
    return f'{{"objective_value": {value}, "events": [\n{events}\n]}}\n'.encode()


def _lines(items: Iterable[object], indent: str) -> str:
    return "[" + ",".join(f"\n{indent}  {json.dumps(item)}" for item in items) + f"\n{indent}]"


def _problem_document(problem: DisplibProblem) -> dict[str, list[Any]]:
    return {
        "trains": [[_operation_document(each) for each in train] for train in problem.trains],
        "objective": [{"type": "op_delay", **cost._asdict()} for cost in problem.objective],
    }


def _operation_document(operation: Operation) -> dict[str, object]:
    document: dict[str, object] = {}
    if operation.start_lb:
        document["start_lb"] = operation.start_lb
    if operation.start_ub is not None:
        document["start_ub"] = operation.start_ub
    document["min_duration"] = operation.min_duration
    if operation.resources:
        document["resources"] = [
            use._asdict() if use.release_time else {"resource": use.resource}
            for use in operation.resources
        ]
    document["successors"] = list(operation.successors)
    return document


class _Fault(Exception):
    """A cause, and as much of its place as is known so far."""

    def __init__(self, cause: str, place: str = "") -> None:
        self.cause = cause
        self.place = place


def _parse(method: Callable[["_Reader", object], T], document: object, file: object) -> T:
    reader = _Reader()
    try:
        with collector_paused():
            parsed = method(reader, document)
    except _Fault as fault:
        raise InputError(fault.cause, file, fault.place.lstrip(".") or "top level") from None
    if reader.unknown_keys:
        keys = ", ".join(_shown(key) for key in sorted(reader.unknown_keys)[:10])
        warn(f"ignored keys that DISPLIB does not define: {keys}", file)
    return parsed


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = json.dumps(value, default=repr)
    return text if len(text) <= 40 else f"{text[:37]}..."


def _number(
    fields: Mapping[str, Any], key: str, default: int | None = None, most: int = MAX_NUMBER
) -> int:
    value = fields.get(key, default)
    if type(value) is int and 0 <= value <= most:
        return value
    if key not in fields:
        raise _Fault(f'"{key}" is missing')
    if type(value) is float and value.is_integer() and 0 <= value <= most:
        return int(value)
    raise _Fault(f"expected a whole number from 0 to {most:,}, found {_shown(value)}", f".{key}")


def _each(items: object, place: str, parse: Callable[[Any], T]) -> tuple[T, ...]:
    if type(items) is not list:
        raise _Fault(f"expected a list, found {_shown(items)}", place)
    parsed: list[T] = []
    try:
        for item in items:
            parsed.append(parse(item))
    except _Fault as fault:
        fault.place = f"{place}[{len(parsed)}]{fault.place}"
        raise
    return tuple(parsed)


def _required(fields: Mapping[str, Any], key: str) -> Any:
    if key not in fields:
        raise _Fault(f'"{key}" is missing')
    return fields[key]


def _check_graph(train: tuple[Operation, ...]) -> None:
    """A train's operations lead from one entry to one exit, always forwards."""
    count = len(train)
    if not count:
        raise _Fault("a train needs at least one operation")
    reached = {0}
    for index, operation in enumerate(train):
        if not operation.successors and index < count - 1:
            raise _Fault("only a train's last operation may have none", f"[{index}].successors")
        for position, successor in enumerate(operation.successors):
            if type(successor) is not int:
                cause = f"expected an operation's index, found {_shown(successor)}"
            elif not 0 <= successor < count:
                cause = f"operation {_shown(successor)} does not exist: the train has {count}"
            elif successor <= index:
                cause = f"operation {successor} is not a later one, which would allow a cycle"
            else:
                reached.add(successor)
                continue
            raise _Fault(cause, f"[{index}].successors[{position}]")
    if len(reached) < count:
        orphan = min(set(range(count)) - reached)
        raise _Fault("no operation leads here, and only the first may be an entry", f"[{orphan}]")


class _Reader:
    """Turns JSON values into domain objects, and remembers the keys that it ignored."""

    def __init__(self) -> None:
        self.unknown_keys: set[str] = set()

    def fields(self, value: object, known: frozenset[str]) -> dict[str, Any]:
        if type(value) is not dict:
            raise _Fault(f"expected an object, found {_shown(value)}")
        if not known.issuperset(value):
            self.unknown_keys.update(value.keys() - known)
        return value

    def problem(self, value: object) -> DisplibProblem:
        fields = self.fields(value, frozenset({"trains", "objective"}))
        trains = _each(_required(fields, "trains"), ".trains", self.train)
        if not trains:
            raise _Fault("the problem has no trains", ".trains")
        costs = _each(_required(fields, "objective"), ".objective", lambda v: self.cost(v, trains))
        return DisplibProblem(trains, costs)

    def train(self, value: object) -> tuple[Operation, ...]:
        train = _each(value, "", self.operation)
        _check_graph(train)
        return train

    def operation(self, value: object) -> Operation:
        fields = self.fields(value, _OPERATION_KEYS)
        successors = _required(fields, "successors")
        if type(successors) is not list:
            raise _Fault(f"expected a list, found {_shown(successors)}", ".successors")
        return Operation(
            _number(fields, "min_duration"),
            tuple(successors),
            _each(fields.get("resources", []), ".resources", self.resource_use),
            _number(fields, "start_lb", 0),
            None if fields.get("start_ub") is None else _number(fields, "start_ub"),
        )

    def resource_use(self, value: object) -> ResourceUse:
        fields = self.fields(value, _RESOURCE_KEYS)
        name = _required(fields, "resource")
        if type(name) is not str:
            raise _Fault(f"expected a name in quotes, found {_shown(name)}", ".resource")
        return ResourceUse(name, _number(fields, "release_time", 0))

    def cost(self, value: object, trains: tuple[tuple[Operation, ...], ...]) -> DelayCost:
        fields = self.fields(value, _COST_KEYS)
        if _required(fields, "type") != "op_delay":
            raise _Fault(f'expected "op_delay", found {_shown(fields["type"])}', ".type")
        train, operation = _number(fields, "train"), _number(fields, "operation")
        if train >= len(trains):
            raise _Fault(f"train {train} does not exist: the problem has {len(trains)}", ".train")
        if operation >= (count := len(trains[train])):
            cause = f"operation {operation} does not exist: train {train} has {count}"
            raise _Fault(cause, ".operation")
        return DelayCost(
            train,
            operation,
            _number(fields, "threshold", 0),
            _number(fields, "coeff", 0, MAX_COEFF),
            _number(fields, "increment", 0),
        )

    def solution(self, value: object) -> DisplibSolution:
        fields = self.fields(value, frozenset({"events", "objective_value"}))
        if "events" not in fields:
            raise _Fault('"events" is missing, so this is not a DISPLIB solution')
        events = _each(fields["events"], ".events", self.event)
        if fields.get("objective_value") is None:
            return DisplibSolution(events)
        return DisplibSolution(events, _number(fields, "objective_value", most=2**63))

    def event(self, value: object) -> Event:
        fields = self.fields(value, _EVENT_KEYS)
        time = _number(fields, "time", most=2**63)
        return Event(time, _number(fields, "train"), _number(fields, "operation"))
