"""Finds the table in a file: its sheet, its header row, its columns, and which rows are records."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from slabplan.inputs.findings import Findings, Place, nearest, quoted
from slabplan.inputs.grid import Grid, Row, column_letters, plain
from slabplan.inputs.headers import Match, match_headers, resembled
from slabplan.inputs.measures import is_measure, measure_named, squeeze
from slabplan.inputs.vocabulary import ORDERS, PLAN, SLABS, Layout
from slabplan.model.settings import Settings
from slabplan.model.wording import some

#: The header is sought in this many rows that are not blank.
HEADER_WITHIN = 40
_TOTAL = re.compile(r"\b(sub-?|grand )?totals?\b|\bsum\b|summe\b|\bgesamt|\bergebnis\b|合\s*计|总\s*计|小\s*计|汇总")


@dataclass
class Table:
    layout: Layout
    grid: Grid
    header: Row
    matches: dict[str, Match]
    carried: dict[int, str]  # the headers that are not ours, by column
    contested: set[str]  # the columns for which there is more than one header
    rows: list[Row]

    def place(self, row: Row, name: str) -> Place:
        return self.grid.place(row.number, self.matches[name].index)


class Heading(NamedTuple):
    """The row of a sheet that looks most like a layout's header."""

    grid: Grid
    at: int
    candidates: dict[str, list[Match]]
    missing: list[str]


def best_heading(grids: list[Grid], layout: Layout, settings: Settings) -> list[Heading]:
    """Those of the sheets that are equally good. Slabs are not orders, though their headers could be read so."""
    headings = [_heading(grid, layout, settings) for grid in grids if grid.rows]
    if layout is ORDERS:
        headings = [each for each in headings if _heading(each.grid, SLABS, settings).missing] or headings
    names = set(map(squeeze, layout.sheet_names.split(",")))

    def merit(each: Heading) -> tuple[int, bool, bool, bool]:
        has_rows = len(each.grid.rows) > each.at + 1
        return -len(each.missing), not each.grid.hidden, squeeze(each.grid.sheet or "") in names, has_rows

    best = max(map(merit, headings))
    return [each for each in headings if merit(each) == best]


def _heading(grid: Grid, layout: Layout, settings: Settings) -> Heading:
    chosen = getattr(settings.columns, layout.role)
    found = [match_headers(layout, row.cells, chosen) for row in grid.rows[:HEADER_WITHIN]]
    texts = [sum(isinstance(cell, str) and cell != "" for cell in row.cells) for row in grid.rows[:HEADER_WITHIN]]
    at = max(range(len(found)), key=lambda index: (len(found[index]) > 1 and len(found[index]), texts[index]))
    return Heading(grid, at, found[at], [name for name in layout.needed if name not in found[at]])


def find_table(grids: list[Grid], layout: Layout, settings: Settings, findings: Findings) -> Table | None:
    """None if no table can be made out; `findings` then says why."""
    heading = _choose_sheet(grids, layout, settings, findings)
    if heading is None or _is_swapped(heading, layout, settings, findings):
        return None
    grid, header, rows = heading.grid, heading.grid.rows[heading.at], heading.grid.rows[heading.at + 1 :]
    if len(rows) > layout.most_rows + HEADER_WITHIN:
        _refuse_size(grid, layout, len(rows), findings)
        return None
    matches = {name: candidates[0] for name, candidates in heading.candidates.items()}
    if rows and _is_units_row(rows[0], header, matches):
        matches = {name: _with_unit(match, rows[0], grid, findings) for name, match in matches.items()}
        rows = rows[1:]
    contested = {name for name, candidates in heading.candidates.items() if len(candidates) > 1}
    table = Table(layout, grid, header, matches, _other_headers(header, rows, matches), contested, [])
    _check_headers(table, heading, settings, findings)
    table.rows = [row for row in rows if _is_record(table, row, findings)]
    if len(table.rows) > layout.most_rows:
        _refuse_size(grid, layout, len(table.rows), findings)
        return None
    if grid.separated:
        _check_row_lengths(table, findings)
    return table


def _refuse_size(grid: Grid, layout: Layout, rows: int, findings: Findings) -> None:
    limit = f"the table has {rows:,} rows, and the limit for {layout.role} is {layout.most_rows:,}"
    findings.fault(grid.place(), limit, mend="Export only what could be rolled in this plan.")


def _choose_sheet(grids: list[Grid], layout: Layout, settings: Settings, findings: Findings) -> Heading | None:
    setting, file = f"{layout.role}_sheet", Place(grids[0].file)
    if (wanted := getattr(settings.input, setting, None)) and grids[0].sheet is not None:
        sheets = some((grid.sheet or "" for grid in grids), 10)
        grids = [grid for grid in grids if grid.rows and plain(grid.sheet or "") == plain(wanted)]
        if not grids:
            findings.fault(
                file, f"no sheet {quoted(wanted)} has a table", mend=f"Set input.{setting} to one of {sheets}."
            )
            return None
    headings = best_heading(grids, layout, settings)
    if len(headings) > 1 and not headings[0].missing:
        mend = (
            "Name the right one Schedule." if layout is PLAN else f"Name the right one in mill.toml as input.{setting}."
        )
        findings.fault(
            file, f"several sheets could be the {layout.role}", some(str(each.grid.sheet) for each in headings), mend
        )
        return None
    for grid in grids:
        if layout is not PLAN and grid is not headings[0].grid and grid.rows and not wanted:
            rival = _heading(grid, layout, settings)
            if not rival.missing and (layout is SLABS or _heading(grid, SLABS, settings).missing):
                findings.warn(
                    grid.place(),
                    f"this sheet looks like {layout.role} too, and is not read",
                    mend=f"To read it instead, set input.{setting}.",
                )
    return headings[0]


def _is_swapped(heading: Heading, layout: Layout, settings: Settings, findings: Findings) -> bool:
    """A table of slabs has all the headers that one of orders needs, but not the other way round."""
    if layout is ORDERS:
        other = None if _heading(heading.grid, SLABS, settings).missing else SLABS
        if not heading.missing and {"gauge_mm", "quantity_t"} <= {
            name for name, found in heading.candidates.items() if not found[0].is_fallback
        }:
            other = None
    else:
        others = [each for each in (SLABS, ORDERS) if heading.missing and each is not layout]
        other = next((each for each in others if _is_plainly(heading.grid, each, settings)), None)
    if other:
        mend = "Give the files in this order: orders, slabs, and then the plan if there is one."
        findings.fault(heading.grid.place(), f"this holds {other.role}, but was given as the {layout.role}", mend=mend)
    return other is not None


def _is_plainly(grid: Grid, layout: Layout, settings: Settings) -> bool:
    """Slabs whose id column goes unrecognised would pass for orders, with their weight as the quantity."""
    heading = _heading(grid, layout, settings)
    if heading.missing or layout is SLABS:
        return not heading.missing
    return "weight_t" not in _heading(grid, SLABS, settings).candidates


def _is_units_row(row: Row, header: Row, matches: dict[str, Match]) -> bool:
    below = [(row.at(match.index), match) for match in matches.values()]
    new = [(cell, match) for cell, match in below if cell not in ("", "-", header.at(match.index))]
    if not all(isinstance(cell, str) and not re.search(r"\d", cell) for cell, _ in new):
        return False
    return any(is_measure(cell) for cell, match in new if match.column.kind == "number")


def _with_unit(match: Match, row: Row, grid: Grid, findings: Findings) -> Match:
    cell = str(row.at(match.index))
    if not match.column.measures or cell in ("", "-", match.header):
        return match
    measure = measure_named(match.column.measures, cell)
    if measure is None or match.measure not in (None, measure):
        known = ", ".join(dict.fromkeys(each.name for each in match.column.measures.values()))
        kind = f"the unit under {quoted(match.header)} is unknown, or is not the header's"
        findings.fault(grid.place(row.number, match.index), kind, quoted(cell), f"Give it one of {known}.")
    return replace(match, measure=measure or match.measure)


def _other_headers(header: Row, rows: list[Row], matches: dict[str, Match]) -> dict[int, str]:
    ours = {match.index for match in matches.values()}
    others: dict[int, str] = {}
    for index, cell in enumerate(header.cells):
        if index not in ours and (cell != "" or any(row.at(index) != "" for row in rows)):
            name = str(cell)
            others[index] = (
                name if name and name not in others.values() else f"{name} column {column_letters(index)}".strip()
            )
    return others


def _check_headers(table: Table, heading: Heading, settings: Settings, findings: Findings) -> None:
    grid, number, role = table.grid, table.header.number, table.layout.role
    chosen = getattr(settings.columns, role)

    def naming(name: str, header: str) -> str:
        return f"put {name} = {quoted(header)} under [columns.{role}] in mill.toml"

    for name, candidates in heading.candidates.items():
        if len(candidates) > 1:
            rivals = " and ".join(
                f"{quoted(each.header)} in {column_letters(each.index)}{number}" for each in candidates
            )
            mend = f"Rename one, or choose: {naming(name, candidates[0].header)}."
            findings.fault(grid.place(number), f"more than one column could be {name}", rivals, mend)
    if (quantity := table.matches.get("quantity_t")) and quantity.is_fallback:
        kind = f"{quoted(quantity.header)} is read as the tonnes still to roll, as no column says what remains"
        findings.note(grid.place(number, quantity.index), kind)
    unmatched = [column for column in table.layout.columns if column.name not in table.matches]
    likely = {column.name: index for index, text in table.carried.items() if (column := resembled(text, unmatched))}
    for column in unmatched:
        like = table.carried[likely[column.name]] if column.name in likely else None
        if wanted := chosen.get(column.name):
            like = nearest(wanted, table.carried.values())
            mend = f"Mend columns.{role}.{column.name} in mill.toml." + (
                f" Did you mean {quoted(like)}?" if like else ""
            )
            if role != "plan" or column.needed:
                findings.fault(grid.place(number), f"no column is headed {quoted(wanted)}", mend=mend)
        elif column.needed:
            unused = (
                f"the headers not in use are {some(map(quoted, table.carried.values()), 8)}" if table.carried else ""
            )
            mend = f"Head one so, or {naming(column.name, like or 'your header')}."
            findings.fault(grid.place(number), f"there is no column for {column.name}", unused, mend)
        elif like and column.name not in chosen and role != "plan":
            mend = f"If it is {column.name}, {naming(column.name, like)}."
            findings.warn(grid.place(number, likely[column.name]), f"the column {quoted(like)} is not used", mend=mend)


def _is_record(table: Table, row: Row, findings: Findings) -> bool:
    needed = [match for match in table.matches.values() if match.column.needed]
    cells = [row.at(match.index) for match in needed]
    if needed and all(cell == match.header for cell, match in zip(cells, needed, strict=True)):
        findings.note(table.grid.place(row.number), "a repeated header is skipped")
        return False
    if "" not in cells and not any(type(cell) is str and _TOTAL.match(cell.lower()) for cell in cells[:2]):
        return not _is_repeated_units(table, row)
    labels = [cell for cell in row.cells if isinstance(cell, str) and _TOTAL.search(plain(cell))]
    names = [cell for cell, match in zip(cells, needed, strict=True) if match.column.kind == "text"]
    if labels and "" in cells and (table.layout is PLAN or sum(cell not in ("", *labels) for cell in names) < 2):
        findings.note(table.grid.place(row.number), "a row of totals is skipped", quoted(labels[0]))
        return False
    if all(row.at(match.index) == "" for match in table.matches.values()):
        if table.layout is not PLAN:
            findings.note(table.grid.place(row.number), "a row with nothing in the columns that are read is skipped")
        return False
    return not _is_repeated_units(table, row)


def _is_repeated_units(table: Table, row: Row) -> bool:
    sizes = [row.at(match.index) for match in table.matches.values() if match.column.needed and match.column.measures]
    return bool(sizes) and all(type(cell) is str and not cell[:1].isdigit() and is_measure(cell) for cell in sizes)


def _check_row_lengths(table: Table, findings: Findings) -> None:
    """A separator too many or too few moves every value after it into the wrong column."""
    width = len(table.header.cells)
    padded = sum(len(row.cells) == width for row in table.rows) >= max(1, 0.9 * len(table.rows) - 1)
    for row in table.rows:
        lengths = f"{len(row.cells)} against {width}"
        if any(row.cells[width:]) or (padded and len(row.cells) > width):
            mend = "Put quotes around any value that holds the separator, or save the file as a workbook."
            findings.fault(table.grid.place(row.number), "the row has more cells than the header", lengths, mend)
        elif padded and len(row.cells) <= max((match.index for match in table.matches.values()), default=0):
            mend = "If the file was cut short, export it again; else add the missing separators."
            findings.fault(table.grid.place(row.number), "the row has fewer cells than the header", lengths, mend)
