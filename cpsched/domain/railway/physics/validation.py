"""Refuses speed and gradient profiles, platforms and forces that do not fit together."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, pairwise

from cpsched.base.errors import InputError
from cpsched.base.field_limits import number_fault
from cpsched.base.names import check_known
from cpsched.domain.railway.fields import POSITIVE
from cpsched.domain.railway.infrastructure import GRADIENT, Block, RollingStock, Section, Station
from cpsched.domain.railway.physics.neighbours import Neighbours
from cpsched.domain.railway.physics.traction import LONGEST_SECTION


def check_physics(
    sections: Mapping[str, Section],
    blocks: Sequence[Block],
    stations: Iterable[Station],
    rolling_stock: Sequence[RollingStock],
) -> None:
    """Raise `InputError` for the first fault. The blocks' sections and lengths must be sound."""
    for section in sections.values():
        place = f"section {section.name!r}"
        _check_changes(section, section.length, place)
        _check_stopping_point(section.stopping_point, section.length, place)
    for block in blocks:
        _check_block(block, sections)
    _check_directions(sections, blocks)
    for station in stations:
        _check_station(station)
    for stock in rolling_stock:
        _check_forces(stock)
    if any(stock.tractive_effort for stock in rolling_stock):
        _check_lengths(sections, blocks)


def _check_pairs(key: str, rows: Sequence[Sequence[float]], unit: str, place: str) -> None:
    if any(len(row) != 2 for row in rows):
        raise InputError(f"{key} needs pairs of numbers", place=place)
    for (before, _), (after, _) in pairwise(rows):
        if after <= before:
            cause = f"{key} must be in rising order, but {after:g} {unit} follows {before:g} {unit}"
            raise InputError(cause, place=place)


def _check_changes(track: Section | Block, length: float | None, place: str) -> None:
    for key, bounds in (("speed_changes", POSITIVE), ("gradient_changes", GRADIENT)):
        rows = getattr(track, key)
        if not rows:
            continue
        _check_pairs(key, rows, "m", place)
        if length is None:
            raise InputError(f"has {key}, so its length must be known", place=place)
        for metres, value in rows:
            if not 0 <= metres <= length:
                cause = f"{key} has one at {metres:g} m, outside its {length:g} m"
                raise InputError(cause, place=place)
            if fault := number_fault(value, bounds):
                raise InputError(f"{key}: the value at {metres:g} m {fault}", place=place)


def _check_stopping_point(point: float, length: float | None, place: str) -> None:
    if point and length is None:
        raise InputError("has a stopping point, so its length must be known", place=place)
    if point and point >= (length or 0):
        cause = f"a stopping point {point:g} m before the end lies outside its {length:g} m"
        raise InputError(cause, place=place)


def _check_block(block: Block, sections: Mapping[str, Section]) -> None:
    place = f"block {block.name!r}"
    own = [sections[name] for name in block.sections]
    lengths = block.lengths or [section.length for section in own]
    _check_changes(block, None if None in lengths else sum(filter(None, lengths)), place)
    if not isinstance(block.backwards, bool):
        check_known("section", block.backwards, block.sections, f"{place}, backwards")
    points = block.stopping_points or [section.stopping_point for section in own]
    if len(points) != len(own):
        cause = f"stopping_points has {len(points)} values for {len(own)} sections"
        raise InputError(cause, place=place)
    for name, point, length in zip(block.sections, points, lengths, strict=True):
        if point:
            _check_stopping_point(point, length, f"{place}, section {name!r}")


def _check_directions(sections: Mapping[str, Section], blocks: Sequence[Block]) -> None:
    """Two blocks that cross a section in opposite directions cannot both climb its gradient."""
    sided = {
        name
        for name, at in sections.items()
        if at.gradient or at.gradient_changes or at.speed_changes
    }
    if not sided:
        return
    beside = Neighbours(blocks)
    crossings: dict[tuple[str, bool], dict[tuple[frozenset[str], ...], str]] = defaultdict(dict)
    for block in blocks:
        for at, name in enumerate(block.sections):
            if name in sided and _takes_profile(block, sections[name]):
                ends = (beside.before(block, at) - {name}, beside.after(block, at) - {name})
                crossings[name, block.runs_backwards(name)].setdefault(ends, block.name)
    for (name, _), ways in crossings.items():
        for one, other in combinations(ways, 2):
            opposed = one[0] & other[1] or one[1] & other[0]
            if opposed and not (one[0] & other[0] or one[1] & other[1]):
                raise InputError(
                    f"blocks {ways[one]!r} and {ways[other]!r} cross it in opposite directions, "
                    "so just one of them must have it in `backwards`",
                    place=f"section {name!r}",
                )


def _takes_profile(block: Block, section: Section) -> bool:
    """Whether the section's gradients or changes of speed hold for a train in this block."""
    own_speeds = block.speeds or (block.speed_changes and not block.speed_changes[0][0])
    own_gradients = block.gradient_changes and not block.gradient_changes[0][0]
    sloped = section.gradient or section.gradient_changes
    return bool((section.speed_changes and not own_speeds) or (sloped and not own_gradients))


def _check_lengths(sections: Mapping[str, Section], blocks: Sequence[Block]) -> None:
    for block in blocks:
        for at, name in enumerate(block.sections):
            length = block.lengths[at] if block.lengths else sections[name].length
            if (length or 0) > LONGEST_SECTION:
                cause = f"is over {LONGEST_SECTION:,} m long, too long for a tractive_effort"
                raise InputError(cause, place=f"section {name!r}")


def _check_station(station: Station) -> None:
    place = f"station {station.name!r}"
    named = [*station.platform_lengths, *station.no_platform]
    check_known("platform", named, station.platforms, place)
    for name in station.no_platform:
        if name in station.platform_lengths:
            raise InputError(f"{name!r} has a platform length, but is in no_platform", place=place)
    if (station.latitude is None) != (station.longitude is None):
        raise InputError("needs both latitude and longitude, or neither", place=place)


def _check_forces(stock: RollingStock) -> None:
    place = f"rolling stock {stock.name!r}"
    _check_pairs("tractive_effort", stock.tractive_effort, "km/h", place)
    if stock.tractive_effort and stock.mass is None:
        raise InputError("has a tractive_effort, so it needs a mass", place=place)
    if stock.resistance and not stock.tractive_effort:
        raise InputError("has a resistance, so it needs a tractive_effort", place=place)
    if len(stock.resistance) not in (0, 3):
        raise InputError("resistance needs three numbers: A, B and C of A + Bv + Cv²", place=place)
    if stock.tractive_effort and stock.tractive_effort[0][1] <= (stock.resistance or (0,))[0]:
        cause = "cannot start: its tractive_effort at rest is no more than its resistance"
        raise InputError(f"{cause}; both are in kN", place=place)
