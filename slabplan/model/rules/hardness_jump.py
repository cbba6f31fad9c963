"""The rolling force may change only so much between two coils."""

from slabplan.model.base_problem import BaseProblem
from slabplan.model.jumps import Jump
from slabplan.model.plan import Strip
from slabplan.model.records import Order
from slabplan.model.rule_kinds import StepRule
from slabplan.model.sections import JumpTable, SettingsPart, setting


class HardnessTable(SettingsPart):
    section = "transition"
    hardness: JumpTable = setting(((1, 5), (2, 15), (3, 35), (4, 60)), "Jump table: hardness classes, either way.")


def jump(problem: BaseProblem, before: Strip | Order, after: Strip | Order, _warming: bool) -> Jump:
    size = abs(after.hardness - before.hardness)
    return Jump("transition.hardness", HardnessTable.of(problem).hardness, before.hardness, after.hardness, size)


DEFINITION = StepRule(
    name="hardness_jump",
    meaning="The change in hardness class is within `transition.hardness`.",
    settings=(HardnessTable,),
    jump=jump,
    order_field="hardness",
)
