"""The rows under an import template's header that describe its columns: their names, types and the like."""

import re
from dataclasses import replace
from itertools import takewhile

from slabplan.inputs.cells.measures import measures_mentioned
from slabplan.inputs.findings import Findings, quoted
from slabplan.inputs.grid import Cell, Row, plain
from slabplan.inputs.tables.locating.labels import IdForms, is_wording
from slabplan.inputs.tables.table import Table

#: What a real row has where its size is not known yet.
_UNKNOWN = re.compile(r"n[./]? ?a\.?|k\. ?a\.?|tb[acd]|null|none|nan|unknown|open|offen|待定|#.*|err:.*")


def without_descriptions(table: Table, findings: Findings) -> list[Row]:
    """They come before the first row that has a size, and have words in place of an id and of the sizes."""
    needed = [match for match in table.matches.values() if match.column.needed]
    sizes = [match.index for match in needed if match.column.measures]
    if len(sizes) < 2:
        return table.rows
    leading = list(takewhile(lambda row: all(_is_sizeless(row.at(index)) for index in sizes), table.rows))
    if not leading:
        return table.rows
    own_id = table.matches.get(table.layout.needed[0], needed[0]).index
    ids = IdForms(row.at(own_id) for row in table.rows[len(leading) : len(leading) + 100])
    descriptions = set()
    for row in leading:
        words = [row.at(index) for index in sizes if row.at(index) != ""]
        has_id = bool(re.search(r"\d", str(row.at(own_id)))) and ids.could_have(row.at(own_id))
        if words and not has_id and row.cells != table.header.cells:
            findings.note(table.grid.place(row.number), "a row that describes the columns is skipped", quoted(words[0]))
            _take_units(table, row, findings)
            descriptions.add(row.number)
    rows = [row for row in table.rows if row.number not in descriptions]
    return _with_bare_ids(table, rows, findings) if descriptions else rows


def _is_sizeless(cell: Cell) -> bool:
    if type(cell) is not str:
        return False
    return cell in ("", "*") or (not cell[0].isdigit() and is_wording(cell) and not _UNKNOWN.fullmatch(plain(cell)))


def _take_units(table: Table, row: Row, findings: Findings) -> None:
    for name, match in table.matches.items():
        text, place = str(row.at(match.index)), table.place(row, name)
        mentioned = measures_mentioned(match.column.measures, text)
        if len(mentioned) == 1 and match.measure is None:
            table.matches[name] = replace(match, measure=mentioned[0])
            findings.note(place, f"{name} is read in {mentioned[0].name}, as its description says", quoted(text))
        elif mentioned and match.measure not in mentioned:
            kind = f"the description of {quoted(match.header)} leaves its unit in doubt"
            findings.fault(place, kind, quoted(text), "Put the right unit in the header, and no other under it.")


def _with_bare_ids(table: Table, rows: list[Row], findings: Findings) -> list[Row]:
    """A template puts quotes around its ids, so that a spreadsheet leaves them as they are."""
    for name in ("order_id", "slab_id"):
        for at, row in enumerate(rows if name in table.matches else ()):
            index = table.matches[name].index
            if found := re.fullmatch(r'"([^"]+)"', str(row.at(index))):
                rows[at] = row.with_cells({index: found[1]})
                findings.note(table.place(row, name), f"{name} is read without its quotes", found[1])
    return rows
