"""Where the mill makes its due dates hard, no coil is late."""

from collections.abc import Iterator
from datetime import datetime

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledCoil
from slabplan.model.rule_kinds import Breach, CoilRule


def are_due_dates_hard(problem: BaseProblem) -> bool:
    return problem.settings.plan.due_dates == "hard"


def check(problem: BaseProblem, coil: RolledCoil) -> Iterator[Breach]:
    if coil.late_s > 0 and (due := coil.order.stated_due) and are_due_dates_hard(problem):
        when = f"at {due}" if isinstance(due, datetime) else f"by the end of {due}"
        yield Breach(f"it ends at {problem.clock.moment(coil.end_s)}, and the order is due {when}")


DEFINITION = CoilRule(
    name="due_date",
    meaning='A coil ends by its order\'s due time. This is a rule only where `plan.due_dates` is "hard".',
    check=check,
)
