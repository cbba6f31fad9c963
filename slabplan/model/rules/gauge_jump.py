"""The stands can be reset only so far between two coils."""

from typing import Literal

from slabplan.model.base_problem import BaseProblem
from slabplan.model.jumps import Jump
from slabplan.model.plan import Strip
from slabplan.model.records import Order
from slabplan.model.rule_kinds import StepRule
from slabplan.model.sections import JumpTable, SettingsPart, setting


class GaugeTables(SettingsPart):
    section = "transition"
    gauge_unit: Literal["percent", "mm"] = setting("percent", "Gauge jumps in percent of the thinner gauge, or mm.")
    gauge_thinner: JumpTable = setting(((10, 4), (20, 8), (35, 20), (55, 60)), "Jump table: to thinner strip.")
    gauge_thicker: JumpTable = setting(
        ((10, 2), (20, 4), (35, 10), (60, 25), (120, 80)), "Jump table: to thicker strip."
    )


def jump(problem: BaseProblem, before: Strip | Order, after: Strip | Order, _warming: bool) -> Jump:
    tables = GaugeTables.of(problem)
    if after.gauge_mm < before.gauge_mm:
        name, table = "transition.gauge_thinner", tables.gauge_thinner
    else:
        name, table = "transition.gauge_thicker", tables.gauge_thicker
    size = abs(after.gauge_mm - before.gauge_mm)
    if tables.gauge_unit == "percent":
        size *= 100 / min(before.gauge_mm, after.gauge_mm)
    return Jump(name, table, before.gauge_mm, after.gauge_mm, size, "%" if tables.gauge_unit == "percent" else "")


DEFINITION = StepRule(
    name="gauge_jump",
    meaning="The change in gauge is within `transition.gauge_thinner` or `transition.gauge_thicker`.",
    settings=(GaugeTables,),
    jump=jump,
    order_field="gauge_mm",
)
