"""A slab makes one coil."""

from collections.abc import Iterator

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledCoil, RolledPlan
from slabplan.model.rule_kinds import Breach, PlanRule


def check(_problem: BaseProblem, plan: RolledPlan) -> Iterator[Breach]:
    firsts: dict[str, RolledCoil] = {}
    for coil in plan.coils:
        first = firsts.setdefault(coil.slab.slab_id, coil)
        if first is not coil:
            yield Breach(f"it is already in unit {first.unit}, position {first.position}", coil)


DEFINITION = PlanRule(
    name="slab_twice",
    meaning="A slab is rolled at most once.",
    counted_per="repeat",
    check=check,
)
