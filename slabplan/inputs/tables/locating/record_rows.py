"""Tells the rows that are records from units, descriptions, totals, headings and repeated headers."""

import re
from dataclasses import replace

from slabplan.inputs.cells.measures import is_measure
from slabplan.inputs.findings import Findings, quoted
from slabplan.inputs.grid import Cell, Row, plain
from slabplan.inputs.tables.locating.group_headings import without_group_headings
from slabplan.inputs.tables.locating.odd_cells import (
    warn_of_struck_rows,
    with_fractions_as_inches,
    without_control_characters,
)
from slabplan.inputs.tables.locating.order_lines import with_lines_completed, with_stray_lines_marked
from slabplan.inputs.tables.locating.template_rows import without_descriptions
from slabplan.inputs.tables.naming.matching import Match
from slabplan.inputs.tables.naming.vocabulary import PLAN
from slabplan.inputs.tables.table import Table

SHORT_ROW = "the row has fewer cells than the header"

_TOTAL = re.compile(
    r"\b(sub-?|grand )?totals?\b|\bsum\b|summe\b|\bgesamt|\bergebnis\b|合\s*计|总\s*计|小\s*计|汇总|^\*+$"
)


def is_units_row(row: Row, header: Row, matches: dict[str, Match]) -> bool:
    below = [(row.at(match.index), match) for match in matches.values()]
    new = [(cell, match) for cell, match in below if cell not in ("", "-", header.at(match.index))]
    if not all(isinstance(cell, str) and not re.search(r"\d", cell) for cell, _ in new):
        return False
    return any(is_measure(cell) for cell, match in new if match.column.kind == "number")


def is_rule(row: Row) -> bool:
    """A line of dashes, as printed lists have."""
    text = "".join(map(str, row.cells))
    return len(text) > 2 and not text.strip("-=_+|:─═ ")


def records_among(table: Table, heading_rows: list[Row], findings: Findings) -> list[Row]:
    """`heading_rows` are the header and all above it, which a printed list repeats on each page.

    A unit that a template's descriptions give is put into `table.matches`.
    """
    table = replace(table, rows=without_control_characters(table.grid, table.rows, findings))
    table.rows = without_descriptions(table, findings)
    table.rows = _without_page_furniture(table, heading_rows, findings)
    table.rows = with_lines_completed(table, findings)
    table.rows = without_group_headings(table, findings)
    table.rows = with_stray_lines_marked(table)
    warn_of_struck_rows(table, findings)
    return with_fractions_as_inches(table)


def _without_page_furniture(table: Table, heading_rows: list[Row], findings: Findings) -> list[Row]:
    """Ruled lines, repeated headers and totals that say what they are."""
    needed = [match for match in table.matches.values() if match.column.needed]
    repeatable = {_without_figures(row) for row in heading_rows}
    records = []
    columns = [table.column(match.index) for match in needed]
    doubtful = _doubtful_rows(columns) if needed else range(len(table.rows))
    for index, row in enumerate(table.rows):
        if index not in doubtful:
            records.append(row)
            continue
        cells = [column[index] for column in columns]
        if "" in cells or not any(type(cell) is float or str(cell)[:1].isdigit() for cell in reversed(cells)):
            if is_rule(row):
                findings.note(table.grid.place(row.number), "a ruled line is skipped")
                continue
            if _without_figures(row) in repeatable or (cells and cells == [match.header for match in needed]):
                findings.note(table.grid.place(row.number), "a repeated header is skipped")
                continue
        if _is_record(table, row, needed, cells, findings):
            records.append(row)
    return records


def _doubtful_rows(columns: list[list[Cell]]) -> set[int]:
    """Those that could be no record: any other has every needed cell, no word for a total, and a figure in the last."""
    doubtful = set()
    for number, column in enumerate(columns):
        texts = {cell for cell in column if type(cell) is str}
        odd = {text for text in texts if not text or (number < 2 and _TOTAL.match(text.lower()))}
        if number == len(columns) - 1:
            odd |= {text for text in texts if not text[:1].isdigit()}
        doubtful |= {index for index, cell in enumerate(column) if cell in odd} if odd else set()
    return doubtful


def _without_figures(row: Row) -> str:
    """A page's title has its number."""
    return re.sub(r"[\d\s]+", "", "|".join(map(str, row.cells)).rstrip("|")) or str(row.number)


def _is_record(table: Table, row: Row, needed: list[Match], cells: list[Cell], findings: Findings) -> bool:
    if "" not in cells and not any(type(cell) is str and _TOTAL.match(cell.lower()) for cell in cells[:2]):
        return not _is_repeated_units(needed, cells)
    labels = [cell for cell in row.cells if isinstance(cell, str) and _TOTAL.search(plain(cell))]
    names = [cell for cell, match in zip(cells, needed, strict=True) if match.column.kind == "text"]
    is_labelled = table.layout is PLAN and any(cell in labels for cell in cells)
    if labels and "" in cells and (is_labelled or sum(cell not in ("", *labels) for cell in names) < 2):
        findings.note(table.grid.place(row.number), "a row of totals is skipped", quoted(labels[0]))
        return False
    if all(row.at(match.index) == "" for match in table.matches.values()):
        if table.layout is not PLAN:
            findings.note(table.grid.place(row.number), "a row with nothing in the columns that are read is skipped")
        return False
    return not _is_repeated_units(needed, cells)


def _is_repeated_units(needed: list[Match], cells: list[Cell]) -> bool:
    sizes = [cell for cell, match in zip(cells, needed, strict=True) if match.column.measures]
    return bool(sizes) and all(type(cell) is str and not cell[:1].isdigit() and is_measure(cell) for cell in sizes)


def check_row_lengths(table: Table, findings: Findings) -> None:
    """A separator too many or too few moves every value after it into the wrong column."""
    width = len(table.header.cells)
    padded = sum(len(row.cells) == width for row in table.rows) >= max(1, 0.9 * len(table.rows) - 1)
    for row in (row for row in table.rows if len(row.cells) != width):
        lengths = f"{len(row.cells)} against {width}"
        if any(row.cells[width:]) or (padded and len(row.cells) > width):
            mend = "Put quotes around any value that holds the separator, or save the file as a workbook."
            findings.fault(table.grid.place(row.number), "the row has more cells than the header", lengths, mend)
        elif padded and len(row.cells) <= max((match.index for match in table.matches.values()), default=0):
            mend = "If the file was cut short, export it again; else add the missing separators."
            findings.fault(table.grid.place(row.number), SHORT_ROW, lengths, mend)
