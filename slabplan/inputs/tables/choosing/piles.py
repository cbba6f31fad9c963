"""Where a yard list says that each slab lies. A doubt is a fault only where shuffles have a price."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from slabplan.inputs.findings import Findings
from slabplan.inputs.grid import Row
from slabplan.inputs.tables.choosing.rivals import naming
from slabplan.inputs.tables.locating.header_rows import Heading
from slabplan.inputs.tables.table import Table
from slabplan.inputs.tables.values.column_reader import FAULTY
from slabplan.model.records import Slab
from slabplan.model.settings import Settings


def settle_piles(table: Table, heading: Heading, settings: Settings, findings: Findings) -> None:
    """A pile may be spread over several columns. One that numbers the slabs themselves is no part of it."""
    is_priced = settings.yard.shuffle_cost > 0
    if not {"pile", "layer"} <= table.matches.keys():
        for name in {"pile", "layer"} - settings.columns.slabs.keys():
            table.matches.pop(name, None)
        if is_priced:
            kind = "yard.shuffle_cost is set, but the columns pile and layer are not both found"
            mend = f"Name them: {naming(table.layout, 'pile', 'Bay + Stack')}, and layer likewise."
            findings.warn(table.grid.place(table.header.number), kind, mend=mend)
        return
    parts = heading.candidates["pile"]
    if "pile" not in settings.columns.slabs:
        parts = [each for each in parts if len({row.at(each.index) for row in table.rows}) < len(table.rows)] or parts
    table.matches["pile"], *table.further["pile"] = (replace(each, is_strict=is_priced) for each in parts)
    table.matches["layer"] = replace(table.matches["layer"], is_strict=is_priced)


def joined_pile(parts: tuple[Any, ...]) -> Any:
    if FAULTY in parts:
        return FAULTY
    return None if parts[-1] is None else "-".join(part or "" for part in parts)


def part_shared_places(table: Table, slabs: list[tuple[Row, Slab]], findings: Findings) -> list[tuple[Row, Slab]]:
    """Slabs that the list puts in one place are in no pile."""
    places = defaultdict(list)
    for row, slab in slabs:
        if slab.pile_key:
            places[slab.pile_key, slab.layer].append((row, slab))
    if len(places) == len({pile for pile, _ in places}) > 3 and len({layer for _, layer in places}) > 1:
        mend = "Check which columns are read as pile, under [columns.slabs] in mill.toml."
        findings.warn(table.grid.place(), "no two slabs lie in the same pile", mend=mend)
    unplaced = set()
    for (first_row, first), *others in places.values():
        for row, _ in others:
            detail = f"pile {first.pile}, layer {first.layer:g}, is also in row {first_row.number}"
            if table.matches["layer"].is_lenient:
                kind, report = "two slabs lie in one place, so they count as in no pile", findings.warn
            else:
                kind, report = "two slabs lie in one place", findings.fault
            report(table.place(row, "layer"), kind, detail, "Correct one, or name all the columns that make up pile.")
            unplaced |= {first_row.number, row.number}
    return [(row, slab.model_copy(update={"layer": None}) if row.number in unplaced else slab) for row, slab in slabs]
