"""The columns of orders, slabs and plans, and the headers under which mills export them.

A record's field is a column by itself: its type says how to read it, and the end of its name gives its unit. It needs
an entry here only for other headers, or for a plausible range.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from pydantic import NaiveDatetime

from slabplan.inputs.cells.measures import BY_SUFFIX, PERCENT, Measures, squeeze
from slabplan.model.records import Order, Record, Slab

Kind = Literal["text", "number", "date", "flag", "time", "week"]
_KINDS: dict[object, Kind] = {str: "text", float: "number", int: "number", NaiveDatetime: "date", bool: "flag"}
#: How well a header names a column; the least wins.
CHOSEN, USUAL, RARER, FALLBACK = range(-1, 3)


class Known(NamedTuple):
    headers: str = ""  # separated by commas
    plausible: tuple[float, float] = (0, 1e6)
    fallbacks: str = ""  # headers that count only where there is none of the others
    may_stray: bool = False  # a few values above the plausible range, in a stated unit, are odd and not wrong
    may_be_negative: bool = False
    #: Files were read before this column was, so a doubt about it is at most a warning, and it is carried as well.
    is_lenient: bool = False
    is_the_mills_own: bool = False  # only its own rules read it
    #: Headers that give way to the usual ones. Files were read before they were known, so they are read leniently.
    rarer: str = ""
    in_kilograms: str = ""  # a header under which weights that are too large for tonnes are kilograms
    zero_is_blank: bool = False


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    needed: bool
    known: Known
    is_side: bool = False  # it is no field of a record, but bears on one

    @cached_property
    def measures(self) -> Measures:
        if self.known.is_the_mills_own and "_" not in self.name:
            return PERCENT
        suffix = self.name.rpartition("_")[2]
        if self.known.is_the_mills_own:  # its "min" is more often a minimum
            return PERCENT if suffix == "min" else BY_SUFFIX.get(suffix, PERCENT)
        return BY_SUFFIX.get(suffix, {})

    def is_plausible(self, value: float) -> bool:
        least, most = self.known.plausible
        return least <= (abs(value) if self.known.may_be_negative else value) <= most

    @cached_property
    def ranks(self) -> dict[str, int]:
        """By the squeezed spelling without a unit."""
        # A bare "Tolerance" could be that of the gauge, so a share must say that it is in percent.
        stem = self.name.rpartition("_")[0] if self.measures and self.measures is not PERCENT else self.name
        lists = (stem, USUAL), (self.known.fallbacks, FALLBACK), (self.known.rarer, RARER), (self.known.headers, USUAL)
        return {squeeze(word): rank for words, rank in lists for word in words.split(",") if word}


@dataclass(frozen=True, eq=False)
class Layout:
    role: str
    columns: tuple[Column, ...]
    sheet_names: str
    most_rows: int

    @cached_property
    def needed(self) -> list[str]:
        return [column.name for column in self.columns if column.needed]


def _columns(record: type[Record], known: dict[str, Known]) -> list[Column]:
    columns = []
    for name, field in record.columns().items():
        kind = _KINDS[(get_args(field.annotation) or [field.annotation])[0]]
        columns.append(Column(name, kind, field.is_required(), known.get(name, Known())))
    return columns


_GRADE = "steel grade, Güte, Gute, Stahlgüte, Stahlsorte, Werkstoff"
_LINE = Known("line item, line no, line number, order item, item no, Auftragsposition, 行项目号, 行项目")
_SLAB_LENGTHS = 1300, 60_000
_SLAB_END = Known(plausible=(300, 5000), is_lenient=True, zero_is_blank=True)

SHARED = {
    "slab_id": Known(
        "slab, piece no, slab no, slab nr, slab number, slab num, slab name, mat no, mat id, material no, batch no, "
        "batch number, Bramme, Brammennummer, Brammen-Nr, Bramme Nr, Brammen-ID, 板坯号, 材料号, 板坯编号",
        fallbacks="batch",
        rarer="实际板坯号",
    ),
    "order_id": Known(
        "order, order no, order nr, order number, order num, sales order, sales order no, contract no, "
        "Auftrag, Auftragsnummer, Auftrags-Nr, Auftrag Nr, Kundenauftrag, 合同号, 订单号, 销售订单号"
    ),
    "priority": Known("prio, Priorität, 优先级"),
    "hold": Known("on hold, held, hold flag, blocked, gesperrt, Sperre, 封锁, 封锁标记, 冻结"),
    "roll_time_s": Known("rolling time, Walzzeit, 轧制时间", (0, 7200), may_stray=True),
}

OF_SLABS = {
    "grade": Known(
        f"{_GRADE}, slab grade, cast grade, st no, 出钢记号, 冶炼钢种, 钢种",
        fallbacks="quality, sg sign, 牌号",
        rarer="炼钢钢种",
    ),
    "width_mm": Known("wid, slab width, Breite, Brammenbreite, 板坯宽度, 原料宽度, 宽度", (300, 5000), rarer="坯宽"),
    "thickness_mm": Known(
        "thk, thick, slab thick, slab thickness, Dicke, Brammendicke, 板坯厚度, 原料厚度, 厚度",
        (30, 1000),
        rarer="坯厚",
    ),
    "weight_t": Known(
        "wt, wgt, mass, slab wt, slab weight, Gewicht, Brammengewicht, 板坯重量, 原料重量, 重量",
        (0.5, 100),
        rarer="坯重",
        in_kilograms="坯重",
    ),
    "length_mm": Known(
        "len, slab len, slab length, Länge, Brammenlänge, 板坯长度, 原料长度, 长度",
        _SLAB_LENGTHS,
        rarer="坯长",
    ),
    "available_at": Known(
        "available, available from, arrival, arrival time, cut time, fin cut time, verfügbar, verfügbar ab, 切断时间",
        rarer="available date, available on, availability date, arrival date, cut date, Ankunft, Ankunftsdatum, "
        "切断日期, 切断时刻, 板坯切断时刻, 连铸板坯切断时刻",
    ),
    "temperature_c": Known(
        "temp, slab temp, slab temperature, Temperatur, 温度, 板坯温度",
        (-60, 1500),
        rarer="切断温度, 板坯切断温度",
    ),
    "firm": Known("fixed, fest, fixiert"),
    "planned_id": Known(
        "planned slab, planned slab no, planned slab id, planned slab number, plan slab no, plan slab id, "
        "virtual slab no, virtual slab id, provisional id, provisional slab no, Planbramme, Planbrammen-Nr, "
        "计划板坯号, 虚拟板坯号, 预定板坯号",
        is_lenient=True,
    ),
    "pile": Known(
        "pile no, pile id, stack, stack no, stack id, bay, bay no, yard bay, hall, row, row no, yard row, "
        "Stapel, Stapel-Nr, Halle, Reihe, 垛位, 垛位号, 垛号, 跨号",
        fallbacks="location, yard location, storage bin, Lagerplatz, 库位, 库位号",
        is_lenient=True,
    ),
    "layer": Known(
        "layer no, tier, level, stack level, stack position, pile position, position in pile, Lage, 层, 层号",
        (-1e6, 1e6),
        is_lenient=True,
    ),
    "head_width_mm": _SLAB_END._replace(
        headers="width head, width at head, slab head width, head wid, front width, Kopfbreite, Breite Kopf, "
        "板坯头部宽度, 头部宽度, 头宽"
    ),
    "tail_width_mm": _SLAB_END._replace(
        headers="width tail, width at tail, slab tail width, tail wid, rear width, foot width, Fußbreite, Breite Fuß, "
        "板坯尾部宽度, 尾部宽度, 尾宽"
    ),
}

OF_ORDERS = {
    "grade": Known(
        f"{_GRADE}, order grade, strip grade, sg sign, 牌号, 轧机出口钢种",
        fallbacks="quality, st no, 钢种, 出钢记号",
        rarer="牌号（钢级）",
    ),
    "width_mm": Known(
        "wid, strip width, coil width, order width, nom roll width, Breite, Bandbreite, "
        "额定轧制宽度, 公称宽度, 目标宽度, 宽度",
        (300, 5000),
        rarer="轧宽",
    ),
    "gauge_mm": Known(
        "gage, thk, thickness, thick, strip thickness, strip gauge, coil thickness, order thickness, nom roll thick, "
        "Dicke, Banddicke, 额定轧制厚度, 公称厚度, 目标厚度, 厚度",
        (0.5, 120),
        rarer="轧厚",
    ),
    "quantity_t": Known(
        "remaining, remaining quantity, remaining qty, open quantity, open qty, balance, outstanding, to roll, "
        "still to roll, Restmenge, offene Menge, 轧制欠重",
        (0, 10_000),
        "quantity, qty, ordered, order quantity, order qty, order weight, order wt, ordered quantity, ordered qty, "
        "weight, Menge, Auftragsmenge, Bestellmenge, Gewicht, 订货重量",
        may_stray=True,
        may_be_negative=True,
    ),
    "ordered_t": Known(
        "order quantity, order qty, order weight, order wt, ordered quantity, ordered qty, original quantity, "
        "Auftragsmenge, Bestellmenge, 订货重量",
        (0.001, 100_000),
        is_lenient=True,
    ),
    "due": Known(
        "due date, due at, delivery, delivery date, delivy date, deadline, Termin, Liefertermin, Lieferdatum, "
        "Wunschlieferdatum, 交货期, 合同交货期",
        rarer="交货日期",
    ),
    "hardness": Known("hardness class, hardness group, nom hard group code, Härte, Härtegruppe, 硬度", rarer="硬度组"),
    "min_coil_t": Known("min coil weight, minimum coil weight, coil weight min, coil min, 最小卷重", (0, 100)),
    "max_coil_t": Known("max coil weight, maximum coil weight, coil weight max, coil max, 最大卷重", (0.5, 1000)),
    "tolerance_percent": Known("quantity tolerance %, Toleranz %, Mengentoleranz %", (0, 100)),
    "reheat_min": Known(
        "reheat time, reheating time, min reheat time, furnace time, min furnace time, minimum furnace time, "
        "time in furnace, min time in furnace, Ofenzeit, Mindestofenzeit, Ofenliegezeit, 最小在炉时间, 在炉时间",
        (0, 3000),
        is_lenient=True,
    ),
    "not_before": Known("earliest start, frühester Start, nicht vor"),
    "coil_t": Known("coil weight, target coil weight, Coilgewicht, Bundgewicht, 卷重", (0.5, 100)),
    "slab_length_mm": Known("slab len, Brammenlänge, 板坯长度", _SLAB_LENGTHS),
}


def order_line(fallbacks: str = "") -> Column:
    """It is joined to the order's number, so it is no field of a record."""
    return Column("order_line", "text", False, _LINE._replace(fallbacks=fallbacks))


def _side(name: str, kind: Kind, headers: str = "", fallbacks: str = "") -> Column:
    return Column(name, kind, False, Known(headers, fallbacks=fallbacks, is_lenient=True), is_side=True)


#: The column of dates to which each belongs.
TIMES_OF_DAY = {"available_time": "available_at", "due_time": "due", "not_before_time": "not_before"}
SCHEDULE_LINE = _side(
    "schedule_line",
    "text",
    "schedule line no, schedule line number, sched line, delivery line, delivery schedule, release no, call-off, "
    "call-off no, etenr, Einteilung, Einteilungsnummer, Abruf, 计划行, 计划行号",
)
_BESIDE_SLABS = (
    _side("status", "text", "slab status, stock status, material status, Brammenstatus, 状态, 板坯状态, 材料状态"),
    _side("available_time", "time"),
)
_BESIDE_ORDERS = (
    SCHEDULE_LINE,
    _side(
        "status",
        "text",
        "order status, line status, item status, overall status, system status, order state, Auftragsstatus, "
        "Positionsstatus, Gesamtstatus, 状态, 订单状态, 合同状态",
    ),
    _side(
        "closed",
        "flag",
        "is closed, closed flag, cancelled, canceled, deleted, deletion flag, delivery completed, "
        "storniert, erledigt, Löschkennzeichen, Endlieferung, 关闭标记, 结案标记",
    ),
    # What is rolled wins over what is delivered, as some of it may still lie in the store.
    _side(
        "delivered_t",
        "number",
        "produced, produced qty, produced quantity, produced weight, qty produced, quantity produced, rolled qty, "
        "rolled quantity, rolled weight, qty rolled, already rolled, gewalzte Menge, produzierte Menge, "
        "已轧量, 已轧重量",
        "delivered, delivered qty, delivered quantity, delivered weight, qty delivered, quantity delivered, shipped, "
        "shipped qty, shipped quantity, shipped weight, qty shipped, quantity shipped, dispatched qty, despatched qty, "
        "geliefert, gelieferte Menge, Menge geliefert, 已交货量, 已交量, 已发货量, 已发货重量",
    ),
    _side("due_time", "time"),
    _side(
        "due_week",
        "week",
        "delivery week, delivery wk, due wk, Lieferwoche, Liefer-KW, Termin KW, 交货周",
        "week, week no, calendar week, cw, KW, Kalenderwoche, Woche",
    ),
    _side("not_before_time", "time"),
)

SLABS = Layout(
    "slabs", (*_columns(Slab, SHARED | OF_SLABS), order_line(), *_BESIDE_SLABS), "slabs, yard, Brammen, 板坯", 200_000
)
ORDERS = Layout(
    "orders",
    (*_columns(Order, SHARED | OF_ORDERS), order_line("line, item, pos, position"), *_BESIDE_ORDERS),
    "orders, order book, Aufträge, 合同, 订单",
    50_000,
)
PLAN = Layout(
    "plan",
    (
        Column(
            "unit", "number", True, Known("unit no, rolling unit, round, Walzprogramm, 轧制单元, 单元号", (0, 1e12))
        ),
        Column("slab_id", "text", True, SHARED["slab_id"]),
        Column("order_id", "text", True, SHARED["order_id"]),
        order_line(),
    ),
    "schedule, plan",
    300_000,
)
