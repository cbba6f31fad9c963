"""Numbers as people and spreadsheets write them."""

import math
import re
from datetime import date
from typing import NamedTuple

from slabplan.inputs.cells.measures import INCH, LENGTH, Measure, Measures, measure_named
from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.grid import Cell, plain

_NUMBER = re.compile(r"([+-]?[0-9.,]*[0-9](?:[ '’][0-9]{3}[0-9.,]*)*\.?(?:e[+-]?[0-9]{1,3})?) ?(.*)", re.DOTALL)
_TRAILING_SIGN = re.compile(r"(?:(\d[^-]*?)(?<![.,]) ?-|\((\d[^)]*)\))( ?[^\W\d]*)")
_FRACTION = re.compile(r"(?:([0-9]{1,4})(?: *- *| +))?([0-9]{1,2}) ?/ ?(2|4|8|16|32|64)(?![0-9]) ?([^0-9]*)")
_FRACTION_SIGN = re.compile("[¼½¾⅛⅜⅝⅞]|[⁰¹²³⁴-⁹]+(?=[⁄/])")
_MONTH = r"(?:jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
_DATE = re.compile(rf"\d+[-. ]+{_MONTH}.*|{_MONTH}[-. ]+\d+|\d+([-/.])\d\d?\1\d+(?: [\d:]+)?|\d+月\d+日")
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
    if measures is LENGTH:
        return _inches(cell)
    raise _not_a_number()


def is_bare_fraction(text: str) -> bool:
    fraction = _fraction(text)
    return fraction is not None and not fraction[1]


def _inches(cell: Cell) -> Numeral:
    """A spreadsheet makes 8 January or 1 August of 1/8, by its country, so a date is never turned back."""
    if isinstance(cell, date) or _DATE.fullmatch(plain(str(cell))):
        mend = (
            "If it was a fraction such as 3/16, write it like 0.1875, or format the column as text and type it again."
        )
        raise UnreadableError("is not a number, but a date", mend)
    inches, unit = _fraction(str(cell)) or (0, None)
    if unit == "":
        mend = 'If it is in inches, add "(in)" to the header. Otherwise write one number, like 24.5.'
        raise UnreadableError("is not a number, unless it is a fraction of an inch", mend)
    if unit is None or measure_named(LENGTH, unit) != INCH:
        raise _not_a_number()
    return Numeral(dict.fromkeys(".,", inches), INCH)


def _fraction(text: str) -> tuple[float, str] | None:
    """The value of 48 1/2, 47-3/4 or 48½, and what is written after it."""
    found = _FRACTION.fullmatch(plain(_FRACTION_SIGN.sub(r" \g<0>", text)).replace("⁄", "/").strip())
    if not found or not 0 < int(found[2]) < int(found[3]) or re.search(r"[+*/<>?-]", found[4]):
        return None
    return int(found[1] or 0) + int(found[2]) / int(found[3]), found[4]


def _not_a_number() -> UnreadableError:
    return UnreadableError("is not a number", "Write the number alone, like 24.5.")


def _with_leading_sign(text: str) -> str:
    """SAP writes -2.35 as 2.35-, and accountants as (2.35)."""
    found = _TRAILING_SIGN.fullmatch(text) if "-" in text or "(" in text else None
    return f"-{found[1] or found[2]}{found[3]}" if found else text


def _value(digits: str, mark: str) -> float:
    return float(re.sub(rf"[^0-9e+{mark}-]", "", digits).replace(mark, "."))
