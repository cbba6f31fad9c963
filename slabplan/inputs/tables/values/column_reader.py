"""Reads one column of a table. What a cell leaves open is settled by the rest of its column, or refused."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from functools import cached_property
from itertools import repeat
from typing import Any, TypeVar

from slabplan.inputs.cells.dates import due_on_mill_clock, is_no_date, on_mill_clock, parse_date, plain_moment
from slabplan.inputs.cells.measures import WEIGHT, is_count, is_measure, measure_names
from slabplan.inputs.cells.numerals import Numeral, parse_number
from slabplan.inputs.cells.times_of_day import digits_in, parse_time_of_day
from slabplan.inputs.cells.weeks import marked_week, parse_week
from slabplan.inputs.cells.words import parse_flag, parse_own, parse_text
from slabplan.inputs.findings import Finding, Findings, Level, UnreadableError, quoted
from slabplan.inputs.grid import Broken, Cell
from slabplan.inputs.number_formats import displayed
from slabplan.inputs.tables.naming.matching import Match
from slabplan.inputs.tables.table import NOTHING, Table
from slabplan.inputs.tables.values.sizes import least_huge_order_t, refusal
from slabplan.inputs.tables.values.unit_columns import unit_in_row
from slabplan.model.settings import Settings

Parsed = TypeVar("Parsed")

#: Stands for a value whose fault has been reported.
FAULTY: Any = object()

_ERROR = re.compile(r"#(N/A|NV|REF!|BEZUG!|VALUE!|WERT!|DIV/0!|NAME\?|NUM!|ZAHL!|NULL!|SPILL!|CALC!|#{2,})|Err:\d{3}")


def _only(choices: Iterable[Iterable[str]]) -> set[str]:
    """The readings that every cell allows."""
    sets = {frozenset(each) for each in choices}
    return set(frozenset.intersection(*sets)) if sets else set()


class ColumnReader:
    """Each different cell is read once, however many rows have it. An `index` counts those cells."""

    def __init__(self, table: Table, match: Match, settings: Settings, findings: Findings) -> None:
        self._table, self._match, self._settings, self._findings = table, match, settings, findings
        self._column, self._name = match.column, match.column.name
        cells, formats, nothing = table.column(match.index), table.grid.number_formats, repeat(None)
        unit_column = table.unit_columns.get(self._name)
        shown = [formats.get((row.number, match.index)) for row in table.rows] if formats else nothing
        words = nothing if unit_column is None else map(str, table.column(unit_column))
        self._by_row = list(zip(cells, map(type, cells), shown, words, strict=False))
        self._distinct = list(dict.fromkeys(self._by_row))
        self._cells = [each[0] for each in self._distinct]
        self._first_finding = len(findings.items)

    def read(self) -> list[Any]:
        """For each row its value, None where it is blank, or FAULTY."""
        if self._column.kind == "number":
            values: dict[int, Any] = self._numbers()
        elif self._column.kind == "date":
            values = self._dates()
        elif self._column.kind == "time":
            digits = digits_in(self._cells)
            values = self._parse(lambda cell: parse_time_of_day(cell, digits))
        elif self._column.kind == "week":
            self._blank_zero_dates()
            values = self._parse(parse_week)
        elif self._column.kind == "flag":
            words = self._settings.input
            values = self._parse(lambda cell: parse_flag(cell, words.yes_words, words.no_words))
        else:
            values = self._parse(parse_own if self._column.known.is_the_mills_own else parse_text)
        faulty = None if self._match.is_lenient else FAULTY
        by_cell = {
            key: values[index] if index in values else None if self._is_blank(self._cells[index]) else faulty
            for index, key in enumerate(self._distinct)
        }
        said = self._findings.items
        said[self._first_finding :] = sorted(said[self._first_finding :], key=lambda each: each.place.row or 0)
        return list(map(by_cell.__getitem__, self._by_row))

    def _is_blank(self, cell: Cell) -> bool:
        return not self._column.needed and type(cell) is str and cell in NOTHING

    @cached_property
    def _row_numbers(self) -> dict[object, list[int]]:
        numbers: dict[object, list[int]] = defaultdict(list)
        for row, key in zip(self._table.rows, self._by_row, strict=True):
            numbers[key].append(row.number)
        return numbers

    def _say(self, level: Level, index: int, kind: str, detail: str, mend: str = "", column: int | None = None) -> None:
        """At every row that has this cell."""
        for number in self._row_numbers[self._distinct[index]]:
            place = self._table.grid.place(number, self._match.index if column is None else column)
            self._findings.items.append(Finding(level, place, kind, detail, mend))

    def _rows_with(self, indexes: Iterable[int]) -> int:
        return sum(len(self._row_numbers[self._distinct[index]]) for index in indexes)

    def _fault(self, index: int, kind: str, mend: str) -> None:
        cell = self._cells[index]
        if self._match.is_lenient:
            self._say("warning", index, f"{self._name} {kind}, and counts as blank", quoted(cell), mend)
        else:
            self._say("fault", index, f"{self._name} {kind}", "" if cell == "" else quoted(cell), mend)

    def _parse(self, parse: Callable[[Cell], Parsed]) -> dict[int, Parsed]:
        parsed: dict[int, Parsed] = {}
        for index, cell in enumerate(self._cells):
            if self._is_blank(cell):
                continue
            if cell == "":
                self._fault(index, "is blank", "Fill it in, or delete the row.")
            elif isinstance(cell, Broken) or (type(cell) is str and cell[0] in "#E" and _ERROR.fullmatch(cell)):
                broken = cell if isinstance(cell, Broken) else Broken(cell)
                self._fault(index, broken.kind, broken.mend)
            else:
                try:
                    parsed[index] = parse(cell)
                except UnreadableError as error:
                    self._fault(index, error.kind, error.mend)
        return parsed

    def _numbers(self) -> dict[int, float]:
        numerals = self._parse(lambda cell: parse_number(cell, self._column.measures))
        if self._table.grid.number_formats:
            self._apply_formats(numerals)
        if self._name in self._table.unit_columns:
            self._apply_unit_column(numerals, self._table.unit_columns[self._name])
        mark = self._decimal_mark(list(numerals.values()))
        values = {}
        for index, numeral in numerals.items():
            if not numeral.is_open:
                values[index] = self._converted(numeral, None)
            elif mark:
                values[index] = self._converted(numeral, mark)
            elif self._column.known.may_be_negative and (smaller := max(numeral.values.values())) < 0:
                values[index] = self._converted(numeral._replace(values={".": smaller}), None)  # closed either way
            else:
                mend = 'Write it without a thousands mark, or set input.decimal_mark to "." or "," in mill.toml.'
                self._fault(index, "could have a decimal mark or a thousands mark", mend)
        zeros = [index for index, value in values.items() if not value and self._column.known.zero_is_blank]
        for index in zeros:
            self._cells[index] = ""
            del values[index]
        return self._plausible_only(self._from_kilograms(values, numerals), numerals)

    def _from_kilograms(self, values: dict[int, float], numerals: dict[int, Numeral]) -> dict[int, float]:
        is_open = not self._match.measure and not any(each.measure for each in numerals.values())
        if self._match.header != self._column.known.in_kilograms or not is_open or not values:
            return values
        if any(map(self._column.is_plausible, values.values())):
            return values
        place = self._table.grid.place(self._table.header.number, self._match.index)
        self._findings.note(place, f"{quoted(self._match.header)} is read in kg")
        return {index: WEIGHT["kg"].convert(value) for index, value in values.items()}

    def _apply_formats(self, numerals: dict[int, Numeral]) -> None:
        """A cell means what it shows."""
        measures = self._column.measures
        for index in list(numerals):
            cell, _, number_format, _ = self._distinct[index]
            if number_format is None or isinstance(cell, str):
                continue
            words, factor = displayed(number_format, cell)
            measure = unit_in_row(self._match, words) if words else None
            if words == "%" and measure is None:
                continue
            is_open = measures and not self._match.measure and not self._column.known.is_the_mills_own
            if is_open and measure is None and (is_count(words) or is_measure(words)):
                self._fault(index, f"is shown in {quoted(words)}", f"Give it in one of {measure_names(measures)}.")
                del numerals[index]
            else:
                numerals[index] = Numeral(dict.fromkeys(".,", round(cell * factor, 9)), measure)

    def _apply_unit_column(self, numerals: dict[int, Numeral], unit_column: int) -> None:
        words = [word or "" for *_, word in self._distinct]
        measures = {word: unit_in_row(self._match, word) for word in set(words)}
        is_mixed = any(each and each.factor != 1 for each in measures.values())
        for index, numeral in list(numerals.items()):
            word, stated = words[index], numeral.measure or self._match.measure
            measure = measures[word]
            if measure and stated in (None, measure):
                numerals[index] = numeral._replace(measure=measure)
            elif any(numeral.values.values()) and (measure or (not stated and (word or is_mixed))):
                problem = f"is not the {stated.name} that it states" if stated else "is missing or unknown"
                mend = f"Give one of {measure_names(self._column.measures)}, and the same wherever it is stated."
                level: Level = "warning" if self._match.is_lenient else "fault"
                self._say(
                    level, index, f"the unit beside {self._name} {problem}", word and quoted(word), mend, unit_column
                )
                del numerals[index]

    def _converted(self, numeral: Numeral, mark: str | None) -> float:
        value = numeral.values[mark] if mark else next(iter(numeral.values.values()))
        measure = numeral.measure or self._match.measure
        return measure.convert(value) if measure else value

    def _decimal_mark(self, numerals: list[Numeral]) -> str | None:
        unsettled = [numeral for numeral in numerals if numeral.is_open]
        if not unsettled or self._settings.input.decimal_mark:
            return self._settings.input.decimal_mark
        shown = _only(numeral.values for numeral in numerals)
        if len(shown) == 1:
            return shown.pop()
        plausible = [
            mark for mark in ".," if all(self._column.is_plausible(self._converted(each, mark)) for each in unsettled)
        ]
        return None if len(plausible) == 2 else plausible[0] if plausible else "."  # wrong either way, as will be said

    def _plausible_only(self, values: dict[int, float], numerals: dict[int, Numeral]) -> dict[int, float]:
        strays = [index for index, value in values.items() if not self._column.is_plausible(value)]
        are_few = (
            bool(strays)
            and self._column.known.may_stray
            and self._rows_with(strays) <= max(1, self._rows_with(values) / 4)
        )
        large = set()
        for index in strays:
            stated = bool(numerals[index].measure or self._match.measure)
            if are_few and stated and 0 < values[index] < 1e9:
                large.add(index)
            else:
                self._fault(index, *refusal(self._match, self._table.layout.role, values.pop(index), stated=stated))
        if self._name == "quantity_t":
            stated = bool(self._match.measure) or all(each.measure for each in numerals.values())
            quantities_t = [value for index, value in values.items() for _ in range(self._rows_with([index]))]
            huge_t = least_huge_order_t(quantities_t, stated=stated)
            large.update(index for index, value in values.items() if value >= huge_t)
        for index in sorted(large):
            kind = f"{self._name} is unusually large"
            self._say("warning", index, kind, quoted(self._cells[index]), "Check its unit.")
        return values

    def _dates(self) -> dict[int, Any]:
        epoch, zone = self._table.grid.epoch, self._settings.plan.timezone
        is_due, convert = (True, due_on_mill_clock) if self._name == "due" else (False, on_mill_clock)
        plain_ones = {index: plain_moment(cell) for index, cell in enumerate(self._cells) if not self._is_blank(cell)}
        if None not in plain_ones.values():
            return plain_ones
        self._blank_zero_dates()
        weeks = {index: week for index, cell in enumerate(self._cells) if is_due and (week := marked_week(cell))}
        for index in weeks:
            self._cells[index] = ""
        readings = self._parse(lambda cell: parse_date(cell, epoch, is_due=is_due))
        chosen = self._settings.input.date_order
        orders = {chosen} if chosen else _only(readings.values())
        values = {}
        for index, reading in readings.items():
            is_plain = len(reading) == 3 and len(set(reading.values())) == 1
            moments = {moment for order, moment in reading.items() if is_plain or order in orders}
            if len(moments) == 1:
                values[index] = convert(moment := moments.pop(), zone)
                if moment.tzinfo:
                    kind = f"a time with an offset is converted to plan.timezone, {zone or 'that of this computer'}"
                    self._say("note", index, kind, f"{quoted(self._cells[index])} is {on_mill_clock(moment, zone)}")
            elif moments:
                mend = 'Set input.date_order to "day-first" or "month-first" in mill.toml, or write it like 2026-01-05.'
                self._fault(index, "could have its day or its month first", mend)
            else:
                against = "input.date_order" if chosen else "other dates in its column"
                mend = "Write it like 2026-01-05."
                self._fault(index, f"has day and month in an order that {against} may not share", mend)
        self._warn_if_half_converted(readings)
        return values | weeks

    def _blank_zero_dates(self) -> None:
        zeros = {cell for cell in set(self._cells) if not self._is_blank(cell) and is_no_date(cell)}
        for index, cell in enumerate(self._cells if zeros else ()):
            if cell in zeros:
                self._say("note", index, f"{self._name} stands for no date, and counts as blank", quoted(cell))
                self._cells[index] = ""

    def _warn_if_half_converted(self, readings: dict[int, Any]) -> None:
        """A spreadsheet that expects the month first makes 1 May of 05/01, and leaves 13/01 as text."""
        real = {index: cell for index, cell in enumerate(self._cells) if isinstance(cell, date)}
        swappable = [index for index, cell in real.items() if cell.day != cell.month]
        has_leftovers = any(len(reading) == 1 for reading in readings.values())
        if has_leftovers and swappable and all(cell.day <= 12 for cell in real.values()):
            kind = f"{self._name} mixes real dates with dates as text, so day and month may have been swapped"
            detail = f"this one is {real[swappable[0]]:%d %B %Y}"
            self._say("warning", swappable[0], kind, detail, "If that is wrong, use the export as it came.")
