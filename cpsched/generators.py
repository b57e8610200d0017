"""Seeded generators of problems at the scale of the published case studies."""

from cpsched.studies.generators import (
    generate_corridor,
    generate_corridor_works,
    generate_depot,
    generate_ras,
    generate_single_track,
    generate_terminal,
)

__all__ = [
    "generate_corridor",
    "generate_corridor_works",
    "generate_depot",
    "generate_ras",
    "generate_single_track",
    "generate_terminal",
]
