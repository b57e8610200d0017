"""Names that are unique, although the file's need not be."""

from collections import Counter
from collections.abc import Mapping


class Names:
    """Hands out each name once, and numbers the repeats."""

    def __init__(self) -> None:
        self._claims: Counter[str] = Counter()

    def claim(self, name: str) -> str:
        """The name itself, or "name (2)" if it is taken."""
        unique = name
        while unique in self._claims:
            self._claims[name] += 1
            unique = f"{name} ({self._claims[name]})"
        self._claims[unique] = 1
        return unique


def distinct(labels: Mapping[str, str]) -> dict[str, str]:
    """A name for each id: its label if no other has the same, or else the id."""
    counts, names = Counter(labels.values()), Names()
    return {id: names.claim(label if counts[label] == 1 else id) for id, label in labels.items()}


def entry_at(line_end: str) -> str:
    """The signal name for trains that come from an end of the line."""
    return f"from {line_end}"


def exit_at(line_end: str) -> str:
    """The signal name for trains that run to an end of the line; no block starts there."""
    return f"to {line_end}"
