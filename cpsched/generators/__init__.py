"""Seeded generators of problems at the scale of the published case studies."""
