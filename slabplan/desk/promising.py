"""Answers the sales desk's inquiries, for a plan in memory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from slabplan.desk.errors import UsageError
from slabplan.desk.explaining import find, unit_number
from slabplan.explain.promises import Answer, answer_for
from slabplan.explain.words.promises import answer_lines, reason_text
from slabplan.fitting.proof import Proof
from slabplan.fitting.search import Given
from slabplan.inputs.findings import quoted
from slabplan.model.plan import Plan
from slabplan.model.problem import Problem
from slabplan.model.records import Order
from slabplan.reports.answers import promise_entry
from slabplan.reports.report import Report


class Terms(NamedTuple):
    together: bool = False
    displace: bool = False
    unit: int | str | None = None


@dataclass(frozen=True)
class Promise:
    """The answer to one inquiry. Where no way was found, all but its id and its words is None."""

    order_id: str
    is_met: bool
    reason: str
    lines: list[str] = field(repr=False)
    done_by: datetime | None = None
    safe_by: datetime | None = None
    extra_cost: float | None = None
    changed: int | None = None
    problem: Problem | None = field(default=None, repr=False)  # with the order, and any slabs to cast
    plan: Plan | None = field(default=None, repr=False)  # that proves it, with the order's coils pinned
    answer: Answer = field(kw_only=True, repr=False, compare=False)

    @cached_property
    def report(self) -> Report | None:
        return Report(self.problem, self.plan) if self.problem and self.plan else None

    def document(self) -> dict[str, Any]:
        """Its entry in the JSON."""
        return promise_entry(self.answer, self.report)


def promises_for(given: Given, inquiries: Sequence[Order], order_id: str | None, terms: Terms) -> Iterator[Promise]:
    unit = unit_number(given.evaluation, terms.unit)
    unit_id = given.evaluation.units[unit - 1].unit_id if unit else None  # a new unit may change its number
    for order in _asked(given.problem, inquiries, order_id):
        answer = answer_for(given, order, displace=terms.displace, unit=unit)
        yield (promise := _promise_of(answer))
        if terms.together and promise.problem and promise.plan and (proof := answer.attempt.proof):
            kept_s = given.problem.clock.due_s(order) if answer.is_met and order.due else proof.done_s
            held_to = {**given.held_to, order.order_id: kept_s}
            given = Given(promise.problem, promise.plan, proof.evaluation, given.freeze, held_to)
            unit = unit_number(given.evaluation, unit_id)


def _promise_of(answer: Answer) -> Promise:
    told = answer.order.order_id, answer.is_met, reason_text(answer), list(answer_lines(answer))
    if (proof := answer.attempt.proof) is None:
        return Promise(*told, answer=answer)
    clock, plan = proof.problem.clock, _pinned(proof, answer.given.freeze.coils)
    done_by, safe_by = clock.moment(proof.done_s), clock.moment(clock.safe_s(proof.done_s))
    return Promise(*told, done_by, safe_by, proof.extra_cost, proof.changed, proof.problem, plan, answer=answer)


def _asked(problem: Problem, inquiries: Sequence[Order], order_id: str | None) -> Sequence[Order]:
    if bool(inquiries) == (order_id is not None):
        raise UsageError("give either some inquiries or one order of the book.")
    book = {order.order_id: order for order in problem.orders}
    asked = inquiries if order_id is None else [find(problem, "orders", book, order_id)]
    seen = set(book if order_id is None else ())
    for order in asked:
        if order.hold:
            raise UsageError(f"order {quoted(order.order_id)} is on hold, so it cannot be promised. Release it first.")
        if order.order_id in seen:
            raise UsageError(f"the id {quoted(order.order_id)} is taken. Give each inquiry one that no order has.")
        seen.add(order.order_id)
    return asked


def _pinned(proof: Proof, frozen: int) -> Plan:
    """It is the given plan's next revision, unless it is that plan."""
    if proof.plan == proof.given:
        return proof.given
    plan = proof.plan.annotated_like(proof.given)
    own = (slab_id for slab_id, order_id in plan.coils[frozen:] if order_id == proof.order_id)
    pins = {slab_id: plan.annotation(slab_id)._replace(pin=True) for slab_id in own}
    return replace(plan, annotations={**plan.annotations, **pins}, names=plan.names.after_edit())
