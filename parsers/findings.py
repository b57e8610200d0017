"""What an importer found in a file, what it assumed and what it ignored."""

from collections.abc import Iterable

from attrs import Factory, define

from cpsched.base.errors import warn

_LISTED = 8


@define
class Findings:
    """An account of one imported file, in short phrases."""

    file: object
    found: list[str] = Factory(list)
    assumed: list[str] = Factory(list)
    ignored: list[str] = Factory(list)

    def warn(self) -> None:
        """Pass what was assumed and ignored on as warnings."""
        for phrase in self.assumed:
            warn(f"assumed {phrase}", self.file)
        for phrase in self.ignored:
            warn(f"ignored {phrase}", self.file)


def counted(count: int, noun: str) -> str:
    """Such as "1 signal" or "2 switches"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "es" if noun.endswith("ch") else "s")


def listed(names: Iterable[str], most: int = _LISTED) -> str:
    """The first few names, and how many more there are."""
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(name[:80] for name in distinct[:most]) + more
