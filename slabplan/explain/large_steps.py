"""The steps that the pulpit should see coming."""

from itertools import pairwise

from slabplan.model.evaluation import RolledUnit
from slabplan.model.jumps import Jump
from slabplan.model.limits import exceeds
from slabplan.model.problem import Problem
from slabplan.model.steps import jumps
from slabplan.model.warmup import warmup_length

#: A jump is large past this share of the most that its table allows.
LARGE_SHARE = 0.5


def large_steps(problem: Problem, unit: RolledUnit) -> dict[int, list[Jump]]:
    """By the position of the coil that follows."""
    strips, rolled = unit.strips, len(unit.opening)
    warmup, found = warmup_length(problem, strips), {}
    for index, (before, after) in enumerate(pairwise(strips), start=1):
        if index >= rolled and before.order_id != after.order_id:
            steps = jumps(problem, before, after, warming=index <= warmup)
            found[index - rolled + 1] = [jump for jump in steps if exceeds(jump.size, LARGE_SHARE * jump.limit)]
    return found


def step_text(jump: Jump) -> str:
    what = next(name for name in ("width", "gauge", "hardness") if name in jump.setting)
    return f"{what} {jump.after - jump.before:+.4g}"
