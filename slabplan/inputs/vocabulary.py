"""The columns of each kind of file, and the headers under which mills export them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from slabplan.inputs.measures import DURATION, LENGTH, TEMPERATURE, WEIGHT, Measures, squeeze

Kind = Literal["text", "number", "date", "flag"]


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    headers: str = ""  # separated by commas, besides its name
    fallbacks: str = ""  # used only where no header is one of those above
    needed: bool = False
    measures: Measures = field(default_factory=dict)
    plausible: tuple[float, float] = (0, 1e9)
    may_stray: bool = False  # a few values above the plausible range, in a stated unit, are odd and not wrong

    @cached_property
    def ranks(self) -> dict[str, int]:
        """0 for a header and 1 for a fallback, by the squeezed spelling without a unit."""
        stem = self.name.rpartition("_")[0] if self.measures else self.name
        ranks = {squeeze(word): 1 for word in self.fallbacks.split(",") if word}
        return {squeeze(stem): 0} | ranks | {squeeze(word): 0 for word in self.headers.split(",") if word}


@dataclass(frozen=True)
class Layout:
    role: str
    columns: tuple[Column, ...]
    sheet_names: str
    most_rows: int

    @cached_property
    def needed(self) -> list[str]:
        return [column.name for column in self.columns if column.needed]


_SLAB_ID = (
    "slab, slab no, slab nr, slab number, slab num, slab name, mat no, mat id, material no, batch no, batch number, "
    "Bramme, Brammennummer, Brammen-Nr, Bramme Nr, Brammen-ID, 板坯号, 材料号, 板坯编号"
)
_ORDER_ID = (
    "order, order no, order nr, order number, order num, sales order, sales order no, contract no, "
    "Auftrag, Auftragsnummer, Auftrags-Nr, Auftrag Nr, Kundenauftrag, 合同号, 订单号, 销售订单号"
)
_GRADE = "steel grade, Güte, Gute, Stahlgüte, Stahlsorte, Werkstoff"
_SLAB_GRADE, _ORDER_GRADE = (
    "slab grade, st no, 出钢记号, 冶炼钢种, 钢种",
    "order grade, strip grade, sg sign, 牌号, 轧机出口钢种",
)
_LINE = "line item, line no, line number, order line, order item, item no, Auftragsposition, 行项目号, 行项目"

_ORDER_LINE = Column("order_line", "text", _LINE)
_PRIORITY = Column("priority", "number", "prio, Priorität, 优先级")
_HOLD = Column("hold", "flag", "on hold, held, hold flag, blocked, gesperrt, Sperre, 封锁, 封锁标记, 冻结")
_ROLL_TIME = Column(
    "roll_time_s", "number", "rolling time, Walzzeit, 轧制时间", measures=DURATION, plausible=(0, 7200), may_stray=True
)


def _size(name: str, headers: str, least: float, most: float, fallbacks: str = "", *, needed: bool = False) -> Column:
    measures = WEIGHT if name.endswith("_t") else LENGTH
    return Column(name, "number", headers, fallbacks, needed, measures, (least, most))


SLABS = Layout(
    "slabs",
    (
        Column("slab_id", "text", _SLAB_ID, "batch", needed=True),
        Column("grade", "text", f"{_GRADE}, {_SLAB_GRADE}", "quality, sg sign, 牌号", needed=True),
        _size("width_mm", "slab width, Breite, Brammenbreite, 板坯宽度, 原料宽度, 宽度", 300, 5000, needed=True),
        _size(
            "thickness_mm",
            "thick, slab thick, slab thickness, Dicke, Brammendicke, 板坯厚度, 原料厚度, 厚度",
            30,
            1000,
            needed=True,
        ),
        _size(
            "weight_t",
            "wt, mass, slab wt, slab weight, Gewicht, Brammengewicht, 板坯重量, 原料重量, 重量",
            0.5,
            100,
            needed=True,
        ),
        _size("length_mm", "len, slab len, slab length, Länge, Brammenlänge, 板坯长度, 原料长度, 长度", 1300, 60_000),
        Column(
            "available_at",
            "date",
            "available, available from, arrival, arrival time, cut time, fin cut time, verfügbar, verfügbar ab, 切断时间",
        ),
        Column(
            "temperature_c",
            "number",
            "temp, slab temp, slab temperature, Temperatur, 温度, 板坯温度",
            measures=TEMPERATURE,
            plausible=(-60, 1500),
        ),
        _PRIORITY,
        Column("order_id", "text", _ORDER_ID),
        _ORDER_LINE,
        Column("firm", "flag", "fixed, fest, fixiert"),
        _HOLD,
        _ROLL_TIME,
    ),
    "slabs, slab, yard, Brammen, 板坯",
    most_rows=200_000,
)

ORDERS = Layout(
    "orders",
    (
        Column("order_id", "text", _ORDER_ID, needed=True),
        Column("order_line", "text", _LINE, "line, item, pos, position"),
        Column("grade", "text", f"{_GRADE}, {_ORDER_GRADE}", "quality, st no, 钢种, 出钢记号", needed=True),
        _size(
            "width_mm",
            "strip width, coil width, order width, nom roll width, Breite, Bandbreite, 额定轧制宽度, 公称宽度, 目标宽度, 宽度",
            300,
            5000,
            needed=True,
        ),
        _size(
            "gauge_mm",
            "gage, thickness, thick, strip thickness, strip gauge, coil thickness, order thickness, nom roll thick, "
            "Dicke, Banddicke, 额定轧制厚度, 公称厚度, 目标厚度, 厚度",
            0.5,
            120,
            needed=True,
        ),
        Column(
            "quantity_t",
            "number",
            "remaining, remaining quantity, remaining qty, open quantity, open qty, balance, outstanding, to roll, "
            "still to roll, Restmenge, offene Menge, 轧制欠重",
            "quantity, qty, ordered, order quantity, order qty, order weight, order wt, ordered quantity, ordered qty, "
            "weight, Menge, Auftragsmenge, Bestellmenge, Gewicht, 订货重量",
            needed=True,
            measures=WEIGHT,
            plausible=(0, 10_000),
            may_stray=True,
        ),
        Column(
            "due",
            "date",
            "due date, due at, delivery, delivery date, delivy date, deadline, Termin, Liefertermin, Lieferdatum, "
            "Wunschlieferdatum, 交货期, 合同交货期",
        ),
        _PRIORITY,
        Column("hardness", "number", "hardness class, hardness group, nom hard group code, Härte, Härtegruppe, 硬度"),
        _size("min_coil_t", "min coil weight, minimum coil weight, coil weight min, coil min, 最小卷重", 0, 100),
        _size("max_coil_t", "max coil weight, maximum coil weight, coil weight max, coil max, 最大卷重", 0.5, 1000),
        _size("coil_t", "coil weight, target coil weight, Coilgewicht, Bundgewicht, 卷重", 0.5, 100),
        _size("slab_length_mm", "slab len, Brammenlänge, 板坯长度", 1300, 60_000),
        _ROLL_TIME,
        _HOLD,
    ),
    "orders, order, order book, Aufträge, 合同, 订单",
    most_rows=50_000,
)

PLAN = Layout(
    "plan",
    (
        Column("unit", "number", "unit no, rolling unit, round, Walzprogramm, 轧制单元, 单元号", needed=True),
        Column("slab_id", "text", _SLAB_ID, needed=True),
        Column("order_id", "text", _ORDER_ID, needed=True),
        _ORDER_LINE,
    ),
    "schedule, plan",
    most_rows=300_000,
)

LAYOUTS = {layout.role: layout for layout in (ORDERS, SLABS, PLAN)}
