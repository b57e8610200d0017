"""Seeded generators of problems at the scale of the published case studies."""

from cpsched.generators.corridor import generate_corridor
from cpsched.generators.depot import generate_depot
from cpsched.generators.ras import generate_ras
from cpsched.generators.single_track import generate_single_track
from cpsched.generators.terminal import generate_terminal
from cpsched.generators.works import generate_corridor_works

__all__ = [
    "generate_corridor",
    "generate_corridor_works",
    "generate_depot",
    "generate_ras",
    "generate_single_track",
    "generate_terminal",
]
