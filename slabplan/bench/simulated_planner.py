"""What people do to the sheet Schedule between two nights."""

import random
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from openpyxl import load_workbook

from slabplan.model.stored import SCHEDULE_SHEET


@dataclass(frozen=True)
class Edits:
    deletes_row: bool = False
    makes_roll_change: bool = False
    types_start: bool = False  # an hour later
    sorts_by: str | None = None


class Edited(NamedTuple):
    """The slabs concerned."""

    deleted: str | None = None
    opens_unit: str | None = None
    waits: tuple[str, datetime] | None = None


def edit_schedule(workbook: Path, edits: Edits, slab_ids: Collection[str], rng: random.Random) -> Edited:
    """Only the rows of these slabs are changed, and none that is pinned or that opens a unit."""
    if edits == Edits():
        return Edited()
    book = load_workbook(workbook)
    sheet, edited = book[SCHEDULE_SHEET], Edited()
    headers, *values = sheet.values
    rows: list[dict[Any, Any]] = [dict(zip(headers, row, strict=True)) for row in values]
    free = [row for row in rows if row["slab_id"] in slab_ids and row["position"] > 2 and not row["pin"]]
    rng.shuffle(free)
    if edits.deletes_row and free:
        rows.remove(row := free.pop())
        edited = edited._replace(deleted=row["slab_id"])
    if edits.makes_roll_change and free:
        for each in rows[rows.index(row := free.pop()) :]:
            each["unit"] += 1
        edited = edited._replace(opens_unit=row["slab_id"])
    if edits.types_start and free:
        (row := free.pop())["start"] += timedelta(hours=1)
        edited = edited._replace(waits=(row["slab_id"], row["start"]))
    if edits.sorts_by:
        rows.sort(key=lambda row: (row[edits.sorts_by] is None, row[edits.sorts_by] or 0))
    sheet.delete_rows(2, sheet.max_row)
    for row in rows:
        sheet.append([row[header] for header in headers])
    book.save(workbook)
    return edited
