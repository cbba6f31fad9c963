"""A plan's summary for the terminal. Users' text is always wrapped in Text, so that it is never read as markup."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from slabplan.explain.attention import Concern
from slabplan.explain.figures import orders_text
from slabplan.explain.words.novelties import novelty_text
from slabplan.model.review import Review
from slabplan.model.wording import count, printable, printable_lines, time_text
from slabplan.reports.report import Report
from slabplan.reports.views.outlook import brief_load, zone_sentences
from slabplan.reports.views.review import account, review_sections, review_title
from slabplan.reports.views.sentences import HEADROOM_TITLE, TERM_MEANINGS, settings_used, work_done
from slabplan.reports.views.table import TableView
from slabplan.reports.views.units import unit_totals


def text(words: str, style: str = "") -> Text:
    return Text(printable_lines(words), style)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], *, left: Sequence[int] = (0,)) -> Table:
    """Columns are set to the right, but for those in `left`."""
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, header_style="bold cyan")
    for index, header in enumerate(headers):
        grid.add_column(text(header), justify="left" if index in left else "right", overflow="fold")
    for row in rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    return grid


#: The rest of what needs attention, and of what has no precedent, is left to the workbook.
MOST_CONCERNS, MOST_FLAGS = 7, 5


def details(report: Report) -> list[RenderableType]:
    problem, costs = report.problem, report.costs
    rows = ((term, f"{cost:,.2f}", TERM_MEANINGS.get(term, "")) for term, cost in costs.items())
    parts: list[RenderableType] = [_units(report), "", *_load(report)]
    parts += [table(("term", "cost", "for"), rows, left=(0, 2)), ""]
    if priced := report.paid_rules:
        charges = ((each.rule.name, f"{len(each.breaches):,}", f"{each.cost:,.2f}") for each in priced)
        parts += [table(("own rule", "breaches", "cost"), charges), ""]
    if problem.precedents:
        parts += [*_flags(report), ""]
    figures = report.figures
    if any(map(problem.has_heat, problem.slabs)):
        burnt = f"{figures.fuel_gj:,.0f} GJ of fuel, {figures.co2_t:,.1f} t of CO2"
        parts.append(text(f"Furnaces: {figures.hot_share:.1%} of the slabs charged hot, {burnt}."))
    if any(slab.pile_key for slab in problem.slabs):
        shuffles = sum(len(report.slabs_to_lift.get(coil.slab.slab_id, ())) for coil in report.zoning.handed)
        parts.append(text(f"Crane: {count(shuffles, 'slab')} to set aside{' before the outlook' * bool(report.load)}."))
    if report.plan.opening:
        parts.append(text(f"Unit 1 continues on rolls that have rolled {count(len(report.plan.opening), 'slab')}."))
    if origin := report.origin:
        rolled, changed = count(len(origin.rolled), "slab"), count(report.figures.changed or 0, "coil")
        parts.append(text(f"Since the earlier plan: {rolled} rolled, {changed} changed; see the sheet Changes."))
        parts += map(text, account(origin.review) if origin.review else ())
    parts.append(text(settings_used(problem.sources), "dim"))
    parts += [text(work_done(report), "dim")] if report.result else []
    if report.headroom:
        parts += [
            "",
            text(HEADROOM_TITLE, "bold"),
            *(text(f"- {printable(each)}") for each in report.headroom.sentences()),
        ]
    return parts


def _load(report: Report) -> list[RenderableType]:
    if not report.load:
        return []
    view, units = brief_load(report), len(report.evaluation.units) - len(report.zoning.handed_units)
    parts: list[RenderableType] = [text(f"The outlook has {count(units, 'more unit')}, on the sheet Units."), ""]
    parts *= bool(units)
    parts += [text("Load by day", "bold"), _view_table(view, left=(0, 1))]
    if days := len(report.load) - len(view.lines):
        parts.append(text(f"The sheet Load has {count(days, 'more day')}."))
    return [*parts, ""]


def _flags(report: Report) -> list[RenderableType]:
    if not report.flags:
        return [text("Every coil, step and opening has a precedent in the log.")]
    lines = [
        f"- Unit {coil.unit}, position {coil.position}: {printable(novelty_text(novelty))}"
        for coil, novelty in report.flags[:MOST_FLAGS]
    ]
    if len(report.flags) > MOST_FLAGS:
        lines.append(f"- And {len(report.flags) - MOST_FLAGS:,} more, on the sheet Schedule and in the JSON.")
    return [text("No precedent in the log", "bold"), *map(text, lines)]


def attention(concerns: Sequence[Concern]) -> list[RenderableType]:
    if not concerns:
        return []
    lines = [f"- {printable(each.text)}" for each in concerns[:MOST_CONCERNS]]
    if len(concerns) > MOST_CONCERNS:
        lines.append(f"- And {len(concerns) - MOST_CONCERNS} more, on the sheet Summary and in the JSON.")
    return ["", text("Needs attention", "bold yellow"), *map(text, lines)]


def headline(report: Report) -> list[RenderableType]:
    """It is printed last, so that it does not scroll away."""
    problem, figures = report.problem, report.figures
    of_yard = figures.planned_slabs - figures.to_cast_slabs
    planned = f"{figures.planned_t:,.0f} t from {of_yard:,} of {count(len(problem.yard), 'slab')}"
    planned += f" and {figures.to_cast_slabs:,} yet to be cast," * bool(figures.to_cast_slabs)
    shares = f"mill use {figures.mill_use:.0%}"
    shares += "" if figures.on_time_share is None else f", on time {figures.on_time_share:.1%}"
    return [
        "",
        text(
            f"Plan for {time_text(problem.start)} to {time_text(problem.clock.end)}, revision {report.revision}", "bold"
        ),
        text(f"{planned} in {count(figures.units, 'unit')}; {shares}."),
        *map(text, zone_sentences(report)),
        text(orders_text(figures)),
    ]


def review_summary(review: Review) -> list[RenderableType]:
    parts: list[RenderableType] = ["", text(review_title(review), "bold")]
    for section in review_sections(review):
        parts += ["", text(section.title, "bold cyan"), *(text(printable(each)) for each, _ in section.sentences)]
        parts += map(_view_table, section.tables)
    return parts


def _view_table(view: TableView, left: Sequence[int] = (0,)) -> Table:
    rows = ([_cell(name, line.values[name]) for name in view.headers] for line in view.lines)
    return table(view.headers, rows, left=left)


def _cell(header: str, value: str | float) -> str:
    return value if isinstance(value, str) else f"{value:z,.{int(header.endswith(' h'))}f}"


def _units(report: Report) -> Table:
    rows = []
    for unit in unit_totals(report)[: len(report.zoning.handed_units)]:
        warmup = str(unit["warmup_slabs"])
        if unit["missing_warmup"]:
            warmup += f" + {unit['missing_warmup']}"
        times = f"{unit['start']:%m-%d %H:%M}", f"{unit['end']:%H:%M}"
        sizes = (
            f"{unit['coil_t']:,.0f}",
            f"{unit['unit_km']:.1f}",
            f"{unit['widest_mm']:.0f}-{unit['narrowest_mm']:.0f}",
        )
        rows.append((str(unit["unit"]), unit["unit_id"], *times, str(unit["slabs"]), *sizes, warmup))
    return table(("unit", "id", "start", "end", "slabs", "t", "km", "width mm", "warm-up"), rows, left=())
