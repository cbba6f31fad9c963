"""Makes out the table in a file, and says what is wrong with its headers."""

from dataclasses import replace

from slabplan.inputs.cells.dates import parse_date
from slabplan.inputs.cells.measures import measure_named
from slabplan.inputs.cells.words import parse_flag
from slabplan.inputs.findings import Findings, UnreadableError, nearest, quoted
from slabplan.inputs.grid import Cell, Grid, Row, column_letters
from slabplan.inputs.tables.headers import Match, resembled
from slabplan.inputs.tables.rows import check_row_lengths, is_record, is_units_row
from slabplan.inputs.tables.sheets import HEADER_WITHIN, Heading, choose_sheet, is_swapped
from slabplan.inputs.tables.table import Table
from slabplan.inputs.tables.vocabulary import Layout
from slabplan.model.settings import Settings
from slabplan.model.wording import some


def find_table(grids: list[Grid], layout: Layout, settings: Settings, findings: Findings) -> Table | None:
    """None if no table can be made out; `findings` then says why."""
    heading = choose_sheet(grids, layout, settings, findings)
    if heading is None or is_swapped(heading, layout, settings, findings):
        return None
    grid, header, rows = heading.grid, heading.grid.rows[heading.at], heading.grid.rows[heading.at + 1 :]
    if len(rows) > layout.most_rows + HEADER_WITHIN:
        _refuse_size(grid, layout, len(rows), findings)
        return None
    matches = {name: candidates[0] for name, candidates in heading.candidates.items()}
    if rows and is_units_row(rows[0], header, matches):
        matches = {name: _with_unit(match, rows[0], grid, findings) for name, match in matches.items()}
        rows = rows[1:]
    contested = {name for name, candidates in heading.candidates.items() if len(candidates) > 1}
    table = Table(layout, grid, header, matches, _other_headers(header, rows, matches), contested, [])
    _check_headers(table, heading, settings, findings)
    table.rows = [row for row in rows if is_record(table, row, findings)]
    if len(table.rows) > layout.most_rows:
        _refuse_size(grid, layout, len(table.rows), findings)
        return None
    _query_lookalikes(table, settings, findings)
    if grid.separated:
        check_row_lengths(table, findings)
    return table


def _refuse_size(grid: Grid, layout: Layout, rows: int, findings: Findings) -> None:
    limit = f"the table has {rows:,} rows, and the limit for {layout.role} is {layout.most_rows:,}"
    findings.fault(grid.place(), limit, mend="Export only what could be rolled in this plan.")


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
    ours = {match.index for name, match in matches.items() if not match.is_lenient or match.header == name}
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
        if (wanted := chosen.get(column.name)) and (role != "plan" or heading.missing):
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
            mend = f"Rename yours to {column.name}, or {naming(column.name, like or 'your header')}."
            findings.fault(grid.place(number), f"there is no column for {column.name}", unused, mend)
        elif like and column.name not in chosen and role != "plan" and not column.known.is_lenient:
            mend = f"If it is {column.name}, {naming(column.name, like)}."
            findings.warn(grid.place(number, likely[column.name]), f"the column {quoted(like)} is not used", mend=mend)


def _query_lookalikes(table: Table, settings: Settings, findings: Findings) -> None:
    """Without its holds or its due dates a plan looks fine and is wrong, so an unused column of that kind is named."""
    role = table.layout.role
    for column in table.layout.columns:
        if column.name not in ("hold", "due") or column.name in (*table.matches, *getattr(settings.columns, role)):
            continue
        for index, header in table.carried.items():
            cells = [cell for row in table.rows[:200] if (cell := row.at(index)) != ""]
            if cells and all(_looks_like(column.kind, cell) for cell in cells):
                kind = f"no column is read as {column.name}, but {quoted(header)} could be it"
                mend = f'Under [columns.{role}] in mill.toml, put {column.name} = {quoted(header)}, or "" if none is.'
                findings.warn(table.grid.place(table.header.number, index), kind, mend=mend)


def _looks_like(kind: str, cell: Cell) -> bool:
    """Numbers are not counted: too many of them would pass for a date or a flag."""
    try:
        (parse_flag if kind == "flag" else parse_date)(cell)
    except UnreadableError:
        return False
    return type(cell) not in (int, float) and not str(cell).isdigit()
