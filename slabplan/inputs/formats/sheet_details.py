"""What calamine does not report: errors, uncalculated formulas, merges, number formats and cells struck through."""

from dataclasses import dataclass, field
from typing import NamedTuple

from slabplan.inputs.formats.gaps import Kept, is_mostly_gaps
from slabplan.inputs.grid import Broken
from slabplan.inputs.number_formats import is_telling

UNCALCULATED = Broken("a formula that was never calculated")
_ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}


@dataclass
class SheetDetails:
    """Rows and columns count from 0."""

    broken: dict[tuple[int, int], Broken] = field(default_factory=dict)
    number_formats: dict[tuple[int, int], str] = field(default_factory=dict)
    merges: list[tuple[int, int, int, int]] = field(default_factory=list)  # first and last row, first and last column
    struck: set[tuple[int, int]] = field(default_factory=set)
    last_row: int = 0  # with a value
    last_column: int = 0
    values: int = 0  # about how many cells have one
    kept: Kept | None = None  # if the sheet's gaps have been closed up

    def count_value(self, row: int, column: int) -> None:
        self.last_row, self.last_column = max(self.last_row, row), max(self.last_column, column)
        self.values += 1

    @property
    def is_mostly_gaps(self) -> bool:
        return is_mostly_gaps(self.last_row, self.last_column, self.values)


class Styles(NamedTuple):
    """By the number of a cell's style."""

    number_formats: dict[int, str]
    struck: set[int]

    def mark(self, details: SheetDetails, at: tuple[int, int], style: int, *, is_number: bool) -> None:
        if is_number and style in self.number_formats:
            details.number_formats[at] = self.number_formats[style]
        if style in self.struck:
            details.struck.add(at)


def error_cell(code: int) -> Broken:
    return Broken(_ERROR_CODES.get(code, "#ERROR"))


def telling_styles(styles: list[tuple[int, int]], struck_fonts: list[bool], formats: dict[int, str]) -> Styles:
    """Those that bear on a value. Each of the `styles` is the number of its font, and that of its format."""
    known = _BUILT_IN_FORMATS | formats
    return Styles(
        {style: known[each] for style, (_, each) in enumerate(styles) if each in known and is_telling(known[each])},
        {style for style, (font, _) in enumerate(styles) if font < len(struck_fonts) and struck_fonts[font]},
    )
