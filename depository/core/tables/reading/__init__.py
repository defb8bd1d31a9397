"""The one reader of spreadsheets: a file and the expected columns in, records and problems out."""

from .cells import Cell
from .columns import Column
from .layout import REMARKS, Choices
from .table import Reading, Record, read_table, rows_as_typed

__all__ = [
    "REMARKS",
    "Cell",
    "Choices",
    "Column",
    "Reading",
    "Record",
    "read_table",
    "rows_as_typed",
]
