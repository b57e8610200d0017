"""A copy of the bundled feed, to be changed."""

import datetime
import shutil
import warnings

import pytest

from cpsched.gtfs import read_feed
from cpsched.solving import examples

MONDAY = datetime.date(2030, 3, 4)


class Sample:
    def __init__(self, folder):
        self.path = shutil.copytree(examples.find("gtfs-feed"), folder / "feed")
        self.notes = ""

    def change(self, table, old, new):
        text = (self.path / table).read_text()
        assert old in text
        (self.path / table).write_text(text.replace(old, new))

    def add(self, table, *rows):
        with (self.path / table).open("a") as stream:
            stream.writelines(f"{row}\n" for row in rows)

    def read(self, date=MONDAY, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            railway = read_feed(self.path, date=date, **options)
        self.notes = "\n".join(str(warning.message) for warning in caught)
        return railway

    def trains(self, **options):
        return {train.name: train for train in self.read(**options).trains}


@pytest.fixture
def feed(tmp_path):
    return Sample(tmp_path)
