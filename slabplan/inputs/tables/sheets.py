"""Finds the sheet and the row that head a table."""

from typing import NamedTuple

from slabplan.inputs.cells.measures import squeeze
from slabplan.inputs.findings import Findings, Place, quoted
from slabplan.inputs.grid import Grid, plain
from slabplan.inputs.tables.headers import Match, match_headers
from slabplan.inputs.tables.vocabulary import ORDERS, PLAN, SLABS, Layout
from slabplan.model.settings import Settings
from slabplan.model.wording import some

#: The header is sought in this many rows that are not blank.
HEADER_WITHIN = 40


class Heading(NamedTuple):
    """The row of a sheet that looks most like a layout's header."""

    grid: Grid
    at: int
    candidates: dict[str, list[Match]]
    missing: list[str]


def _best_headings(grids: list[Grid], layout: Layout, settings: Settings) -> list[Heading]:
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


def choose_sheet(grids: list[Grid], layout: Layout, settings: Settings, findings: Findings) -> Heading | None:
    setting, file = f"{layout.role}_sheet", Place(grids[0].file)
    if (wanted := getattr(settings.input, setting, None)) and grids[0].sheet is not None:
        sheets = some((grid.sheet or "" for grid in grids), 10)
        grids = [grid for grid in grids if grid.rows and plain(grid.sheet or "") == plain(wanted)]
        if not grids:
            findings.fault(
                file, f"no sheet {quoted(wanted)} has a table", mend=f"Set input.{setting} to one of {sheets}."
            )
            return None
    headings = _best_headings(grids, layout, settings)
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


def is_swapped(heading: Heading, layout: Layout, settings: Settings, findings: Findings) -> bool:
    held = _plainly_holds(heading.grid, settings)
    is_mapped = layout is ORDERS and "quantity_t" in settings.columns.orders and not heading.missing
    if held is None or held is layout or is_mapped or not (heading.missing or layout is ORDERS):
        return False
    mend = "Give the files in this order: orders, slabs, and then the plan if there is one."
    findings.fault(heading.grid.place(), f"this holds {held.role}, but was given as the {layout.role}", mend=mend)
    return True


def _plainly_holds(grid: Grid, settings: Settings) -> Layout | None:
    """Slabs have all the headers that orders need, if their weight is taken for the quantity."""
    as_slabs, as_orders = _heading(grid, SLABS, settings), _heading(grid, ORDERS, settings)
    if not as_orders.missing:
        quantity = as_orders.candidates["quantity_t"][0]
        if all(match.index != quantity.index for match in as_slabs.candidates.get("weight_t", ())):
            return ORDERS
    return None if as_slabs.missing else SLABS
