"""The `cpsched` command."""

from cpsched.cli.dispatch import main

__all__ = ["main"]
