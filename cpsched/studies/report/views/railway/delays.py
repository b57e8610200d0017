"""How late each train runs, and what cost it time."""

from collections.abc import Iterator, Mapping

from cpsched.studies.report import formats
from cpsched.studies.report.model import Table
from cpsched.studies.report.views import parts
from cpsched.studies.report.views.parts import Delay, Wait
from cpsched.studies.report.views.railway.holds import Holds
from cpsched.studies.report.views.railway.scene import DrawnRun, Scene


def delays(scene: Scene) -> list[Delay]:
    """Each train's largest delay, split up where the plan is judged by delays.

    A works train has none: it runs when its works need it.
    """
    found = []
    serving = {name for works in scene.railway.works for name in (*works.inbound, *works.outbound)}
    for journey in (each for each in scene.journeys if each.name not in serving):
        train, calls = journey.train, journey.run.calls
        primary = max(map(train.primary_delay, range(len(train.stops))))
        secondary = max(call.secondary_delay or 0 for call in calls)
        split = (primary, secondary) if _splits_delay(scene) else ()
        span = (calls[0].arrival, calls[-1].departure)
        late = calls[-1].arrival - _due(scene, journey)
        if worst := max([secondary, *(call.arrival_delay or 0 for call in calls[1:])]):
            late = max(late, worst)
        found.append(Delay(journey.name, late, span, tuple(map(formats.duration, split))))
    return found


def _splits_delay(scene: Scene) -> bool:
    return scene.railway.rules.goal in ("total_delay", "max_delay")


def _due(scene: Scene, journey: DrawnRun) -> int:
    """A train with no timetable is due when it would arrive alone, leaving when it does."""
    if (arrival := journey.train.stops[-1].arrival) is not None:
        return arrival
    if journey.planned:
        return journey.planned.end
    alone = scene.railway.network.unhindered(journey.train)
    return journey.run.calls[0].departure + alone[-1][0] - alone[0][1]


def delay_table(scene: Scene, found: list[Delay], waits: Mapping[str, list[Wait]] | None) -> Table:
    """The table of these delays."""
    caption = "Against the timetable, at the arrival where the train is latest."
    if not all(journey.planned for journey in scene.journeys):
        caption += " For a train with no timetable, it is the time lost on the way."
    if not _splits_delay(scene):
        return parts.delay_table(found, waits, caption)
    caption += " A primary delay comes from outside; a secondary one comes from the plan."
    return parts.delay_table(found, waits, caption, ("Primary", "Secondary"))


def find_waits(scene: Scene) -> dict[str, list[Wait]]:
    """What held or slowed each train of a valid plan."""
    journeys = {journey.name: journey for journey in scene.journeys}
    holds = Holds(scene)
    return {
        name: [*holds.of(journey), *_own_losses(scene, journey, journeys)]
        for name, journey in journeys.items()
    }


def _own_losses(
    scene: Scene, journey: DrawnRun, journeys: Mapping[str, DrawnRun]
) -> Iterator[Wait]:
    """Time lost to a late turnaround, a slower route, stands at signals and speed limits."""
    network, train, run = scene.railway.network, journey.train, journey.run
    departure = run.calls[0].departure
    turn = network.turn_before.get(train.name)
    if turn and turn.kind == "turnaround" and journey.planned:
        ready = journeys[turn.arriving[0]].run.calls[-1].arrival + turn.min_time
        if (late := ready - network.unhindered(train)[0][1]) > 0:
            yield Wait(ready - late, late, f"the turnaround from {turn.arriving[0]}")
    route = network.route(train, run.route, [call.platform for call in run.calls])
    usual, free, stopped, actual = (
        sum(passage.running for passage in way.passages)
        for way in (journey.usual, route, journey.route or route, journey.path)
    )
    if free > usual:
        yield Wait(departure, free - usual, "a slower route")
    if stopped > free:
        yield Wait(departure, stopped - free, "braking for red signals")
    if actual > stopped:
        yield Wait(departure, actual - stopped, "speed limits")
