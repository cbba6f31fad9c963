"""Warns, before any search, of what will spoil the plan, and names the setting that would help."""

import re
from collections import Counter
from collections.abc import Callable

from slabplan.explain.caster import Caster
from slabplan.explain.patience import Patience
from slabplan.inputs.findings import Findings, Place, quoted
from slabplan.model.alike import order_fit_key
from slabplan.model.catalogue import fit_rule
from slabplan.model.matching import NearMiss, SlabIndex
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab, grade_key
from slabplan.model.rules.due_date import are_due_dates_hard
from slabplan.model.rules.fulfilment import short_and_excess_t
from slabplan.model.wording import count, some, time_text

Locate = Callable[[Slab | Order, str], Place]


def advise(problem: Problem, locate: Locate, findings: Findings) -> None:
    """`locate` gives the cell of a record's field."""
    _idle_grades(problem, locate, findings)
    _slab_times(problem, locate, findings)
    _present_orders(problem, locate, findings)
    _foreign_order_ids(problem, locate, findings)
    _tolerances(problem, locate, findings)


def advise_on_demand(problem: Problem, locate: Locate, findings: Findings) -> None:
    """A balance that is within its order's tolerance is no demand."""
    wanting = [order for order in problem.order_book.values() if short_and_excess_t(problem, order, 0)[0]]
    _unfit_orders(problem, wanting, locate, findings)
    for order in wanting:
        if order.stated_due and problem.clock.due_s(order) == 0:
            kind = f"the order is overdue at the start, {time_text(problem.start)}"
            mend = "With hard plan.due_dates it cannot be rolled." if are_due_dates_hard(problem) else ""
            findings.warn(locate(order, "due"), kind, f"{order.order_id}, due {time_text(order.stated_due)}", mend)


def _unfit_orders(problem: Problem, orders: list[Order], locate: Locate, findings: Findings) -> None:
    slabs = SlabIndex(problem, problem.slabs)
    with_firm_slabs = {slab.firm_order_id for slab in problem.slabs}
    fit_key = order_fit_key(problem, ignoring=("order_id",))
    misses, unfit = dict[object, NearMiss | None](), []
    for order in orders:
        key = order.order_id if order.order_id in with_firm_slabs else fit_key(order)
        if key not in misses:
            misses[key] = None if next(slabs.fitting(order), None) else slabs.nearest_miss(order)
        if miss := misses[key]:
            unfit.append((order, miss))
    served = _served_by_caster(problem, [order for order, _ in unfit])
    if served:
        kind = f"only the caster can serve {count(len(served), 'order')}, which no slab in the file fits"
        findings.note(locate(unfit[0][0], "order_id")._replace(cell=None), kind, some(sorted(served)))
    for order, miss in unfit:
        if order.order_id not in served:
            first = miss.misfits[0]
            missed = "; ".join(each.detail for each in miss.misfits)
            detail = f"{order.order_id}; nearest is slab {miss.slab.slab_id}: {missed}"
            where = "in mill.toml" if first.is_of_setting else "of the order"
            rule = fit_rule(first.rule)
            mend = (rule.advice or f"Check {first.limit} {where}.") if rule else "Check that rule in mill.toml."
            findings.warn(locate(order, "order_id"), f"no slab fits the order, by the rule {first.rule}", detail, mend)


def _served_by_caster(problem: Problem, orders: list[Order]) -> set[str]:
    """The ids of those that the outlook could make of new slabs."""
    if not (orders and problem.plans_casting):
        return set()
    clock, is_hard = problem.clock, are_due_dates_hard(problem)
    tonnes = {
        each.order_id: each.quantity_t for each in orders if not is_hard or clock.due_s(each) > clock.cast_ready_s
    }
    return (
        {order_id for _, slabs in Caster(problem, tonnes, Patience()).fewest_kinds() for order_id in slabs}
        if tonnes
        else set()
    )


def _idle_grades(problem: Problem, locate: Locate, findings: Findings) -> None:
    ordered = {grade_key(order.grade) for order in problem.order_book.values()}
    useful = ordered | {slab_grade for slab_grade, grade in problem.settings.grade_pairs if grade in ordered}
    idle = [slab for slab in problem.slabs if grade_key(slab.grade) not in useful]
    if idle:
        grades = Counter(slab.grade for slab in idle)
        detail = some((f"{grade} ({count(slabs, 'slab')})" for grade, slabs in grades.most_common()), 6)
        mend = "If it may make another grade, list that under [grades] in mill.toml."
        findings.warn(locate(idle[0], "grade")._replace(cell=None), "a slab grade fits no order", detail, mend)


def _slab_times(problem: Problem, locate: Locate, findings: Findings) -> None:
    for slab in problem.slabs:
        if problem.is_hot(slab) and slab.available_at is None:
            kind = "the slab is hot by mill.hot_from_c, but has no available_at"
            mend = "It counts as ready at the start, and its waiting costs slabs.hot_wait_cost_per_h; give it its time."
            findings.warn(locate(slab, "temperature_c"), kind, slab.slab_id, mend)
    late = [slab for slab in problem.slabs if problem.clock.ready_s(slab) >= problem.clock.horizon_s]
    if len(late) > len(problem.slabs) / 2:
        kind = f"{count(len(late), 'slab')} will not be ready before the plan ends, {time_text(problem.clock.end)}"
        findings.warn(
            locate(late[0], "available_at")._replace(cell=None), kind, mend="Check plan.start and plan.horizon_h."
        )


def _tolerances(problem: Problem, locate: Locate, findings: Findings) -> None:
    stated = [order for order in problem.orders if order.tolerance_percent]
    if stated and all((order.tolerance_percent or 0) < 1 for order in stated):
        mend = "If 0.1 stands for 10%, write 10."
        findings.warn(locate(stated[0], "tolerance_percent"), "every tolerance_percent is below 1", mend=mend)


def _present_orders(problem: Problem, locate: Locate, findings: Findings) -> None:
    def loosely(order_id: str) -> str:
        return re.sub(r"\b0+(?=\d)", "", order_id.casefold())

    spellings = {loosely(order_id): order_id for order_id in problem.order_book}
    numbers = {order_id.rpartition("-")[0]: order_id for order_id in problem.order_book}
    for slab in problem.slabs:
        if slab.order_id in problem.order_book:
            continue
        if slab.order_id and (like := spellings.get(loosely(slab.order_id))):
            kind = "the slab's order is not in the order book, but one is spelt nearly so"
            detail = f"{quoted(slab.order_id)} against {quoted(like)}"
            findings.warn(locate(slab, "order_id"), kind, detail, "If they are the same, spell them alike.")
        elif slab.order_id and slab.order_id in numbers:
            kind = "the slab names an order without its line, so it counts as allocated to none"
            detail = f"{quoted(slab.order_id)} against {quoted(numbers[slab.order_id])}"
            findings.warn(
                locate(slab, "order_id"), kind, detail, "Name its column as order_line under [columns.slabs]."
            )
        elif slab.firm:
            kind = "the slab is firm for no open order, so it cannot be rolled"
            findings.warn(locate(slab, "firm"), kind, slab.slab_id, "Clear firm to free it.")
        elif slab.order_id:
            kind = "the slab's order is not in the order book, so the slab is open to any"
            findings.note(locate(slab, "order_id"), kind, f"{slab.slab_id}, for {slab.order_id}")


def _foreign_order_ids(problem: Problem, locate: Locate, findings: Findings) -> None:
    allocated = [slab for slab in problem.slabs if slab.order_id]
    if len(allocated) > 1 and {each.order_id for each in problem.orders}.isdisjoint(
        each.order_id for each in allocated
    ):
        examples = f"the slabs have ids like {quoted(allocated[0].order_id)}, the orders like "
        mend = "Check which columns are read as order_id and order_line, under [columns.slabs] in mill.toml."
        if problem.orders:
            place = locate(allocated[0], "order_id")._replace(cell=None)
            findings.warn(
                place, "no slab's order is in the order book", examples + quoted(problem.orders[0].order_id), mend
            )
