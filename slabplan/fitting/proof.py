"""Has the evaluator judge a fitted plan. Nothing that the fitting has worked out for itself counts here."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from slabplan.model.evaluation import Evaluation, OrderOutcome
from slabplan.model.evaluator import evaluate
from slabplan.model.limits import exceeds
from slabplan.model.plan import Coil, Plan
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.sequences import changed_coils


class Payer(NamedTuple):
    """An order with more tonnes short, or more late, than it had."""

    order: Order
    short_t: float
    late_t: float


@dataclass(frozen=True)
class Proof:
    """A whole plan with the order in it, beside the given plan and that one's evaluation."""

    problem: Problem  # with its slabs to cast
    plan: Plan
    evaluation: Evaluation
    order_id: str
    given: Plan
    before: Evaluation

    @classmethod
    def of(cls, problem: Problem, plan: Plan, order_id: str, given: Plan, before: Evaluation) -> "Proof":
        problem = problem.with_slabs_to_cast([*given.slabs_to_cast, *_new_to_cast(plan, given)])
        plan = plan.named()
        return cls(problem, plan, evaluate(problem, plan), order_id, given, before)

    @cached_property
    def outcomes(self) -> dict[str, OrderOutcome]:
        return {each.order.order_id: each for each in self.evaluation.orders}

    @property
    def outcome(self) -> OrderOutcome:
        return self.outcomes[self.order_id]

    @property
    def done_s(self) -> int:
        return self.outcome.coils[-1].end_s

    @cached_property
    def payers(self) -> list[Payer]:
        found = []
        for was in (each for each in self.before.orders if each.order.order_id != self.order_id):
            now = self.outcomes[was.order.order_id]
            short_t, late_t = now.short_t - was.short_t, now.late_t - was.late_t
            if exceeds(max(short_t, late_t), 0):
                found.append(Payer(was.order, max(0, short_t), max(0, late_t)))
        return found

    @property
    def later_s(self) -> dict[str, int]:
        """By id, how much later the other orders end that were late already. The worst comes first."""
        was_late = (each for each in self.before.orders if each.late_t and each.order.order_id != self.order_id)
        pairs = ((was, self.outcomes[was.order.order_id]) for was in was_late)
        later = [(was.order.order_id, now.coils[-1].end_s - was.coils[-1].end_s) for was, now in pairs if now.coils]
        return dict(sorted((each for each in later if each[1] > 0), key=lambda each: -each[1]))

    @property
    def dearer_rules(self) -> dict[str, float]:
        """By name, what each of the mill's own rules costs more. The dearest comes first."""
        rises = defaultdict[str, float](float)
        for sign, evaluation in ((1, self.evaluation), (-1, self.before)):
            for charge in (charge for unit in evaluation.units for charge in unit.charges if charge.amount):
                rises[charge.rule.name] += sign * charge.cost
        return {name: rises[name] for name in sorted(rises, key=lambda name: -rises[name]) if exceeds(rises[name], 0)}

    @property
    def stand_ins(self) -> list[Coil]:
        """The coils that other orders get in place of those that they had."""
        known = set(self.given.coils)
        return [coil for coil in self.plan.coils if coil not in known and coil.order_id != self.order_id]

    @cached_property
    def changed(self) -> int:
        return changed_coils(self.problem, replace(self.given, outlook=frozenset()), self.plan)

    @property
    def extra_cost(self) -> float:
        """Without `unused` and `waiting`, which fall for any slab that is rolled."""
        now, was = self.evaluation.cost, self.before.cost
        return (now.total - now.unused - now.waiting) - (was.total - was.unused - was.waiting)

    def keeps_its_word(self, frozen: int, done_by_s: Mapping[str, float]) -> bool:
        """Every rule holds, the frozen coils and the pins stay, and these orders are done in time and do not pay."""
        now, was = (
            [(coil.unit, coil.slab.slab_id, coil.order.order_id, coil.start_s) for coil in each.coils[:frozen]]
            for each in (self.evaluation, self.before)
        )
        is_in_time = all(coil.end_s <= by_s for key, by_s in done_by_s.items() for coil in self.outcomes[key].coils)
        is_pinned = self.plan.pins == self.given.pins and set(self.given.roll_changes) <= set(self.plan.roll_changes)
        is_spared = not any(payer.order.order_id in done_by_s for payer in self.payers)
        return self.evaluation.is_allowed and now == was and is_pinned and is_in_time and is_spared


def _new_to_cast(plan: Plan, given: Plan) -> list[Slab]:
    return [slab for slab in plan.slabs_to_cast if slab.slab_id not in given.to_cast]
