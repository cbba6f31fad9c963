"""Writes the files in this folder: a made-up day of a hot strip mill, its log, and a small ERP export."""

import random
import sys
from pathlib import Path

from slabplan.bench.generator import GRADES, START, made_up_case
from slabplan.bench.made_up_log import made_up_log
from slabplan.reports.excel.cells import Book, Sheet
from slabplan.reports.excel.tables import write_table
from slabplan.reports.views.table import Line, TableView

ORDER_COLUMNS = "order_id grade width_mm gauge_mm quantity_t due priority hardness min_coil_t max_coil_t customer"
ORDER_COLUMNS += " surface next_line finish_c sulphur_max"
SLAB_COLUMNS = (
    "slab_id grade width_mm thickness_mm weight_t available_at temperature_c order_id hold pile layer scarfed sulphur"
)


OWN_SETTINGS = """
[furnace]
count = 3
fuel_cost_per_gj = 10

[yard]
shuffle_cost = 2

[[rules]]
name = "Exposed panels mid-unit"
kind = "window"
coils = { surface = "exposed" }
from_km = 5
to_km = 50

[[rules]]
name = "Exposed panels from scarfed slabs"
kind = "match"
coils = { surface = "exposed" }
need = { slab.scarfed = "yes" }

[[rules]]
name = "Finishing temperature"
kind = "jump"
column = "finish_c"
rise = [[20, 0], [40, 10]]
fall = [[30, 0], [40, 5]]

[[rules]]
name = "Dear electricity"
kind = "hours"
coils = { hardness = { min = 3 } }
never = "Mon-Fri 17:00-20:00"
measure = "t"
cost = 2"""
CLOCK = """
[mill]
max_pause_min = 25

[calendar]
shifts = { early = "06:00", late = "14:00", night = "22:00" }
stops = ["Mon 13:50-14:10"]  # the weekly inspection

[delays]
percent = 10
spread_h = 2
"""


def write_sheet(path: Path, title: str, columns: str, rows: list[dict[str, object]]) -> None:
    workbook = Book()
    write_table(Sheet(workbook, title), TableView(list(columns.split()), [Line(row) for row in rows]))
    path.write_bytes(workbook.as_bytes())


def write_export(folder: Path) -> None:
    """With a title, German headers, kilograms, decimal commas, a row of totals and no mill.toml."""
    problem = made_up_case(slabs=40, orders=12, seed=4)
    orders = [["Offene Aufträge"], ["Auftrag", "Güte", "Breite", "Dicke", "Restmenge [t]", "Härte", "Kunde"]]
    for number, each in enumerate(problem.orders, start=1):
        sizes = (each.width_mm, each.gauge_mm, each.quantity_t, each.hardness)
        orders.append(
            [each.order_id, each.grade, *(f"{size:g}".replace(".", ",") for size in sizes), f"Kunde {number}"]
        )
    slabs = [["Brammen-Nr", "Güte", "Breite", "Dicke", "Gewicht [kg]", "Auftrag", "Lagerplatz"]]
    for number, each in enumerate(problem.slabs):
        sizes = (each.width_mm, each.thickness_mm, 1000 * each.weight_t)
        slabs.append(
            [each.slab_id, each.grade, *(f"{size:.0f}" for size in sizes), each.order_id or "", f"H{number % 9}"]
        )
    slabs.append(["Summe", "", "", "", f"{1000 * sum(each.weight_t for each in problem.slabs):.0f}", "", ""])
    folder.mkdir(exist_ok=True)
    for name, rows in (("auftraege.csv", orders), ("brammen.csv", slabs)):
        (folder / name).write_bytes("".join(";".join(row) + "\r\n" for row in rows).encode("cp1252"))


def main(folder: Path) -> None:
    problem, rng = made_up_case(slabs=600, orders=170, seed=1), random.Random(1)
    orders = [order.model_dump() | {"customer": f"Customer {rng.randint(1, 40):02}"} for order in problem.orders]
    # One order that no slab in the yard is wide enough for, so that there is something to explain.
    wide = {"order_id": "40999-10", "grade": "S235JR", "width_mm": 1680, "gauge_mm": 5, "quantity_t": 27, "hardness": 2}
    orders.append(wide | {"customer": "Customer 07"})
    for order in orders:
        is_exposed = order["grade"] == "DD13" and rng.random() < 0.3
        order["surface"], order["next_line"] = "exposed" if is_exposed else "plain", rng.choice(["PL", "ship", "ship"])
        order["sulphur_max"] = 0.012 if order["grade"] == "S420MC" else None
        order["finish_c"] = 890 if str(order["grade"]).startswith("DD") else rng.choice([850, 860, 870])
    exposed = {order["order_id"] for order in orders if order["surface"] == "exposed"}
    slabs = [
        slab.model_dump()
        | {"hold": "yes" if index % 200 == 7 else None}
        | {"scarfed": "yes" if slab.order_id in exposed or rng.random() < 0.4 else "no"}
        | {"sulphur": rng.choice([0.006, 0.008, 0.009, 0.011, 0.014])}
        for index, slab in enumerate(problem.slabs)
    ]
    in_yard = sorted(
        (slab for slab in slabs if not slab["available_at"]), key=lambda slab: (slab["grade"], slab["width_mm"])
    )
    for place, slab in enumerate(in_yard):  # six high, as they were cast
        slab["pile"], slab["layer"] = f"{'ABCD'[place // 6 % 4]}{place // 24 + 1:02}", place % 6 + 1
    write_sheet(folder / "orders.xlsx", "Orders", ORDER_COLUMNS, orders)
    write_sheet(folder / "slabs.xlsx", "Slabs", SLAB_COLUMNS, slabs)

    grades = (
        f"{grade} = {{ {', '.join(f'{made} = {cost}' for made, cost in row.items())} }}"
        for grade, row in GRADES.items()
    )
    lines = [
        "# A made-up mill. What is not set here keeps its default.",
        "[plan]",
        f"start = {START.isoformat()}",
        CLOCK,
        "[grades]  # slab grade = { order grade = cost per tonne }",
        *grades,
        OWN_SETTINGS,
    ]
    (folder / "mill.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")
    write_export(folder / "export")
    rows = made_up_log(units=32, seed=1)
    write_sheet(folder / "log.xlsx", "Log", " ".join(rows[0]), rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
