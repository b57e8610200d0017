"""What a study is asked to do."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import get_args

from attrs import frozen

from cpsched.base.errors import InputError
from cpsched.studies.scenarios.outcomes import Criterion, StudyProgress

DEFAULT_COUNT = 96
DEFAULT_FRESH = 1_000


def work_for_each(time_limit: float | None, work_limit: float | None) -> float | None:
    """The work limit of one scenario: a unit, unless the user sets either limit."""
    return 1.0 if time_limit is None and work_limit is None else work_limit


@frozen(kw_only=True)
class Settings:
    """The arguments of `study_scenarios` other than the problem, its scenarios and the limits."""

    count: int
    fresh: int
    solves: int | None
    criterion: Criterion
    sd_weight: float
    exact: bool
    scheduler: str | None
    save: Path | None
    on_progress: Callable[[StudyProgress], None] | None

    def __attrs_post_init__(self) -> None:
        if self.criterion not in get_args(Criterion):
            raise InputError(f"the criterion is mean, mean-sd or worst, not {self.criterion!r}")
        if not 0 <= self.sd_weight < math.inf:
            raise InputError(f"the weight of the standard deviation cannot be {self.sd_weight:g}")
        if self.solves is not None and self.solves < 0:
            raise InputError(f"the number of solves cannot be {self.solves}")
