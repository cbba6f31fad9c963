"""Makes out the table in a file, and says what is wrong with its headers."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from slabplan.inputs.cells.dates import parse_date
from slabplan.inputs.cells.measures import measure_named, measure_names
from slabplan.inputs.cells.words import parse_flag
from slabplan.inputs.findings import Findings, UnreadableError, nearest, quoted
from slabplan.inputs.grid import Cell, Grid, Row, column_letters
from slabplan.inputs.tables.choosing.piles import settle_piles
from slabplan.inputs.tables.choosing.rivals import naming, refuse_unread_holds, settle_rivals
from slabplan.inputs.tables.locating.header_rows import Heading
from slabplan.inputs.tables.locating.record_rows import check_row_lengths, is_units_row, records_among
from slabplan.inputs.tables.locating.sheets import choose_sheet, is_swapped
from slabplan.inputs.tables.locating.totals import unlabelled_totals
from slabplan.inputs.tables.naming.matching import Match, resembled
from slabplan.inputs.tables.naming.vocabulary import SLABS, Layout
from slabplan.inputs.tables.table import Table
from slabplan.inputs.tables.values.unit_columns import find_unit_columns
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
    table = Table(layout, grid, header, matches, {}, rows)
    _keep_records(table, grid.rows[: heading.at + 1], findings)
    if len(table.rows) > layout.most_rows:
        _refuse_size(grid, layout, len(table.rows), findings)
        return None
    settle_rivals(table, heading, known, settings, findings)
    if layout is SLABS:
        settle_piles(table, heading, settings, findings)
    table.carried = _other_headers(table, rows)
    table.unit_columns = find_unit_columns(table)
    _check_headers(table, heading, settings, findings)
    refuse_unread_holds(table, settings, findings)
    _query_lookalikes(table, settings, findings)
    if grid.separated:
        check_row_lengths(table, findings)
    if grid.doubt:
        mend = f'If letters come out wrong, set input.encoding in mill.toml, to "{grid.doubt}" perhaps.'
        findings.warn(grid.place(), "the encoding is a guess", grid.form.rpartition(" ")[2], mend)
    return table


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
        findings.fault(grid.place(row.number, match.index), kind, quoted(cell), f"Give it one of {known}.")
    return replace(match, measure=measure or match.measure)


def _other_headers(table: Table, rows: list[Row]) -> dict[int, str]:
    ours = {match.index for name, match in table.matches.items() if not match.is_lenient or match.header == name}
    ours |= {match.index for match in table.further.get("hold", ())}
    ours -= {table.matches[name].index for name in ("pile", "layer") if name in table.matches}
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
    if (quantity := table.matches.get("quantity_t")) and quantity.is_fallback:
        kind = f"{quoted(quantity.header)} is read as the tonnes still to roll, as no column says what remains"
        findings.note(grid.place(number, quantity.index), kind)
    unmatched = [column for column in table.layout.columns if column.name not in table.matches]
    likely = {column.name: index for index, text in table.carried.items() if (column := resembled(text, unmatched))}
    lacking: dict[str, str | None] = {}
    for column in unmatched:
        like = table.carried[likely[column.name]] if column.name in likely else None
        if (wanted := chosen.get(column.name)) and (role != "plan" or heading.missing):
            like = nearest(wanted, table.carried.values())
            mend = f"Mend columns.{role}.{column.name} in mill.toml." + (
                f" Did you mean {quoted(like)}?" if like else ""
            )
            if role != "plan" or column.needed:
                findings.fault(grid.place(number), f"no column is headed {quoted(wanted)}", mend=mend)
        elif column.needed:
            lacking[column.name] = like
        elif like and column.name not in chosen and role != "plan" and not column.known.is_lenient:
            mend = f"If it is {column.name}, {naming(table.layout, column.name, like)}."
            findings.warn(grid.place(number, likely[column.name]), f"the column {quoted(like)} is not used", mend=mend)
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


def _query_lookalikes(table: Table, settings: Settings, findings: Findings) -> None:
    """Without its holds or its due dates a plan looks fine and is wrong, so an unused column of that kind is named."""
    role = table.layout.role
    for column in table.layout.columns:
        if column.name not in ("hold", "due") or column.name in (*table.matches, *getattr(settings.columns, role)):
            continue
        for index, header in table.carried.items():
            cells = [cell for row in table.rows[:200] if (cell := row.at(index)) != ""]
            if cells and all(_looks_like(column.kind, cell, settings) for cell in cells):
                kind = f"no column is read as {column.name}, but {quoted(header)} could be it"
                mend = f'Under [columns.{role}] in mill.toml, put {column.name} = {quoted(header)}, or "" if none is.'
                findings.warn(table.grid.place(table.header.number, index), kind, mend=mend)


def _looks_like(kind: str, cell: Cell, settings: Settings) -> bool:
    """Numbers are not counted: too many of them would pass for a date or a flag."""
    try:
        parse_flag(cell, settings.input.yes_words, settings.input.no_words) if kind == "flag" else parse_date(cell)
    except UnreadableError:
        return False
    return type(cell) not in (int, float) and not str(cell).isdigit()
