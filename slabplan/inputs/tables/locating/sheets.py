"""Finds the sheet that holds a table."""

from dataclasses import replace

from slabplan.inputs.cells.measures import squeeze
from slabplan.inputs.findings import Findings, Place, quoted
from slabplan.inputs.grid import SHEET_COLUMNS, Cell, Grid, Row, plain
from slabplan.inputs.tables.locating.header_rows import Heading, find_heading
from slabplan.inputs.tables.naming.log_vocabulary import LOG
from slabplan.inputs.tables.naming.matching import Match
from slabplan.inputs.tables.naming.vocabulary import ORDERS, PLAN, SLABS, Layout
from slabplan.model.settings import Settings
from slabplan.model.wording import count, some

#: The workbook that slabplan writes has the columns of the orders and of the slabs, and must fit into SHEET_COLUMNS.
MOST_COLUMNS = 5000


def _best_headings(grids: list[Grid], layout: Layout, settings: Settings) -> list[Heading]:
    """Those of the sheets that are equally good. Slabs are not orders, though their headers could be read so."""
    headings = [find_heading(grid, layout, settings) for grid in grids if grid.rows]
    if layout is ORDERS:
        headings = [each for each in headings if find_heading(each.grid, SLABS, settings).missing] or headings
    names = set(map(squeeze, layout.sheet_names.split(",")))

    def merit(each: Heading) -> tuple[int, bool, bool, bool]:
        has_rows = len(each.grid.rows) > each.at + 1
        return -len(each.missing), not each.grid.hidden, squeeze(each.grid.sheet or "") in names, has_rows

    best = max(map(merit, headings))
    return [each for each in headings if merit(each) == best]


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
    grids = _narrow_enough(grids, layout, settings, findings)
    if not grids:
        return None
    if not wanted:
        grids = _with_pages_joined(grids, layout, settings, findings)
    headings = _best_headings(grids, layout, settings)
    if len(headings) > 1 and not headings[0].missing:
        mend = (
            "Name the right one Schedule." if layout is PLAN else f"Name the right one in mill.toml as input.{setting}."
        )
        findings.fault(
            file, f"several sheets could be the {layout.role}", some(str(each.grid.sheet) for each in headings), mend
        )
        return None
    if layout is not PLAN and not wanted:
        for grid in grids:
            if grid is not headings[0].grid and grid.rows:
                _query_unread(grid, headings[0], layout, settings, findings)
    return headings[0]


def _narrow_enough(grids: list[Grid], layout: Layout, settings: Settings, findings: Findings) -> list[Grid]:
    """None at all if the table can only be on a sheet that is too wide. No header of such a sheet is looked at."""
    most = SHEET_COLUMNS if layout is PLAN else MOST_COLUMNS
    widths = [_filled_columns(grid, most) for grid in grids]
    if max(widths) <= most:
        return grids
    narrow = [grid for grid, width in zip(grids, widths, strict=True) if grid.rows and width <= most]
    has_table = any(_holder(grid, layout, settings) is layout for grid in narrow)
    for grid, width in zip(grids, widths, strict=True):
        limit = f"has {width:,} columns, and the limit is {most:,}"
        if width > most and has_table:
            findings.warn(grid.place(), f"this sheet is not read: it {limit}", mend="Move it to a workbook of its own.")
        elif width > most:
            findings.fault(grid.place(), f"the table {limit}", mend="Export only the columns that you need.")
    return narrow if has_table else []


def _filled_columns(grid: Grid, most: int) -> int:
    """0 if no row is longer than `most`."""
    if all(len(row.cells) <= most for row in grid.rows):
        return 0
    return len({index for row in grid.rows for index, cell in enumerate(row.cells) if cell != ""})


def _query_unread(grid: Grid, heading: Heading, layout: Layout, settings: Settings, findings: Findings) -> None:
    setting, holder = f"input.{layout.role}_sheet", _holder(grid, layout, settings)
    if holder is layout:
        kind = f"this sheet looks like {layout.role} too, and is not read"
        findings.warn(grid.place(), kind, mend=f"To read it instead, set {setting}.")
    elif holder is None and (rows := _records_like(heading, grid)):
        kind = f"this sheet has {count(rows, 'row')} like those of the {layout.role} but no header, and is not read"
        findings.warn(grid.place(), kind, mend=f"Move them under the others, or set {setting} to pass them over.")


def _with_pages_joined(grids: list[Grid], layout: Layout, settings: Settings, findings: Findings) -> list[Grid]:
    """A web page often has a table for each printed page. The rows are numbered on, as Excel shows them."""
    if not grids[0].paged:
        return grids
    joined: list[Grid] = []
    first: Heading | None = None  # of the table that the next may go on from
    for grid in (grid for grid in grids if grid.rows):
        heading, holder = find_heading(grid, layout, settings), _holder(grid, layout, settings)
        if first and _goes_on(first, heading):
            above = first.grid.rows[-1].number
            rows = [Row(row.number + above, row.cells) for row in grid.rows[0 if heading.missing else heading.at + 1 :]]
            first.grid.rows += rows
            first.grid.struck |= {(number + above, column) for number, column in grid.struck}
            if rows:
                numbers = f"{grid.sheet} is rows {rows[0].number} to {rows[-1].number}"
                findings.note(first.grid.place(), "the table goes on in another", numbers)
            continue
        joined.append(replace(grid, rows=list(grid.rows), struck=set(grid.struck)))
        if not heading.missing and (layout is PLAN or holder is layout):
            first = heading._replace(grid=joined[-1])
        elif holder:
            first = None
    return joined


def _goes_on(first: Heading, later: Heading) -> bool:
    if not later.missing:
        return later.header.cells == first.header.cells
    is_as_wide = max(len(row.cells) for row in later.grid.rows) == len(first.header.cells)
    return is_as_wide and bool(_records_like(first, later.grid))


def _records_like(heading: Heading, grid: Grid) -> int:
    """How many rows have something in each needed column, and a figure where one belongs."""
    needed = [matches[0] for matches in heading.candidates.values() if matches[0].column.needed]

    def fits(cell: Cell, match: Match) -> bool:
        return str(cell)[:1].isdigit() if match.column.kind == "number" else cell != ""

    return 0 if heading.missing else sum(all(fits(row.at(each.index), each) for each in needed) for row in grid.rows)


def _holder(grid: Grid, wanted: Layout, settings: Settings) -> Layout | None:
    return next(
        (
            each
            for each in ([wanted] if wanted.role == LOG.role else [SLABS, ORDERS])
            if not find_heading(grid, each, settings).missing
        ),
        None,
    )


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
    as_slabs, as_orders = find_heading(grid, SLABS, settings), find_heading(grid, ORDERS, settings)
    if not as_orders.missing:
        quantity = as_orders.candidates["quantity_t"][0]
        if all(match.index != quantity.index for match in as_slabs.candidates.get("weight_t", ())):
            return ORDERS
    return None if as_slabs.missing else SLABS
