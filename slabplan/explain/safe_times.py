"""When each order is done by the plan, and by when the mill will have got that far nine times in ten."""

from typing import NamedTuple

from slabplan.model.evaluation import OrderOutcome
from slabplan.model.problem import Problem


class SafeTimes(NamedTuple):
    done_s: int
    safe_s: int
    is_at_risk: bool  # it is due between the two


def safe_times(problem: Problem, outcome: OrderOutcome) -> SafeTimes | None:
    """None for an order that is short, or needs no coil."""
    if outcome.short_t or not outcome.coils:
        return None
    done_s = outcome.coils[-1].end_s
    safe_s = problem.clock.safe_s(done_s)
    return SafeTimes(done_s, safe_s, done_s <= problem.clock.due_s(outcome.order) < safe_s)
