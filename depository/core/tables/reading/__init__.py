"""The one reader of spreadsheets: a file and the expected columns in, records and problems out."""

from .cells import Cell
from .choices import Choices
from .columns import Column, Parts
from .layout import REMARKS
from .result import Answer, Reading, Record
from .table import read_table, rows_as_typed
from .topics import Topic

__all__ = [
    "REMARKS",
    "Answer",
    "Cell",
    "Choices",
    "Column",
    "Parts",
    "Reading",
    "Record",
    "Topic",
    "read_table",
    "rows_as_typed",
]
