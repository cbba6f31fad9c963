"""Three units of ten coils, two short orders and three free slabs. Two ids would do harm as anything but text."""

from pathlib import Path
from typing import NamedTuple

import slabplan
from slabplan.desk.opening import Files
from tests.builders import at, order, plan_of, slab, write_records

MARKUP, FORMULA = "<img/src=x/onerror=document.title='run'>", "=1+1"
SETTINGS = """
[plan]
start = 2026-01-05T06:00:00
horizon_h = 8
[calendar]
shifts = { early = "06:00", late = "10:00" }
stops = ["12:00-12:30"]
[warmup]
min_slabs = 0
max_slabs = 0
[unit]
min_km = 0
max_slabs = 12
[replan]
freeze_min = 5
"""
WIDTHS = {"A": 1250, "B": 1200, "C": 1100}


class Mill(NamedTuple):
    orders: Path
    slabs: Path
    plan: Path

    @property
    def files(self):
        return Files(self.orders, self.slabs)

    def opened(self):
        """As `check` scores it."""
        return slabplan.open_plan(*self)

    def replan(self, **how):
        problem, result = slabplan.replan(*self, **{"start": at(), "generations": 2, "threads": 1} | how)
        slabplan.write_plan(problem, result, self.plan)
        return result.plan


def small_mill(folder):
    """Unit n rolls the orders An, Bn and Cn, from wide to narrow. Slab 2B1 is the second of order B2."""
    orders, slabs, units = [], [], []
    for unit in "123":
        coils = []
        for kind, many in zip("ABC", (4, 3, 3), strict=True):
            due = at(minutes=10) if kind + unit == "A1" else None
            orders.append(order(kind + unit, width_mm=WIDTHS[kind], quantity_t=24.5 * many, due=due))
            slabs += [slab(f"{unit}{kind}{n}", width_mm=WIDTHS[kind] + 20) for n in range(many)]
            coils += [f"{unit}{kind}{n}:{kind}{unit}" for n in range(many)]
        units.append(" ".join(coils))
    orders += [order(FORMULA, width_mm=1200, quantity_t=49), order("far", grade="Z")]
    slabs += [slab(MARKUP, width_mm=1220), slab("free1", width_mm=1220), slab("free2", width_mm=1270, weight_t=24.9)]
    (folder / "mill.toml").write_text(SETTINGS, encoding="utf-8")
    mill = Mill(
        write_records(folder / "orders.csv", orders), write_records(folder / "slabs.csv", slabs), folder / "plan.xlsx"
    )
    slabplan.write_plan(slabplan.load_problem(mill.orders, mill.slabs), plan_of(*units), mill.plan)
    return mill


def slab_ids(plan):
    return [[coil.slab_id for coil in unit] for unit in plan.units]
