"""The text and the tables from which every display in a terminal is made."""

from rich import box
from rich.table import Table
from rich.text import Text

from .markup import printable


def safe_text(text: str, style: str = "") -> Text:
    """A user's words, which can act neither as markup nor as a terminal's control codes."""
    return Text(printable(text), style)


def ruled_table() -> Table:
    """With one rule under its headings, and no frame."""
    return Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
