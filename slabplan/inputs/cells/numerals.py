"""Numbers as people and spreadsheets write them."""

import math
import re
from typing import NamedTuple

from slabplan.inputs.cells.measures import Measure, Measures, measure_named
from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.grid import Cell, plain

_NUMBER = re.compile(r"([+-]?[0-9.,]*[0-9](?:[ '’][0-9]{3}[0-9.,]*)*\.?(?:e[+-]?[0-9]{1,3})?) ?(.*)", re.DOTALL)
_TRAILING_SIGN = re.compile(r"(?:(\d[^-]*?)(?<![.,]) ?-|\((\d[^)]*)\))( ?[^\W\d]*)")
_FORMS = {
    mark: re.compile(rf"[+-]?(\d*|[1-9]\d{{0,2}}([{other} '’]\d{{3}})+)([{mark}]\d*)?(e[+-]?\d+)?")
    for mark, other in (".,", ",.")
}


class Numeral(NamedTuple):
    """What a cell means by each decimal mark under which it makes sense, and the unit typed beside it."""

    values: dict[str, float]
    measure: Measure | None = None

    @property
    def is_open(self) -> bool:
        return len(set(self.values.values())) > 1


def parse_number(cell: Cell, measures: Measures) -> Numeral:
    if type(cell) in (int, float) and math.isfinite(cell):
        return Numeral({".": float(cell), ",": float(cell)})
    found = _NUMBER.fullmatch(_with_leading_sign(plain(cell).replace("−", "-"))) if isinstance(cell, str) else None
    if found:
        digits, unit = found.groups()
        values = {mark: _value(digits, mark) for mark, form in _FORMS.items() if form.fullmatch(digits)}
        measure = measure_named(measures, unit) if not re.search(r"[0-9+*/<>?-]", unit) else None
        if values and all(map(math.isfinite, values.values())) and (measure or not unit):
            return Numeral(values, measure)
    raise UnreadableError("is not a number", "Write the number alone, like 24.5.")


def _with_leading_sign(text: str) -> str:
    """SAP writes -2.35 as 2.35-, and accountants as (2.35)."""
    found = _TRAILING_SIGN.fullmatch(text) if "-" in text or "(" in text else None
    return f"-{found[1] or found[2]}{found[3]}" if found else text


def _value(digits: str, mark: str) -> float:
    return float(re.sub(rf"[^0-9e+{mark}-]", "", digits).replace(mark, "."))
