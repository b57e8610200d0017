"""Tiny railways whose blocking times can be worked out in the head."""

from cpsched.railway import Block, Railway, RollingStock, Section, Signalling, Station, Stop, Train

EIGHT = 8 * 3600
SIGNALLING = Signalling(aspects=2, formation_time=15, release_time=5)
STOCK = [RollingStock("fast"), RollingStock("slow")]


def section(name, fast=60, slow=120):
    return Section(name, running_time={"fast": fast, "slow": slow}, clearing_time=10)


def line(*trains, **more):
    """A fast train blocks each section for 15 + 60 + 10 + 5 = 90 s, and a slow one for 150 s."""
    ways = [("A", "B", "ab"), ("B", "C", "bc"), ("Cw", "Bw", "bc"), ("Bw", "Aw", "ab")]
    ways += [("X", "Y", "xy")]
    return Railway(
        signalling=SIGNALLING,
        sections=[section("ab"), section("bc"), section("xy")],
        blocks=[Block(*way) for way in ways],
        rolling_stock=STOCK,
        trains=trains,
        **more,
    )


def train(name, second, stock="fast", ends=("A", "C")):
    return Train(name, [Stop(ends[0], departure=EIGHT + second), ends[1]], stock=stock)


def ten_trains(**more):
    return line(*(train(f"T{n}", 360 * n) for n in range(10)), **more)


def terminus(*trains, **more):
    """One platform, reached from signal I over `up` and left over `down` to signal O."""
    return Railway(
        signalling=SIGNALLING,
        sections=[section("up"), section("p", 30, 30), section("down")],
        blocks=[
            *(Block("I", "H", "up"), Block("H", "end", "p")),
            *(Block("start", "S", "p"), Block("S", "O", "down")),
        ],
        stations=[Station("T", {"1": "p"})],
        rolling_stock=STOCK,
        trains=trains,
        **more,
    )
