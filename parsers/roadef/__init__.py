"""The files of the ROADEF/EURO 2014 challenge (Ramond and Marcos 2014, §6.2)."""

from cpsched.parsers.roadef.reader import read_depot
from cpsched.parsers.roadef.solution import dump_plan, read_plan
from cpsched.parsers.roadef.tables import is_depot
from cpsched.parsers.roadef.writer import dump_depot, write_depot

__all__ = ["dump_depot", "dump_plan", "is_depot", "read_depot", "read_plan", "write_depot"]
