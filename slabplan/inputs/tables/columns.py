"""Reads one column of a table. What a cell leaves open is settled by the rest of its column, or refused."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, TypeVar

from slabplan.inputs.cells.dates import on_mill_clock, parse_date
from slabplan.inputs.cells.numerals import Numeral, parse_number
from slabplan.inputs.cells.words import parse_flag, parse_text
from slabplan.inputs.findings import Findings, Place, UnreadableError, quoted
from slabplan.inputs.grid import Broken, Cell
from slabplan.inputs.tables.table import Table
from slabplan.model.settings import Settings

Parsed = TypeVar("Parsed")

#: Stands for a value whose fault has been reported.
FAULTY: Any = object()

_NOTHING = {"", "-", "–", "—", "NULL", "null"}
_ERROR = re.compile(r"#(N/A|NV|REF!|BEZUG!|VALUE!|WERT!|DIV/0!|NAME\?|NUM!|ZAHL!|NULL!|SPILL!|CALC!|#{2,})|Err:\d{3}")


def _only(choices: Iterable[Iterable[str]]) -> set[str]:
    """The readings that every cell allows."""
    sets = {frozenset(each) for each in choices}
    return set(frozenset.intersection(*sets)) if sets else set()


class ColumnReader:
    def __init__(self, table: Table, name: str, settings: Settings, findings: Findings) -> None:
        self._table, self._name, self._settings, self._findings = table, name, settings, findings
        self._match = table.matches[name]
        self._column = self._match.column
        self._cells = [row.at(self._match.index) for row in table.rows]

    def read(self) -> list[Any]:
        """For each row its value, None where it is blank, or FAULTY."""
        if self._column.kind == "number":
            values: dict[int, Any] = self._numbers()
        elif self._column.kind == "date":
            values = self._dates()
        else:
            values = self._parse(parse_text if self._column.kind == "text" else parse_flag)
        faulty = None if self._match.is_lenient else FAULTY
        return [values.get(index, None if self._is_blank(cell) else faulty) for index, cell in enumerate(self._cells)]

    def _is_blank(self, cell: Cell) -> bool:
        return not self._column.needed and type(cell) is str and cell in _NOTHING

    def _place(self, index: int) -> Place:
        return self._table.place(self._table.rows[index], self._name)

    def _fault(self, index: int, kind: str, mend: str) -> None:
        cell = self._cells[index]
        if self._match.is_lenient:
            self._findings.warn(self._place(index), f"{self._name} {kind}, and counts as blank", quoted(cell), mend)
        else:
            self._findings.fault(self._place(index), f"{self._name} {kind}", "" if cell == "" else quoted(cell), mend)

    def _parse(self, parse: Callable[[Cell], Parsed]) -> dict[int, Parsed]:
        parsed: dict[int, Parsed] = {}
        seen: dict[tuple[type, Cell], Parsed] = {}
        for index, cell in enumerate(self._cells):
            if (key := (type(cell), cell)) in seen:
                parsed[index] = seen[key]
            elif self._is_blank(cell):
                continue
            elif cell == "":
                self._fault(index, "is blank", "Fill it in, or delete the row.")
            elif isinstance(cell, Broken) or (type(cell) is str and _ERROR.fullmatch(cell)):
                mend = "Open the file, mend or recalculate the formula, and save it; or paste in its value."
                self._fault(index, "is a formula error or has no saved value", mend)
            else:
                try:
                    parsed[index] = seen[key] = parse(cell)
                except UnreadableError as error:
                    self._fault(index, error.kind, error.mend)
        return parsed

    def _numbers(self) -> dict[int, float]:
        numerals = self._parse(lambda cell: parse_number(cell, self._column.measures))
        mark = self._decimal_mark(list(numerals.values()))
        values = {}
        for index, numeral in numerals.items():
            if numeral.is_open and mark is None:
                mend = 'Write it without a thousands mark, or set input.decimal_mark to "." or "," in mill.toml.'
                self._fault(index, "could have a decimal mark or a thousands mark", mend)
            else:
                values[index] = self._converted(numeral, mark if numeral.is_open else None)
        return self._plausible_only(values, numerals)

    def _converted(self, numeral: Numeral, mark: str | None) -> float:
        value = numeral.values[mark] if mark else next(iter(numeral.values.values()))
        measure = numeral.measure or self._match.measure
        return measure.convert(value) if measure else value

    def _is_plausible(self, value: float) -> bool:
        known = self._column.known
        return known.plausible[0] <= (abs(value) if known.may_be_negative else value) <= known.plausible[1]

    def _decimal_mark(self, numerals: list[Numeral]) -> str | None:
        unsettled = [numeral for numeral in numerals if numeral.is_open]
        if not unsettled or self._settings.input.decimal_mark:
            return self._settings.input.decimal_mark
        shown = _only(numeral.values for numeral in numerals)
        if len(shown) == 1:
            return shown.pop()
        plausible = [
            mark for mark in ".," if all(self._is_plausible(self._converted(each, mark)) for each in unsettled)
        ]
        return None if len(plausible) == 2 else plausible[0] if plausible else "."  # wrong either way, as will be said

    def _plausible_only(self, values: dict[int, float], numerals: dict[int, Numeral]) -> dict[int, float]:
        column, (least, most) = self._column, self._column.known.plausible
        strays = [index for index, value in values.items() if not self._is_plausible(value)]
        for index in strays:
            value, stated = values[index], numerals[index].measure or self._match.measure
            if value <= 0 <= least:
                self._fault(
                    index,
                    "is negative" if value else "is zero",
                    "Correct it." if column.needed else "Correct it, or leave it blank.",
                )
            elif column.known.may_stray and stated and len(strays) <= max(1, len(values) / 4) and value < 1e9:
                place = self._place(index)
                self._findings.warn(
                    place, f"{self._name} is unusually large", quoted(self._cells[index]), "Check its unit."
                )
                continue
            else:
                self._refuse_size(index, value, f"{least:g} to {most:g}", stated=stated is not None)
            del values[index]
        return values

    def _refuse_size(self, index: int, value: float, usual: str, *, stated: bool) -> None:
        measures = list(dict.fromkeys(self._column.measures.values()))
        likely = next((each for each in measures[1:] if self._is_plausible(each.convert(value))), None)
        kind = f"is outside {usual} {measures[0].name if measures else ''}".strip()
        if likely is None or (stated and self._match.measure != measures[0]):
            self._fault(index, kind, "Correct it, or its unit.")
        else:
            header = f"{self._name.rpartition('_')[0]} ({likely.name})"
            mend = f"If the column is in {likely.name}, head it {quoted(header)}"
            if not stated:
                naming = f'{self._name} = "{self._match.header} ({likely.name})"'
                mend += f", or put {naming} under [columns.{self._table.layout.role}] in mill.toml"
            self._fault(index, f"{kind}, and is probably in {likely.name}", f"{mend}.")

    def _dates(self) -> dict[int, Any]:
        epoch, zone = self._table.grid.epoch, self._settings.plan.timezone
        readings = self._parse(lambda cell: parse_date(cell, epoch, is_due=self._name == "due"))
        chosen = self._settings.input.date_order
        orders = {chosen} if chosen else _only(readings.values())
        values = {}
        for index, reading in readings.items():
            is_plain = len(reading) == 3 and len(set(reading.values())) == 1
            moments = {moment for order, moment in reading.items() if is_plain or order in orders}
            if len(moments) == 1:
                values[index] = on_mill_clock(moment := moments.pop(), zone)
                if moment.tzinfo:
                    kind = f"a time with an offset is converted to plan.timezone, {zone or 'that of this computer'}"
                    self._findings.note(self._place(index), kind, f"{quoted(self._cells[index])} is {values[index]}")
            elif moments:
                mend = 'Set input.date_order to "day-first" or "month-first" in mill.toml, or write it like 2026-01-05.'
                self._fault(index, "could have its day or its month first", mend)
            else:
                against = "input.date_order" if chosen else "other dates in its column"
                mend = "Write it like 2026-01-05."
                self._fault(index, f"has day and month in an order that {against} may not share", mend)
        self._warn_if_half_converted(readings)
        return values

    def _warn_if_half_converted(self, readings: dict[int, Any]) -> None:
        """A spreadsheet that expects the month first makes 1 May of 05/01, and leaves 13/01 as text."""
        real = {index: cell for index, cell in enumerate(self._cells) if isinstance(cell, date)}
        swappable = [index for index, cell in real.items() if cell.day != cell.month]
        has_leftovers = any(len(reading) == 1 for reading in readings.values())
        if has_leftovers and swappable and all(cell.day <= 12 for cell in real.values()):
            kind = f"{self._name} mixes real dates with dates as text, so day and month may have been swapped"
            detail = f"this one is {real[swappable[0]]:%d %B %Y}"
            self._findings.warn(self._place(swappable[0]), kind, detail, "If that is wrong, use the export as it came.")
