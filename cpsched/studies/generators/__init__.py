"""Seeded generators of problems at the scale of the published case studies."""

from cpsched.studies.generators.corridor import generate_corridor
from cpsched.studies.generators.depot import generate_depot
from cpsched.studies.generators.ras import generate_ras
from cpsched.studies.generators.single_track import generate_single_track
from cpsched.studies.generators.terminal import generate_terminal
from cpsched.studies.generators.works import generate_corridor_works

__all__ = [
    "generate_corridor",
    "generate_corridor_works",
    "generate_depot",
    "generate_ras",
    "generate_single_track",
    "generate_terminal",
]
