"""The settings that say what a plan may change, and what it costs."""

from typing import Literal, TypeAlias

from attrs import field, frozen

from cpsched.base.times import DURATION, seconds
from cpsched.domain.railway.fields import NOT_NEGATIVE, WEIGHT
from cpsched.domain.railway.timetable import Train

Release: TypeAlias = Literal["sectional", "route"]
Running: TypeAlias = Literal["fixed_speed", "signals"]
Objective: TypeAlias = Literal["total_delay", "max_delay", "inner", "outer", "travel_time"]

MEASURE_COSTS = (
    "short_turn_cost",
    "part_cancel_cost",
    "chain_cut_cost",
    "skip_stop_cost",
    "cancel_cost",
)


@frozen(kw_only=True)
class Rules:
    """`mode` sets the defaults of `objective`, `green_wave` and `early_running`.

    `maintenance` has those of Arenas (2016), chapter 4: delay, green wave, no early running.
    With no choice of `running`, trains run at `fixed_speed`. With `end_dwells`, a travel time
    includes the dwells at the first stop and the last (Zhang et al., equation 1).
    """

    mode: Literal["rescheduling", "timetabling", "maintenance"] = "rescheduling"
    objective: Objective | None = None
    green_wave: bool | None = None
    early_running: bool | None = None
    release: Release = "sectional"
    routes: Literal["all", "timetable"] = "all"
    platform_changes: bool = True
    dwell: Literal["variable", "fixed"] = "variable"
    buffer: int = field(default=0, converter=seconds, metadata=DURATION)
    early_weight: int = field(default=1, metadata=WEIGHT)
    late_weight: int = field(default=1, metadata=WEIGHT)
    running: Running | None = None
    platform_change_cost: int = field(default=0, metadata=WEIGHT)
    keep_entry_order: bool = False
    end_dwells: bool = False
    route_change_cost: int = field(default=0, metadata=WEIGHT)
    order_change_cost: int = field(default=0, metadata=WEIGHT)
    short_turn_cost: int | None = field(default=None, metadata=NOT_NEGATIVE)
    short_turn_time: int = field(default=300, converter=seconds, metadata=DURATION)
    part_cancel_cost: int | None = field(default=None, metadata=NOT_NEGATIVE)
    chain_cut_cost: int | None = field(default=None, metadata=NOT_NEGATIVE)
    skip_stop_cost: int | None = field(default=None, metadata=NOT_NEGATIVE)
    cancel_cost: int | None = field(default=None, metadata=NOT_NEGATIVE)

    @property
    def measures(self) -> list[str]:
        """The keys of the measures that have a cost, and so are allowed."""
        return [key for key in MEASURE_COSTS if getattr(self, key) is not None]

    @property
    def running_rule(self) -> Running:
        """The running rule in force."""
        return self.running or "fixed_speed"

    @property
    def goal(self) -> Objective:
        """The objective in force."""
        return self.objective or ("inner" if self.mode == "timetabling" else "total_delay")

    @property
    def may_run_early(self) -> bool:
        """Whether a train may depart before its timetable says."""
        return self.mode == "timetabling" if self.early_running is None else self.early_running

    def may_wait(self, train: Train) -> bool:
        """Whether this train may wait at signals."""
        for green_wave in (train.green_wave, self.green_wave):
            if green_wave is not None:
                return not green_wave
        return self.mode == "rescheduling"
