"""The columns of a production log, and the headers under which mills export them."""

from dataclasses import replace
from functools import cached_property

from slabplan.inputs.cells.measures import squeeze
from slabplan.inputs.tables.naming.vocabulary import (
    OF_ORDERS,
    OF_SLABS,
    ORDERS,
    PLAN,
    SHARED,
    SLABS,
    Column,
    Known,
    Layout,
    order_line,
)

#: In a log, a plain "thickness" is the slab's if there is a better header for the strip's.
_STRIP_GAUGE = OF_ORDERS["gauge_mm"]._replace(
    headers=OF_ORDERS["gauge_mm"].headers.replace(" thickness, thick,", " thick,"), fallbacks="thickness"
)
_LOGGED_AT = (
    "rolled, production time, produced at, timestamp, date time, start time, discharge time, Walzzeitpunkt, Zeitpunkt, "
    "轧制时间, 生产时间, 出炉时间, 轧制时刻"
)
#: These give way to those above, and each line to the one before it.
_LOGGED_ON = (
    "rolled on, rolling date, production date, Walzdatum, gewalzt am",
    "date, start, Datum, 日期",
    "start date, discharge date, roll date, date rolled, Produktionsdatum, 轧制日期, 生产日期, 出炉日期",
    "shift date, production day, day, Schichtdatum, Produktionstag, Tag, 班次日期",
    "time, Uhrzeit, Zeit, 时间",
)


class _MomentColumn(Column):
    """A date and a time under two headers are no rivals: one is matched here, and the reader finds the other."""

    @cached_property
    def ranks(self) -> dict[str, int]:
        lines = enumerate((f"{self.name}, {self.known.headers}", *_LOGGED_ON))
        return {squeeze(word): rank for rank, line in lines for word in line.split(",")}


LOG = Layout(
    "log",
    (
        _MomentColumn("rolled_at", "date", True, Known(_LOGGED_AT)),
        Column("time_of_day", "date", False, Known(is_lenient=True)),
        Column(
            "unit", "text", False, Known(f"{PLAN.columns[0].known.headers}, campaign, schedule no, plan no, 计划号")
        ),
        Column("slab_id", "text", False, SHARED["slab_id"]),
        Column("planned_id", "text", False, OF_SLABS["planned_id"]._replace(is_lenient=False)),
        Column(
            "slab_grade",
            "text",
            False,
            Known("cast grade, st no, Brammengüte, Gießgüte, 出钢记号, 冶炼钢种", rarer="炼钢钢种"),
        ),
        Column(
            "slab_width_mm",
            "number",
            False,
            Known("slab wid, Brammenbreite, 板坯宽度, 原料宽度", (300, 5000), rarer="坯宽"),
        ),
        Column(
            "thickness_mm",
            "number",
            False,
            Known("slab thick, slab thickness, Brammendicke, 板坯厚度, 原料厚度", (30, 1000), rarer="坯厚"),
        ),
        Column("weight_t", "number", True, OF_SLABS["weight_t"]._replace(fallbacks="coil weight, Coilgewicht, 卷重")),
        Column("order_id", "text", False, SHARED["order_id"]),
        Column("grade", "text", False, OF_ORDERS["grade"]._replace(fallbacks="quality, 钢种")),
        Column("width_mm", "number", True, OF_ORDERS["width_mm"]),
        Column("gauge_mm", "number", True, _STRIP_GAUGE),
        Column("hardness", "number", False, OF_ORDERS["hardness"]),
        order_line(),
    ),
    "log, production, Produktion",
    1_000_000,
)
#: Beside a plan, a log need only say which slab was rolled when.
LOG_OF_PLAN = replace(
    LOG, columns=tuple(replace(each, needed=each.name in ("rolled_at", "slab_id")) for each in LOG.columns)
)
LAYOUTS = {layout.role: layout for layout in (ORDERS, SLABS, PLAN, LOG)}
