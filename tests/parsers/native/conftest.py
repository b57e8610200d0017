import pytest

from cpsched.solving import examples


@pytest.fixture
def sample():
    """The text of the two-station example."""
    return examples.find("two-stations").read_text(encoding="utf-8")
