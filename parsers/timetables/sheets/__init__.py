"""Timetables in CSV files and xlsx workbooks, as planners keep and print them."""

from cpsched.parsers.timetables.sheets.reader import SheetChoice, read_services

__all__ = ["SheetChoice", "read_services"]
