"""The step from one strip to the next."""

from slabplan.model.catalogue import STEP_RULES
from slabplan.model.jumps import Jump
from slabplan.model.plan import Strip
from slabplan.model.problem import Problem
from slabplan.model.records import Order


def jumps(problem: Problem, before: Strip | Order, after: Strip | Order, *, warming: bool) -> list[Jump]:
    """One for each step rule. `warming` is a step onto a warm-up slab or onto the first of the body."""
    return [rule.jump(problem, before, after, warming) for rule in STEP_RULES]
