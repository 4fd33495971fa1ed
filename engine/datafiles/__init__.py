"""Tables of readings, as loggers, spreadsheets and people save them."""

from .request import MAX_BYTES, Options, Wanted
from .spellings import known_unit
from .table import DataTable, read_table
from .understood import Understood

__all__ = ["MAX_BYTES", "DataTable", "Options", "Understood", "Wanted", "known_unit", "read_table"]
