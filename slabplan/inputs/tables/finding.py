"""Makes out the table in a file, and says what is wrong with its headers."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from slabplan.inputs.cells.measures import measure_named, measure_names
from slabplan.inputs.findings import Findings, nearest, quoted
from slabplan.inputs.grid import Grid, Row, column_letters
from slabplan.inputs.tables.choosing.order_columns import settle_order_columns
from slabplan.inputs.tables.choosing.piles import settle_piles
from slabplan.inputs.tables.choosing.rivals import naming, refuse_unread_holds, settle_rivals
from slabplan.inputs.tables.choosing.times import settle_times
from slabplan.inputs.tables.locating.header_rows import Heading
from slabplan.inputs.tables.locating.record_rows import check_row_lengths, is_units_row, records_among
from slabplan.inputs.tables.locating.sheets import choose_sheet, is_swapped
from slabplan.inputs.tables.locating.totals import unlabelled_totals
from slabplan.inputs.tables.naming.matching import Match, resembled
from slabplan.inputs.tables.naming.vocabulary import ORDERS, SLABS, Layout
from slabplan.inputs.tables.table import Table
from slabplan.inputs.tables.values.unit_columns import find_unit_columns, share_unit_with_delivered
from slabplan.model.settings import Settings
from slabplan.model.wording import some


def find_table(
    grids: list[Grid], layout: Layout, settings: Settings, findings: Findings, known: Mapping[str, Collection[str]]
) -> Table | None:
    """None if no table can be made out; `findings` then says why. `known` has values to tell its columns by."""
    heading = choose_sheet(grids, layout, settings, findings)
    if heading is None or is_swapped(heading, layout, settings, findings):
        return None
    grid, header, rows = heading.grid, heading.header, heading.grid.rows[heading.at + 1 :]
    if len(rows) > 2 * layout.most_rows:
        _refuse_size(grid, layout, len(rows), findings)
        return None
    matches = {name: candidates[0] for name, candidates in heading.candidates.items()}
    if rows and is_units_row(rows[0], header, matches):
        matches = {name: _with_unit(match, rows[0], grid, findings) for name, match in matches.items()}
        rows = rows[1:]
    table = Table(layout, grid, header, _strict(matches), {}, rows)
    _keep_records(table, grid.rows[: heading.at + 1], findings)
    table.matches = matches | table.matches
    if len(table.rows) > layout.most_rows:
        _refuse_size(grid, layout, len(table.rows), findings)
        return None
    settle_times(table, heading, getattr(settings.columns, layout.role))
    settle_rivals(table, heading, known, settings, findings)
    if layout is SLABS:
        settle_piles(table, heading, settings, findings)
    if layout is ORDERS:
        settle_order_columns(table, findings)
    table.carried = _other_headers(table, rows)
    table.unit_columns = find_unit_columns(table)
    share_unit_with_delivered(table)
    _check_headers(table, heading, settings, findings)
    refuse_unread_holds(table, settings, findings)
    if grid.separated:
        _check_row_lengths(table, findings)
    if grid.doubt:
        mend = f'If letters come out wrong, set input.encoding in mill.toml, to "{grid.doubt}" perhaps.'
        findings.warn(grid.place(), "the encoding is a guess", grid.form.rpartition(" ")[2], mend)
    return table


def _strict(matches: dict[str, Match]) -> dict[str, Match]:
    """Only these may make a row faulty."""
    return {name: match for name, match in matches.items() if not match.is_lenient}


def _check_row_lengths(table: Table, findings: Findings) -> None:
    """A row that is short only of lenient columns gets a warning."""
    of_strict, of_all = Findings(), Findings()
    check_row_lengths(replace(table, matches=_strict(table.matches)), of_strict)
    check_row_lengths(table, of_all)
    faults = set(of_strict.items)
    findings.items += [each if each in faults else replace(each, level="warning") for each in of_all.items]


def _keep_records(table: Table, heading_rows: list[Row], findings: Findings) -> None:
    table.rows = records_among(table, heading_rows, findings)
    if totals := unlabelled_totals(table):
        table.rows = [row for row in table.rows if row.number not in totals]
        for number in sorted(totals):
            findings.note(table.grid.place(number), "a row of totals is skipped", "it has no id, and sums other rows")


def _refuse_size(grid: Grid, layout: Layout, rows: int, findings: Findings) -> None:
    limit = f"the table has {rows:,} rows, and the limit for {layout.role} is {layout.most_rows:,}"
    findings.fault(grid.place(), limit, mend="Export only what could be rolled in this plan.")


def _with_unit(match: Match, row: Row, grid: Grid, findings: Findings) -> Match:
    cell = str(row.at(match.index))
    if not match.column.measures or cell in ("", "-", match.header):
        return match
    measure = measure_named(match.column.measures, cell)
    if measure is None or match.measure not in (None, measure):
        known = measure_names(match.column.measures)
        kind = f"the unit under {quoted(match.header)} is unknown, or is not the header's"
        report = findings.warn if match.is_lenient else findings.fault
        report(grid.place(row.number, match.index), kind, quoted(cell), f"Give it one of {known}.")
    return replace(match, measure=measure or match.measure)


def _other_headers(table: Table, rows: list[Row]) -> dict[int, str]:
    """A column that only bears on a field is among them, so that the workbook shows it and a rule may name it."""
    ours = {match.index for name, match in table.matches.items() if not match.is_lenient or match.header == name}
    ours |= {match.index for match in table.further.get("hold", ())}
    ours -= {match.index for name, match in table.matches.items() if name in ("pile", "layer") or match.column.is_side}
    others: dict[int, str] = {}
    for index, cell in enumerate(table.header.cells):
        if index not in ours and (cell != "" or any(row.at(index) != "" for row in rows)):
            name = str(cell)
            others[index] = (
                name if name and name not in others.values() else f"{name} column {column_letters(index)}".strip()
            )
    return others


def _check_headers(table: Table, heading: Heading, settings: Settings, findings: Findings) -> None:
    grid, number, role = table.grid, table.header.number, table.layout.role
    chosen = getattr(settings.columns, role)
    unmatched = [column for column in table.layout.columns if column.name not in table.matches]
    needed = [column for column in unmatched if column.needed]
    likely = {column.name: text for text in table.carried.values() if (column := resembled(text, needed))}
    lacking: dict[str, str | None] = {}
    for column in unmatched:
        if (wanted := chosen.get(column.name)) and (role != "plan" or heading.missing):
            like = nearest(wanted, table.carried.values())
            mend = f"Mend columns.{role}.{column.name} in mill.toml." + (
                f" Did you mean {quoted(like)}?" if like else ""
            )
            if role != "plan" or column.needed:
                findings.fault(grid.place(number), f"no column is headed {quoted(wanted)}", mend=mend)
        elif column.needed:
            lacking[column.name] = likely.get(column.name)
    if lacking:
        _refuse_lacking(table, lacking, findings)


def _refuse_lacking(table: Table, lacking: dict[str, str | None], findings: Findings) -> None:
    """`lacking` has, for each needed column, a header that resembles it."""
    *others, last = lacking
    names = f"{', '.join(others)} or {last}" if others else last
    found = [str(cell) for cell in table.header.cells if cell != ""] if others else list(table.carried.values())
    listing = f"the headers {'found' if others else 'not in use'} are {some(map(quoted, found), 20)}" if found else ""
    name = next((name for name, like in lacking.items() if like), next(iter(lacking)))
    naming_one = naming(table.layout, name, lacking[name] or "your header")
    mend = f"Rename yours, or {naming_one}, and so on." if others else f"Rename yours to {name}, or {naming_one}."
    findings.fault(table.grid.place(table.header.number), f"there is no column for {names}", listing, mend)
