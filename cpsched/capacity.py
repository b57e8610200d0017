"""How full a railway is, and where one more train fits."""

from cpsched.studies.capacity.filling import Filling
from cpsched.studies.capacity.headways import Headway, TrainKind
from cpsched.studies.capacity.page import write_capacity_report
from cpsched.studies.capacity.study import Capacity, PlaceOccupancy, compress
from cpsched.studies.paths.study import Obstacle, Paths, TrainPath, find_paths

__all__ = [
    "Capacity",
    "Filling",
    "Headway",
    "Obstacle",
    "Paths",
    "PlaceOccupancy",
    "TrainKind",
    "TrainPath",
    "compress",
    "find_paths",
    "write_capacity_report",
]
