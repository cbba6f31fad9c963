"""What calamine does not report: errors, uncalculated formulas, merges and number formats."""

from dataclasses import dataclass, field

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
    last_row: int = 0  # with a value, where known
    last_column: int = 0


def error_cell(code: int) -> Broken:
    return Broken(_ERROR_CODES.get(code, "#ERROR"))


def telling_styles(format_ids: list[int], formats: dict[int, str]) -> dict[int, str]:
    """The number formats that bear on a value, by cell style. `format_ids` has each style's."""
    known = _BUILT_IN_FORMATS | formats
    return {style: known[each] for style, each in enumerate(format_ids) if each in known and is_telling(known[each])}
