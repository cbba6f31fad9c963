"""A strip's edges groove the rolls, and wider strip after it would be marked by the grooves."""

from slabplan.model.base_problem import BaseProblem
from slabplan.model.jumps import Jump
from slabplan.model.plan import Strip
from slabplan.model.records import Order
from slabplan.model.rule_kinds import StepRule
from slabplan.model.sections import JumpTable, SettingsPart, setting


class WidthTables(SettingsPart):
    section = "transition"
    width_drop_mm: JumpTable = setting(
        ((10, 1), (30, 5), (60, 15), (100, 30), (150, 60), (250, 120), (400, 250)), "Jump table: to narrower strip."
    )
    width_rise_mm: JumpTable = setting(((5, 10), (25, 50), (50, 150)), "Jump table: to wider strip, in the body.")


class WarmupWidthTable(SettingsPart):
    section = "warmup"
    width_rise_mm: JumpTable = setting(
        ((100, 0), (300, 10), (500, 60)), "Jump table: to wider strip, in the warm-up and onto the body."
    )


def jump(problem: BaseProblem, before: Strip | Order, after: Strip | Order, warming: bool) -> Jump:
    if after.width_mm <= before.width_mm:
        name, table = "transition.width_drop_mm", WidthTables.of(problem).width_drop_mm
    elif warming:
        name, table = "warmup.width_rise_mm", WarmupWidthTable.of(problem).width_rise_mm
    else:
        name, table = "transition.width_rise_mm", WidthTables.of(problem).width_rise_mm
    return Jump(name, table, before.width_mm, after.width_mm, abs(after.width_mm - before.width_mm))


DEFINITION = StepRule(
    name="width_jump",
    meaning="The change in width is within `transition.width_drop_mm` or `transition.width_rise_mm`. A rise onto a "
    "warm-up coil, or onto the first coil of the body, is held to `warmup.width_rise_mm` instead.",
    settings=(WidthTables, WarmupWidthTable),
    jump=jump,
    order_field="width_mm",
)
