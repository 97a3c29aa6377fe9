"""Values as cells, written so that a spreadsheet neither runs nor changes them."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from elicitation.text.wording import exact

if TYPE_CHECKING:
    from openpyxl.cell import Cell

# The cells of a sheet, line by line.
Lines = Sequence[Sequence[object]]

# Spreadsheets run text that starts like this. Apostrophes before it count, so that guarding can always be undone.
FORMULA_START = re.compile(r"'*[=+\-@]")
# In a workbook `_x000D_` stands for a character. Text that merely looks like that has its underscore escaped.
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_ESCAPED_UNDERSCORE = "_x005F_"


def as_cell(value: object) -> object:
    """A stored value as a person would type it; numbers stay numbers."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return " ".join(map(as_typed, value))
    return value


def as_typed(value: object) -> str:
    """A stored value as text that reads back as the same value."""
    cell = as_cell(value)
    if cell is None:
        return ""
    if isinstance(cell, float):
        return exact(cell)
    return str(cell)


def csv_cell(value: object) -> str:
    """The value for a CSV file. Text that a spreadsheet would run gets an apostrophe before it."""
    if isinstance(value, str) and FORMULA_START.match(value):
        return f"'{value}"
    return as_typed(value)


def without_guards(cells: list[str]) -> list[str]:
    """A line of a CSV file without the apostrophes that `csv_cell` added."""
    # This runs for every cell of a file, so the cheap test comes first.
    return [cell[1:] if cell.startswith("'") and FORMULA_START.match(cell) else cell for cell in cells]


def workbook_cell(sheet: Any, value: object) -> "Cell":
    """A cell for a write-only sheet of openpyxl. Text stays text, and a number keeps every digit."""
    # Imported here because it adds a quarter of a second to every start of the command line.
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _LOOKS_ESCAPED.sub(_ESCAPED_UNDERSCORE, as_typed(value)))
    # Left to itself, openpyxl would round numbers to 16 digits, and store text that starts with "=" as a formula.
    cell.data_type = "s" if isinstance(as_cell(value), str) else "n"
    return cell
