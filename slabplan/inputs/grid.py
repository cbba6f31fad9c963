"""A sheet as cells, whatever kind of file it came from."""

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from slabplan.inputs.findings import Place

EXCEL_EPOCH = datetime(1899, 12, 30)
SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384  # all that a spreadsheet has
CONTROL_CHARACTER = re.compile("[\x00-\x08\x0e-\x19]")

Cell = Any  # "" where blank; else text, a number, a date, a bool or a Broken


class Broken(NamedTuple):
    """A cell whose value cannot be known: an error, a formula that was never calculated, or a picture."""

    shown: str
    kind: str = "is a formula error or has no saved value"
    mend: str = "Open the file, mend or recalculate the formula, and save it; or paste in its value."

    def __str__(self) -> str:
        return self.shown


class Row(NamedTuple):
    number: int  # as the spreadsheet shows it
    cells: list[Cell]

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def with_cells(self, changes: dict[int, Cell]) -> "Row":
        width = max(len(self.cells), max(changes, default=-1) + 1)
        return Row(self.number, [changes.get(column, self.at(column)) for column in range(width)])


@dataclass
class Grid:
    file: str
    sheet: str | None
    rows: list[Row]  # without the blank ones
    form: str  # the kind of file, in a user's words
    hidden: bool = False
    separated: bool = False  # text with separators, in which a row can have too many or too few cells
    paged: bool = False  # one of a web page's tables, which may go on in the next
    epoch: datetime = EXCEL_EPOCH  # day 0 of dates kept as plain numbers
    #: By row number and column: the number formats that show a unit or scale the value,
    number_formats: dict[tuple[int, int], str] = field(default_factory=dict)
    #: and the last column of each cell that is merged across.
    spans: dict[tuple[int, int], int] = field(default_factory=dict)
    struck: set[tuple[int, int]] = field(default_factory=set)  # the cells that are struck through
    has_control_characters: bool = False
    doubt: str = ""  # another encoding that its bytes could be in

    def place(self, row: int | None = None, column: int | None = None) -> Place:
        if row is None:
            return Place(self.file, self.sheet)
        return Place(self.file, self.sheet, f"row {row}" if column is None else f"cell {column_letters(column)}{row}")


def column_letters(column: int) -> str:
    rest, letter = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + letter)


def column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))


def tidy(text: str) -> str:
    """Without stray and invisible spaces, and with one spelling for each accented letter."""
    return (text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))).strip()


def plain(text: str) -> str:
    """For words and numbers, not ids: lower case, and full-width or other special forms made ordinary."""
    return unicodedata.normalize("NFKC", text).casefold()


def filled_rows(rows: Any, first_number: int = 1) -> list[Row]:
    """Numbers the rows, tidies their text and leaves out those that are blank."""
    filled = []
    for number, cells in enumerate(rows, start=first_number):
        if cells.count("") < len(cells):
            tidied = [
                cell if type(cell) is not str else cell.strip() if cell.isascii() else tidy(cell) for cell in cells
            ]
            if tidied.count("") < len(tidied):
                filled.append(Row(number, tidied))
    return filled
