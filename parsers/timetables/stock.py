"""Rolling stock for imported trains."""

from attrs import evolve

from cpsched.domain.railway import Railway, RollingStock
from cpsched.parsers.findings import Findings, listed
from cpsched.parsers.naming import Names
from cpsched.parsers.timetables.services import Vehicle

_USUAL = RollingStock("train", length=100, max_speed=160, acceleration=0.7, braking=0.7)
_ROLLING_RESISTANCE = 0.015
"""kN for each tonne."""
_AIR_RESISTANCE = 0.0006
"""kN for the square of each km/h."""


class Fleet:
    """The railway's rolling stock, and what a timetable adds to it."""

    def __init__(self, railway: Railway) -> None:
        self.stock = {stock.name: stock for stock in railway.rolling_stock}
        self._own = dict(self.stock)
        self._names = Names()
        for name in self.stock:
            self._names.claim(name)
        self._chosen: dict[Vehicle, str | None] = {}
        self._assumed: dict[str, list[str]] = {}
        self._has_gradients = any(block.gradient_changes for block in railway.blocks)
        # Where the railway states its running times, trains need no made-up dynamics.
        self._needs_dynamics = not any(section.running_time for section in railway.sections) and (
            not any(block.running_times for block in railway.blocks)
        )

    def name_for(self, vehicle: Vehicle) -> str | None:
        """The rolling stock for a train, which is added if the railway has no such type."""
        if not vehicle.effort or not vehicle.mass or vehicle.effort[0][1] <= 2 * _rolling(vehicle):
            vehicle = evolve(vehicle, mass=None, effort=())
        if vehicle not in self._chosen:
            self._chosen[vehicle] = self._choose(vehicle)
        return self._chosen[vehicle]

    def note(self, findings: Findings) -> None:
        """Say which figures were made up."""
        for figures, names in self._assumed.items():
            findings.assumed.append(f"{figures} for the rolling stock {listed(map(repr, names))}")

    def _choose(self, vehicle: Vehicle) -> str | None:
        own = self._own.get(vehicle.name)
        if not vehicle.name and len(self._own) == 1:
            (own,) = self._own.values()
        if (
            own
            and vehicle.length in (None, own.length)
            and vehicle.max_speed in (None, own.max_speed)
        ):
            return own.name
        if vehicle == Vehicle() and not self._needs_dynamics:
            return None
        base = own or _USUAL
        name = self._names.claim(vehicle.name or base.name)
        stock = evolve(
            base,
            name=name,
            length=vehicle.length or base.length,
            max_speed=vehicle.max_speed or base.max_speed,
        )
        if own is None:
            figures = [] if vehicle.length else [f"a length of {base.length:g} m"]
            figures += [] if vehicle.max_speed else [f"{base.max_speed:g} km/h"]
            if vehicle.effort:
                resistance = (_rolling(vehicle), 0, _AIR_RESISTANCE)
                stock = evolve(
                    stock, mass=vehicle.mass, tractive_effort=vehicle.effort, resistance=resistance
                )
                figures += ["a usual running resistance, no rotating masses"]
            rate = f"{'at most ' * bool(vehicle.effort)}{base.acceleration:g} m/s²"
            whatever = ", whatever the gradient," * (self._has_gradients and not vehicle.effort)
            figures += [f"{rate} to speed up and brake{whatever}"]
            self._assumed.setdefault(", ".join(figures), []).append(name)
        self.stock[name] = stock
        return name


def _rolling(vehicle: Vehicle) -> float:
    return round(_ROLLING_RESISTANCE * (vehicle.mass or 0), 2)
