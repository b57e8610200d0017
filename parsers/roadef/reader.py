"""Reads an instance, and checks that its tables agree with each other."""

from collections.abc import Container, Mapping
from typing import Any

from cpsched.base.errors import InputError, warn
from cpsched.base.memory import collector_paused
from cpsched.domain.depot import (
    Arrival,
    Category,
    Costs,
    Departure,
    Depot,
    InitialTrain,
    ResourceKind,
    Rules,
)
from cpsched.domain.depot.clock import DAY
from cpsched.parsers import limits
from cpsched.parsers.roadef import site
from cpsched.parsers.roadef.tables import (
    COST_PARAMETERS,
    LARGEST_NUMBER,
    RULE_PARAMETERS,
    amount,
    known,
    new,
    parse_duration,
    parse_moment,
    read_tables,
)
from cpsched.parsers.tables import Row, Table
from cpsched.parsers.text import StrPath, shown

MAX_DAYS = 31


def read_depot(path: StrPath) -> Depot:
    """The instance in a folder of tables, a zip of that folder, or its inputData.csv."""
    with collector_paused():
        return _Reader(read_tables(path)).depot()


class _Reader:
    def __init__(self, tables: Mapping[str, Table]) -> None:
        self.tables = tables
        for name, what in (("arrivals",) * 2, ("departures",) * 2, ("initialTrains", "trains")):
            limits.check_count(len(tables[name]), limits.MAX_TRAINS, what, tables[name].file)
        self.parameters = self._parameters()
        self.days = amount(self.parameters["nbDays"], "value", least=1)
        place = f"line {self.parameters['nbDays'].line}"
        limits.check_count(self.days, MAX_DAYS, "days", tables["parameters"].file, place)
        self.categories = self._categories()
        self.resources = site.read_resources(tables, self.categories)
        self.gates = site.read_gates(tables["gates"], self.resources)
        self.sequences = site.read_sequences(tables["arrDepSequences"], self.resources, self.gates)
        self.arrival_rows = _by_name(tables["arrivals"], "idArrival", "arrival")
        self.departure_rows = _by_name(
            tables["departures"], "idDeparture", "name", self.arrival_rows
        )
        self.preferred = self._preferred_platforms()
        self.train_names: set[str] = set()

    def depot(self) -> Depot:
        departures = self._departures()
        arrivals = self._arrivals(departures)
        closures, moves = site.read_imposed(
            self.tables["imposedConsumptions"], self.resources, self.gates
        )
        positions = self._positions()
        return Depot(
            days=self.days,
            resources=self.resources,
            gates=self.gates,
            categories=self.categories,
            arrivals=arrivals,
            departures=departures,
            initial_trains=self._initial_trains(),
            joint_arrivals=_joints(self.arrival_rows, "jointArr", arrivals, positions),
            joint_departures=_joints(self.departure_rows, "jointDep", departures, positions),
            reuses=self._reuses(),
            closures=closures,
            imposed_moves=moves,
            rules=self._rules(),
            costs=self._costs(),
            uncovered_cost_assumed="uncovCost" not in self.parameters,
        )

    def _preferred_platforms(self) -> dict[str, set[str]]:
        """Published instances prefer platforms that do not exist, so that is only a warning."""
        table = self.tables["prefPlat"]
        journeys = self.arrival_rows | self.departure_rows
        preferred: dict[str, set[str]] = {}
        unknown: dict[str, int] = {}
        for row in table:
            journey = known(row, "arr/dep", journeys, "arrival or departure")
            name = row.text("platform")
            if name not in self.resources:
                unknown.setdefault(shown(name), row.line)
            elif self.resources[name].kind is ResourceKind.PLATFORM:
                preferred.setdefault(journey, set()).add(name)
            else:
                raise row.error(f"{shown(name)} is not a platform", "platform")
        if unknown:
            cause = f"ignored the preferences for unknown platforms: {', '.join([*unknown][:20])}"
            warn(cause, table.file, f"line {min(unknown.values())}")
        return preferred

    def _parameters(self) -> dict[str, Row]:
        table = self.tables["parameters"]
        rows = _by_name(table, "parameterName", "parameter")
        wanted = [*RULE_PARAMETERS, *COST_PARAMETERS, "nbDays", "maxMaint"]
        if missing := [name for name in wanted if name not in rows and name != "uncovCost"]:
            raise InputError(f"missing parameters: {', '.join(missing)}", table.file)
        for name, row in rows.items():
            if name not in wanted:
                warn(f"ignored the parameter {shown(name)}", table.file, f"line {row.line}")
        return rows

    def _rules(self) -> Rules:
        durations: dict[str, Any] = {
            name: self.parameters[parameter].parsed("value", parse_duration)
            for parameter, name in RULE_PARAMETERS.items()
        }
        return Rules(maintenance_per_day=amount(self.parameters["maxMaint"], "value"), **durations)

    def _costs(self) -> Costs:
        weights = {}
        for parameter, name in COST_PARAMETERS.items():
            if row := self.parameters.get(parameter):
                weights[name] = row.number("value")
                if not 0 <= weights[name] <= LARGEST_NUMBER:
                    raise row.error(f"a cost must be between 0 and {LARGEST_NUMBER:,}", "value")
        if "uncovered" not in weights:
            cause = f"no uncovCost; assumed {Costs().uncovered:g} unless --uncovered-cost sets it"
            warn(cause, self.tables["parameters"].file)
        return Costs(**weights)

    def _categories(self) -> dict[str, Category]:
        rows = _by_name(self.tables["trainCategories"], "idCategory", "category")
        return {
            name: Category(
                name=name,
                length=amount(row, "length"),
                group=row.text("catGroup"),
                max_distance=amount(row, "maxDBM"),
                max_time=row.parsed("maxTBM", parse_duration),
                distance_maintenance_time=row.parsed("maintTimeD", parse_duration),
                time_maintenance_time=row.parsed("maintTimeT", parse_duration),
            )
            for name, row in rows.items()
        }

    def _time(self, row: Row, column: str) -> int:
        time = row.parsed(column, parse_moment)
        if not 0 <= time < self.days * DAY:
            cause = f"{shown(row.get(column))} is outside the horizon of {self.days} days"
            raise row.error(cause, column)
        return time

    def _train(self, row: Row, column: str) -> str:
        name = new(row, column, self.train_names, "train")
        if "+" in name:
            raise row.error("a train's name cannot hold '+', which joins coupled trains", column)
        self.train_names.add(name)
        return name

    def _departures(self) -> dict[str, Departure]:
        compatible: dict[str, set[str]] = {}
        for row in self.tables["compCatDep"]:
            names = compatible.setdefault(
                known(row, "departure", self.departure_rows, "departure"), set()
            )
            names.add(known(row, "compatibleCategory", self.categories, "category"))
        return {
            name: Departure(
                name=name,
                time=self._time(row, "depTime"),
                sequence=self.sequences[known(row, "depSeq", self.sequences, "sequence")],
                categories=frozenset(compatible.get(name, ())),
                ideal_dwell=row.parsed("idealDwell", parse_duration),
                max_dwell=row.parsed("maxDwell", parse_duration),
                required_distance=amount(row, "reqDBM"),
                required_time=row.parsed("reqTBM", parse_duration),
                preferred_platforms=frozenset(self.preferred.get(name, ())),
            )
            for name, row in self.departure_rows.items()
        }

    def _arrivals(self, departures: Mapping[str, Departure]) -> dict[str, Arrival]:
        arrivals = {}
        returned: set[str] = set()
        for name, row in self.arrival_rows.items():
            time, linked = self._time(row, "arrTime"), row.get("linkedDep") or None
            if linked:
                if departures[known(row, "linkedDep", departures, "departure")].time >= time:
                    raise row.error(f"{shown(linked)} does not leave before this arrival")
                if linked in returned:
                    raise row.error(f"{shown(linked)} is linked to two arrivals", "linkedDep")
                returned.add(linked)
            arrivals[name] = Arrival(
                name=name,
                train=self._train(row, "arrTrain"),
                time=time,
                sequence=self.sequences[known(row, "arrSeq", self.sequences, "sequence")],
                category=known(row, "cat", self.categories, "category"),
                ideal_dwell=row.parsed("idealDwell", parse_duration),
                max_dwell=row.parsed("maxDwell", parse_duration),
                remaining_distance=amount(row, "remDBM"),
                remaining_time=row.parsed("remTBM", parse_duration),
                preferred_platforms=frozenset(self.preferred.get(name, ())),
                linked_departure=linked,
            )
        return arrivals

    def _initial_trains(self) -> dict[str, InitialTrain]:
        trains = {}
        for row in self.tables["initialTrains"]:
            name = self._train(row, "idTrain")
            resource = self.resources[known(row, "resource", self.resources, "resource")]
            if resource.kind is ResourceKind.TRACK_GROUP:
                raise row.error("a train cannot start on a track group", "resource")
            trains[name] = InitialTrain(
                name=name,
                category=known(row, "category", self.categories, "category"),
                resource=resource.name,
                remaining_distance=amount(row, "remDBM"),
                remaining_time=row.parsed("remTBM", parse_duration),
            )
        return trains

    def _positions(self) -> dict[str, int]:
        """The place of each arrival and departure in its convoy."""
        joints = {name: row.get("jointArr") for name, row in self.arrival_rows.items()}
        joints |= {name: row.get("jointDep") for name, row in self.departure_rows.items()}
        positions: dict[str, int] = {}
        taken = set()
        for row in self.tables["jointArrDep"]:
            name = known(row, "arr/dep", joints, "arrival or departure")
            joint, position = row.text("idJointArr/Dep"), amount(row, "positionInSequence")
            if joints[name] != joint:
                raise row.error(f"the row of {shown(name)} does not name {shown(joint)}")
            if name in positions or (joint, position) in taken:
                raise row.error(f"{shown(joint)} has this member or this position twice")
            positions[name] = position
            taken.add((joint, position))
        return positions

    def _reuses(self) -> dict[str, str]:
        """Published instances want one departure for several arrivals; each such row counts."""
        reuses: dict[str, str] = {}
        for row in self.tables["reuses"]:
            arrival = known(row, "arrival", self.arrival_rows, "arrival")
            if arrival in reuses:
                raise row.error(f"{shown(arrival)} is in two reuses", "arrival")
            reuses[arrival] = known(row, "departure", self.departure_rows, "departure")
        return reuses


def _by_name(table: Table, column: str, what: str, taken: Container[str] = ()) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    for row in table:
        new(row, column, taken, what)
        rows[new(row, column, rows, what)] = row
    return rows


def _joints(
    rows: Mapping[str, Row],
    column: str,
    journeys: Mapping[str, Arrival] | Mapping[str, Departure],
    positions: Mapping[str, int],
) -> dict[str, tuple[str, ...]]:
    """The members of each convoy. Those without a position keep the order of their rows."""
    members: dict[str, list[str]] = {}
    for name, row in rows.items():
        if joint := row.get(column):
            members.setdefault(joint, []).append(name)
            one, first = journeys[name], journeys[members[joint][0]]
            if (one.time, one.sequence) != (first.time, first.sequence):
                raise row.error(f"its time or sequence differs from the rest of {shown(joint)}")
    return {
        joint: tuple(sorted(names, key=lambda name: positions.get(name, LARGEST_NUMBER)))
        for joint, names in members.items()
    }
