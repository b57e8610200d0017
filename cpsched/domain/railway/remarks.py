"""What a planner should hear about a railway that breaks no rule."""

from collections.abc import Iterator, Sequence

from cpsched.domain.railway.plan import Plan, TrainRun
from cpsched.domain.railway.problem import Railway


def stock_changes(railway: Railway) -> Iterator[str]:
    """One line on the turns whose trains leave as other rolling stock than they came, if any."""
    network, found = railway.network, []

    def in_words(names: Sequence[str], stock: Sequence[str]) -> str:
        length = sum(network.stock[name].length for name in stock)
        return f"{' and '.join(names)} ({' + '.join(stock)}{f', {length:g} m' if length else ''})"

    for turn in railway.turns:
        sides = turn.arriving, turn.departing
        came, left = ([network.trains[name].stock or "" for name in side] for side in sides)
        if not all(came + left):
            continue
        lengths = {round(sum(network.stock[name].length for name in at)) for at in (came, left)}
        if len(lengths) > 1 or (turn.kind == "turnaround" and came != left):
            arriving, departing = in_words(turn.arriving, came), in_words(turn.departing, left)
            found.append(f"the {turn.kind} of {arriving} into {departing}")
    if found:
        more = f", and in {len(found) - 1} more of the turns" if found[1:] else ""
        yield f"the rolling stock changes in {found[0]}{more}"


def running_rule(railway: Railway, plan: Plan | None, objective: float | None) -> Iterator[str]:
    """One line if the railway chooses no running rule, and the other could give another result."""
    rules = railway.rules
    traffic = len(railway.network.chains) + len(railway.works) > 1
    serving = {name for works in railway.works for name in works.trains}
    services = (train for train in railway.trains if train.name not in serving)
    if rules.running or not traffic or not any(map(rules.may_wait, services)):
        return
    if plan is None or objective or any(_waits(railway, run) for run in plan.trains):
        yield (
            "Trains run at fixed speed: none stands at a red signal or loses time in restarting. "
            "Choose with --running signals or fixed_speed, or with rules.running."
        )


def _waits(railway: Railway, run: TrainRun) -> bool:
    """Whether a train waits at a signal."""
    platforms = [call.platform for call in run.calls]
    route = railway.network.route(railway.network.trains[run.name], run.route, platforms)
    return any(
        not passage.halts and use.entry + passage.running + use.slack < after.entry
        for passage, use, after in zip(route.passages, run.blocking, run.blocking[1:], strict=False)
    )
