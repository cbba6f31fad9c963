"""Weighs, by their values, several columns that could be the same one."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

from slabplan.inputs.cells.words import parse_flag
from slabplan.inputs.findings import Findings, UnreadableError, quoted
from slabplan.inputs.grid import Cell, column_letters, plain
from slabplan.inputs.tables.locating.header_rows import Heading
from slabplan.inputs.tables.naming.matching import AND, Match
from slabplan.inputs.tables.naming.vocabulary import Layout
from slabplan.inputs.tables.table import Table
from slabplan.inputs.tables.values.column_reader import FAULTY, ColumnReader
from slabplan.model.settings import Settings

_HOLD_WORD = re.compile(r"\b(hold|held|block|blocked)\b|sperr|封锁|冻结")


def settle_rivals(
    table: Table, heading: Heading, known: Mapping[str, Collection[str]], settings: Settings, findings: Findings
) -> None:
    """Holds and statuses are all read. Other rivals are a fault, which proposes the best by the `known` values."""
    for name, candidates in heading.candidates.items():
        if len(candidates) < 2 or name == "pile":
            continue
        is_joined = name == "order_line" and AND in getattr(settings.columns, table.layout.role).get(name, "")
        if is_joined or name in ("status", "closed"):
            table.further[name] = candidates[1:]
            continue
        if name == "hold":
            table.further["hold"] = candidates[1:]
            findings.note(
                table.grid.place(table.header.number), "a yes in any of these is a hold", _listed(table, candidates)
            )
            continue
        fits = {match.index: _fitting_rows(table, match, known.get(name), settings) for match in candidates}
        best = table.matches[name] = max(candidates, key=lambda match: fits[match.index])
        table.contested.add(name)
        mend = f"Rename one, or choose: {naming(table.layout, name, best.header)}."
        if fits[best.index] > min(fits.values()):
            how = "match the orders" if name in known else "fit"
            mend += f" Its values {how} in {fits[best.index]:,} of {len(table.rows):,} rows."
        findings.fault(
            table.grid.place(table.header.number),
            f"more than one column could be {name}",
            _listed(table, candidates),
            mend,
        )


def refuse_unread_holds(table: Table, settings: Settings, findings: Findings) -> None:
    """Beside "Hold", a column such as "Quality hold" may hold more, or may only say something about the first."""
    if "hold" not in table.matches or "hold" in getattr(settings.columns, table.layout.role):
        return
    holds = table.parts("hold")
    for index, header in table.carried.items():
        if not _HOLD_WORD.search(plain(header).replace("_", " ")):
            continue
        flags = [_flag(row.at(index), settings) for row in table.rows]
        unheld = (row for row, flag in zip(table.rows, flags, strict=True) if flag)
        first = next((row for row in unheld if not any(_flag(row.at(each.index), settings) for each in holds)), None)
        if first and None not in flags:
            table.contested.add("hold")
            ours = AND.join(each.header for each in holds)
            mend = f"To read both, {naming(table.layout, 'hold', ours + AND + header)}; else put hold = {quoted(ours)}."
            rivals = _listed(table, [*holds, replace(holds[0], index=index, header=header)])
            findings.fault(table.grid.place(table.header.number), "more than one column could be hold", rivals, mend)


def naming(layout: Layout, name: str, header: str) -> str:
    return f"put {name} = {quoted(header)} under [columns.{layout.role}] in mill.toml"


def _listed(table: Table, matches: list[Match]) -> str:
    return " and ".join(
        f"{quoted(each.header)} in {column_letters(each.index)}{table.header.number}" for each in matches
    )


def _flag(cell: Cell, settings: Settings) -> bool | None:
    try:
        return cell not in ("", "-") and parse_flag(cell, settings.input.yes_words, settings.input.no_words)
    except UnreadableError:
        return None


def _fitting_rows(table: Table, match: Match, known: Collection[str] | None, settings: Settings) -> int:
    name = match.column.name
    values = ColumnReader(table, match, settings, Findings()).read()
    values = [value for value in values if value is not None and value is not FAULTY]
    if known is not None:
        return sum(value in known for value in values)
    return len(set(values) if name == table.layout.needed[0] else values)
