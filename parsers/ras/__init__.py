"""The INFORMS RAS 2016 network, in the GraphML and JSON form of the cda-tum/mtct project."""

from cpsched.parsers.ras.reader import read_ras

__all__ = ["read_ras"]
