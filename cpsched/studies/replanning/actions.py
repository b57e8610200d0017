"""What a dispatcher must do differently from the last plan, and why."""

from collections.abc import Iterator, Sequence

from cpsched.base.results import Action
from cpsched.base.times import clock, duration
from cpsched.domain.railway import Blocking, Plan, Railway, Train, TrainRun
from cpsched.domain.railway.orders import orders_of, reversed_orders
from cpsched.domain.railway.service import as_run, fitting
from cpsched.solving.explain.obstacles import Obstacles, Span


def actions(railway: Railway, old: Plan, new: Plan) -> list[Action]:
    """The actions that lead from an old plan to a new one, other than its measures."""
    running, plan = as_run(railway, new)
    changes = _Changes(running, old, plan)
    found = [action for run in plan.trains for action in changes.of_train(run)]
    return [*_new_stops(railway, old, new), *found, *changes.of_order(), *changes.of_works()]


def _new_stops(railway: Railway, old: Plan, new: Plan) -> Iterator[Action]:
    """Where a train's timetable has other stops than its last run, and no measure is the cause."""
    cut = {at.train for plan in (old, new) for at in plan.measures.cuts}
    before = {run.name: run for run in old.trains if run.name not in cut}
    for run in new.trains:
        was = [call.at for call in before[run.name].calls] if run.name in before else []
        if not was or was == [call.at for call in run.calls]:
            continue
        name, first, last = run.name, run.calls[0], run.calls[-1]
        found = []
        if first.at != was[0]:
            text = f"Start {name} at {first.at} at {clock(first.departure)}"
            found.append(("start", first.at, first.departure, text))
        if last.at != was[-1]:
            found.append(("end", last.at, last.arrival, f"End {name} at {last.at}"))
        trains, halts = railway.network.trains, railway.network.halts
        for stop, call in zip(trains[name].stops[1:-1], run.calls[1:], strict=False):
            if call.at not in was[1:-1] and halts(stop):
                found.append(("call", call.at, call.arrival, f"Stop {name} at {call.at}"))
        kept = [at for at, place in enumerate(was) if any(c.at == place for c in run.calls)]
        for at in range(kept[0], kept[-1]) if kept else ():
            if at not in kept:
                time = before[name].calls[at].arrival
                found.append(("skip", was[at], time, f"Run {name} through {was[at]}"))
        for kind, place, time, text in found:
            yield Action(kind, name, place, time, text, "its timetable has changed")


class _Changes:
    def __init__(self, railway: Railway, old: Plan, new: Plan) -> None:
        self._railway, self._network, self._old, self._new = railway, railway.network, old, new
        self._before = {run.name: run for run in old.trains}
        self._runs = {run.name: run for run in new.trains}
        self._obstacles = Obstacles(railway, new)
        self._now = railway.now or 0

    def of_train(self, run: TrainRun) -> Iterator[Action]:
        old, train, first = self._before.get(run.name), self._network.trains[run.name], run.calls[0]
        if old == run:
            return
        if old is None and train.name not in self._network.turn_before:
            text = f"Run {run.name} from {first.at} at {clock(first.departure)}"
            reason = "the last plan did not run it"
            yield Action("run", run.name, first.at, first.departure, text, reason)
        if old is not None:
            moved = list(self._platforms(train, old, run))
            yield from moved
            if not moved:
                yield from self._route(old, run)
        yield from self._holds(train, old, run)

    def of_order(self) -> Iterator[Action]:
        """One action for each pair of trains, where they first change places."""
        changed = {name for name, run in self._runs.items() if run != self._before.get(name)}
        moved = [run for run in (*self._old.trains, *self._new.trains) if run.name in changed]
        since = min((run.blocking[0].start for run in moved), default=0)
        until = max((run.blocking[-1].end for run in moved), default=0)
        near = [run for run in self._old.trains if _meets(run, since, until)]
        old = fitting(self._railway, Plan(near))
        orders = orders_of(self._railway, old, self._railway.now)
        found: dict[tuple[str, str], Action] = {}
        for order in reversed_orders(
            self._railway, self._new, (at for at in orders if {at.first, at.second} & changed)
        ):
            first, second, section = order.second, order.first, order.section
            time = max(self._now, _use(self._runs[first], section).entry)
            late = _use(self._runs[second], section).entry
            late -= _use(self._before[second], section).entry
            reason = f"{second} comes {duration(late)} later than planned"
            if late <= 0:
                reason = f"{first} now comes sooner"
            text = f"Send {first} before {second} over {section}"
            if (first, second) not in found or time < found[first, second].time:
                found[first, second] = Action("order", first, section, time, text, reason)
        yield from found.values()

    def of_works(self) -> Iterator[Action]:
        planned = {possession.name: possession for possession in self._old.works}
        for works in self._new.works:
            if works != (old := planned.get(works.name)):
                text = f"Allow for {works.name} from {clock(works.start)} to {clock(works.end)}"
                was = f"{clock(old.start)} to {clock(old.end)}" if old else "none"
                reason = f"the last plan had {was}" if old else "the last plan did not have it"
                yield Action("works", "", works.name, max(self._now, works.start), text, reason)

    def _platforms(self, train: Train, old: TrainRun, run: TrainRun) -> Iterator[Action]:
        earlier = list(old.calls)
        for at, call in enumerate(run.calls):
            if (was := next((each for each in earlier if each.at == call.at), None)) is None:
                continue
            earlier.remove(was)
            if was.platform == call.platform:
                continue
            sections = self._network.place(call.at).platforms.get(was.platform or "", ())
            spans = [Span(name, call.arrival, call.departure + 1) for name in sections]
            feeder = self._network.turn_before.get(train.name) if not at else None
            reason = self._obstacles.in_words(run.name, spans) or self._old_way_taken(old, run)
            if feeder:
                reason = f"it is formed there by {feeder.arriving[0]}"
            text = f"Use platform {call.platform} for {run.name} at {call.at}, not {was.platform}"
            yield Action("platform", run.name, call.at, call.arrival, text, reason)

    def _route(self, old: TrainRun, run: TrainRun) -> Iterator[Action]:
        for was, block in zip(old.route, run.route, strict=False):
            if was != block and old.calls[0].at == run.calls[0].at:
                signal = self._network.blocks[block].entry
                own = self._network.blocks[block].sections
                time = next(use.entry for use in run.blocking if use.section in own)
                text = f"Send {run.name} from signal {signal} by block {block}, not {was}"
                yield Action("route", run.name, signal, time, text, self._old_way_taken(old, run))
                return

    def _old_way_taken(self, old: TrainRun, run: TrainRun) -> str:
        """What the train would meet on the track that it no longer uses."""
        entries, shift, spans = {use.section: use.entry for use in run.blocking}, 0, []
        shift = run.calls[0].departure - old.calls[0].departure
        for use in old.blocking:
            if use.section in entries:
                shift = entries[use.section] - use.entry
            else:
                spans.append(Span(use.section, use.start + shift, use.end + shift))
        return self._obstacles.in_words(run.name, spans) or "the plan as a whole is no worse so"

    def _holds(self, train: Train, old: TrainRun | None, run: TrainRun) -> Iterator[Action]:
        """Each wait beyond the timetable's that ends later than in the last plan."""
        planned = {use.section: use.entry for use in old.blocking} if old else {}
        if old and old.calls[0].at == run.calls[0].at:
            planned[""] = old.calls[0].departure
        for each in train.past.breakdowns if train.past else ():
            use, *later = run.blocking[each.position :]
            leaves = later[0].entry if later else run.calls[-1].arrival
            if leaves > max(self._now, planned.get(later[0].section, 0) if later else 0):
                text = f"Expect {run.name} to leave {use.section} at {clock(leaves)}"
                yield Action("hold", run.name, use.section, self._now, text, "it has broken down")
        for stop, place, ready, position in self._waits(train, run):
            leaves = run.blocking[position].entry if stop != 0 else run.calls[0].departure
            was = planned.get("" if stop == 0 else run.blocking[position].section, ready)
            ready = ready or was
            if ready and leaves > max(ready, was) and leaves >= self._now:
                reason = self._why_held(train, stop, leaves, run.blocking[position:])
                text = f"Hold {run.name} at {place} until {clock(leaves)}"
                yield Action("hold", run.name, place, max(ready, self._now), text, reason)

    def _waits(self, train: Train, run: TrainRun) -> Iterator[tuple[int | None, str, int, int]]:
        """Each halt and signal, with when the train could go on, and its next blocking time."""
        network, platforms = self._network, [call.platform for call in run.calls]
        passages = network.route(train, run.route, platforms, network.stands_of(run)).passages
        yield 0, train.stops[0].at, train.stops[0].departure or 0, 0
        broken = {each.position for each in train.past.breakdowns} if train.past else ()
        for at, (passage, use) in enumerate(zip(passages[:-1], run.blocking, strict=False)):
            if passage.halts and passage.stop:
                stop, arrival = train.stops[passage.stop], run.calls[passage.stop].arrival
                ready = max(arrival + stop.shortest_dwell, stop.departure or 0)
                yield passage.stop, stop.at, ready, at + 1
            elif passage.block != passages[at + 1].block and not passage.standing:
                if not use.stands and (use.speed_limit or at in broken):
                    continue
                ready = use.entry + passage.running + use.slack
                booked = train.stops[passage.stop].departure if passage.stop else None
                signal = network.blocks[run.route[passage.block]].exit
                yield None, f"signal {signal}", max(ready, booked or 0), at + 1

    def _why_held(
        self, train: Train, at: int | None, leaves: int, ahead: Sequence[Blocking]
    ) -> str:
        network = self._network
        if at is not None:
            stop, delay = train.stops[at], train.primary_delay(at)
            if (delay or stop.earliest is not None) and network.booked(train).ready(at) == leaves:
                return f"it is {duration(delay)} late" if delay else "it is not ready sooner"
            turn = network.turn_before.get(train.name) if at == 0 else None
            for name in turn.arriving if turn else ():
                if (
                    turn
                    and (arrival := self._runs[name].calls[-1].arrival) + turn.min_time == leaves
                ):
                    return f"its rolling stock arrives as {name} at {clock(arrival)}"
            for works in self._railway.works if at == 0 else ():
                if train.name in works.outbound:
                    return f"it leaves as works {works.name} end"
            for link in self._railway.connections:
                if link.departing == train.name and link.arriving in self._runs:
                    feeds, departs = network.connected_stops(link)
                    arrival = self._runs[link.arriving].calls[feeds].arrival
                    if departs == at and arrival + link.min_time == leaves:
                        return f"it waits for its connection from {link.arriving}"
        formation = max(map(network.formation_time, self._runs[train.name].route))
        spans = [Span(use.section, use.start, use.end) for use in ahead]
        if at != 0:
            spans = [span for span in spans if span.start >= leaves - formation]
        return self._obstacles.awaited(train.name, spans) or (
            "it has not left yet"
            if leaves == self._now
            else "it keeps its place behind other trains"
        )


def _meets(run: TrainRun, start: int, end: int) -> bool:
    return run.blocking[0].start <= end and start <= run.blocking[-1].end


def _use(run: TrainRun, section: str) -> Blocking:
    return next(use for use in run.blocking if use.section == section)
