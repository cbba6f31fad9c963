"""Why an order is short or late, and why a slab is not rolled. Each reason is checked, not guessed."""

from functools import cached_property
from itertools import islice
from typing import Literal, NamedTuple

from slabplan.explain.trials import Trial, Trials
from slabplan.model.alike import slab_fit_key
from slabplan.model.evaluation import Evaluation, OrderOutcome, RolledCoil
from slabplan.model.fit import fits
from slabplan.model.matching import NearMiss, OrderIndex, SlabIndex
from slabplan.model.plan import Plan
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.rules.due_date import are_due_dates_hard
from slabplan.model.rules.fulfilment import urgency
from slabplan.model.rules.hold import released
from slabplan.model.wording import count, duration, some, time_text

Kind = Literal[
    "on_hold", "no_fit", "not_ready", "slabs_taken", "orders_complete", "no_room", "no_place", "too_costly",
    "could_add", "not_tried", "overdue", "mill_busy",
]  # fmt: skip

#: Each kind in a few words, to follow "because".
IN_SHORT: dict[Kind, str] = {
    "on_hold": "the slabs that would fit them are on hold",
    "no_fit": "no slab, or no further slab, fits",
    "not_ready": "their slabs are not ready in time",
    "slabs_taken": "their slabs went to other orders, or are too few",
    "orders_complete": "the orders that they fit are complete",
    "no_room": "there is no room in the horizon",
    "no_place": "the mill's rules leave no place for another coil",
    "too_costly": "another coil would cost more than it saves",
    "could_add": "the plan passes over a free slab",
    "not_tried": "a free slab that fits is not planned",
    "overdue": "they were due before a coil could be rolled",
    "mill_busy": "the plan rolls them after their due time",
}

#: Of the slabs that fit an order.
MOST_LOOKED_AT = 500


class Reason(NamedTuple):
    kind: Kind
    text: str


class Reasons:
    """By default the trials take about a second in all. `thorough` is for one order or slab, and tries many places."""

    def __init__(self, problem: Problem, plan: Plan, evaluation: Evaluation, *, thorough: bool = False) -> None:
        self.problem, self.evaluation = problem, evaluation
        self.trials = Trials(problem, plan, evaluation, effort=50_000, places=25 if thorough else 3)
        self._end = time_text(problem.end)
        self._tried: dict[str, Reason] = {}
        self._fit_key = slab_fit_key(problem)
        self._alike: dict[object, Reason] = {}

    @cached_property
    def coil_of(self) -> dict[str, RolledCoil]:
        return {coil.slab.slab_id: coil for coil in self.evaluation.coils}

    @cached_property
    def slabs(self) -> SlabIndex:
        return SlabIndex(self.problem, self.problem.slabs)

    @cached_property
    def orders(self) -> OrderIndex:
        return OrderIndex(self.problem, self.problem.order_book.values())

    @cached_property
    def _free_slabs(self) -> SlabIndex:
        return SlabIndex(self.problem, self.evaluation.unrolled)

    @cached_property
    def _short_orders(self) -> OrderIndex:
        return OrderIndex(
            self.problem, (outcome.order for outcome in self.evaluation.orders if not outcome.is_complete)
        )

    def nearest_slab(self, order: Order) -> NearMiss | None:
        """Among the free slabs that do not fit it, and would be in time."""
        problem = self.problem
        free = (slab for slab in self.evaluation.unrolled if self._is_in_time(slab, order))
        return SlabIndex(problem, [slab for slab in free if not fits(problem, slab, order)]).nearest_miss(order)

    def nearest_order(self, slab: Slab) -> NearMiss | None:
        """Among the short orders that it does not fit, and would be in time for."""
        problem = self.problem
        short = (
            each.order for each in self.evaluation.orders if not each.is_complete and self._is_in_time(slab, each.order)
        )
        return OrderIndex(problem, [order for order in short if not fits(problem, slab, order)]).nearest_miss(slab)

    @cached_property
    def _held_slabs(self) -> SlabIndex:
        """As they would be if they were released."""
        held = (slab for slab in self.evaluation.unrolled if slab.hold)
        return SlabIndex(self.problem, map(released, held))

    def of_order(self, outcome: OrderOutcome) -> list[Reason]:
        """Why it is short, then why it is late; nothing for one that is neither."""
        reasons = [] if outcome.is_complete else [self._why_short(outcome)]
        return [*reasons, self._why_late(outcome)] if outcome.late_t else reasons

    def of_slab(self, slab: Slab) -> Reason:
        """Why it is not rolled."""
        problem = self.problem
        if slab.hold:
            return Reason("on_hold", "It is on hold.")
        if problem.ready_s(slab) >= problem.horizon_s:
            return Reason("not_ready", f"Not ready in time: {self._readiness(slab)}, and the plan ends {self._end}.")
        kind_of_slab = self._fit_key(slab)
        if kind_of_slab in self._alike:
            return self._alike[kind_of_slab]
        wanting = list(islice(self._short_orders.fitting(slab), 20))
        if not wanting:
            return self._alike.setdefault(kind_of_slab, self._why_unwanted(slab))
        order = max(wanting, key=lambda order: (self._is_in_time(slab, order), self._rank(order)))
        if not self._is_in_time(slab, order):
            return Reason(
                "not_ready",
                f"Not ready in time for order {order.order_id}: {self._too_late(slab, order)}.",
            )
        kind, text = self._why_not_added(slab, order)
        if kind == "not_tried" and order.order_id in self._tried:
            kind, text = self._tried[order.order_id]
        return Reason(kind, f"It fits order {order.order_id}, which is short. {text}")

    def _why_unwanted(self, slab: Slab) -> Reason:
        if fitting := [order.order_id for order in islice(self.orders.fitting(slab), 4)]:
            named = ", ".join(fitting[:3]) + (" and others" if len(fitting) > 3 else "")
            return Reason("orders_complete", f"Every order that it fits is complete: {named}.")
        if slab.firm and slab.order_id not in self.problem.order_book:
            return Reason("no_fit", "No order fits: it is firm, and not for an order in the order book.")
        miss = self.orders.nearest_miss(slab)
        return Reason(
            "no_fit",
            f"No order fits. Nearest is order {miss.order.order_id}: {missed_by(miss)}."
            if miss
            else "There is no open order.",
        )

    def _why_short(self, outcome: OrderOutcome) -> Reason:
        order, problem = outcome.order, self.problem
        if are_due_dates_hard(problem) and not problem.due_s(order):
            return Reason("overdue", "It was due before this plan starts, and plan.due_dates is hard.")
        free = list(islice(self._free_slabs.fitting(order), MOST_LOOKED_AT))
        if ready := [slab for slab in free if self._is_in_time(slab, order)]:
            slab = min(ready, key=lambda slab: (problem.ready_s(slab), abs(problem.coil_t(slab) - outcome.short_t)))
            kind, text = self._why_not_added(slab, order)
            self._tried[order.order_id] = Reason(kind, f"Slab {slab.slab_id} fits and is free. {text}")
            return self._tried[order.order_id]
        if free:
            slab = min(free, key=problem.ready_s)
            first = f"Its free slabs are not ready in time. The first is {slab.slab_id}"
            return Reason("not_ready", f"{first}: {self._too_late(slab, order)}.")
        if held := [slab.slab_id for slab in self._held_slabs.fitting(order) if self._is_in_time(slab, order)]:
            subject = (
                f"Slab {held[0]} would fit, but is" if len(held) == 1 else f"Slabs {some(held)} would fit, but are"
            )
            return Reason("on_hold", f"{subject} on hold. No free slab fits.")
        fitting = list(islice(self.slabs.fitting(order), MOST_LOOKED_AT + len(outcome.coils)))
        rivals = [self.coil_of[slab.slab_id].order.order_id for slab in fitting]
        if rivals := [order_id for order_id in rivals if order_id != order.order_id]:
            return Reason(
                "slabs_taken",
                f"No slab that fits is left; some went to other orders: {some(rivals)}.",
            )
        opening = f"It has {count(len(fitting), 'slab')}, and no other fits." if fitting else "No slab fits."
        miss = (self._free_slabs if fitting else self.slabs).nearest_miss(order)
        return Reason(
            "no_fit", f"{opening} Nearest is slab {miss.slab.slab_id}: {missed_by(miss)}." if miss else opening
        )

    def _why_late(self, outcome: OrderOutcome) -> Reason:
        problem, due_s = self.problem, self.problem.due_s(outcome.order)
        last = max(outcome.coils, key=lambda coil: coil.late_s)
        roll_s = last.end_s - last.start_s
        if roll_s > due_s:
            return Reason("overdue", "Late: it was due before a coil could be rolled in this plan.")
        late = f"Late by {duration(last.late_s)}:"
        if problem.earliest_s(last.slab, last.order) + roll_s > due_s:
            readiness = self._readiness(last.slab, last.order)
            return Reason("not_ready", f"{late} slab {last.slab.slab_id} is not ready in time; {readiness}.")
        unit = self.evaluation.units[last.unit - 1]
        place = f"its last coil is at position {last.position} of unit {unit.number}"
        return Reason("mill_busy", f"{late} {place}, which starts {time_text(problem.moment(unit.start_s))}.")

    def _why_not_added(self, slab: Slab, order: Order) -> Reason:
        if not self.trials.has_time(slab, order):
            return Reason("no_room", f"There is no room in the horizon: the mill is busy until it ends, {self._end}.")
        if not self.trials.has_room(slab, order):
            return Reason("no_room", "There is no room in the horizon for another unit, and every unit is full.")
        trials = self.trials.of(slab, order)
        if not trials:
            spare = f"{max(0, self.trials.spare_s) / 60:,.0f} minutes"
            return Reason("not_tried", f"The search left it out, with {spare} of the mill to spare; explain tries it.")
        allowed = [trial for trial in trials if not trial.broken]
        if not allowed:
            return _why_barred(trials)
        best = min(allowed, key=lambda trial: trial.change)
        if best.change < -0.005:
            advice = "search for longer, or keep fewer units"
            return Reason("could_add", f"Rolling it {best.where} would save {-best.change:,.2f}; {advice}.")
        text = f"Rolling this one coil {best.where} would cost {best.change:,.2f} more than it saves"
        within = [trial for trial in trials if not trial.is_new_unit]
        barred = within and all(trial.broken for trial in within)
        return Reason("too_costly", f"{text}; {_least_broken(within)}." if barred else f"{text}.")

    def _rank(self, order: Order) -> tuple[bool, float]:
        is_known = order.order_id in self._tried and self._tried[order.order_id].kind != "not_tried"
        return is_known, order.priority * urgency(self.problem, order)

    def _is_in_time(self, slab: Slab, order: Order) -> bool:
        return self.problem.earliest_s(slab, order) + self.problem.roll_time_s(slab, order) <= self._deadline_s(order)

    def _deadline_s(self, order: Order) -> float:
        hard = are_due_dates_hard(self.problem)
        return min(self.problem.horizon_s, self.problem.due_s(order)) if hard else self.problem.horizon_s

    def _too_late(self, slab: Slab, order: Order) -> str:
        by_s = self._deadline_s(order)
        what = "the plan's end" if by_s == self.problem.horizon_s else "the order's hard due time"
        return (
            f"{self._readiness(slab, order)}, and its coil must end by {what}, {time_text(self.problem.moment(by_s))}"
        )

    def _readiness(self, slab: Slab, order: Order | None = None) -> str:
        if order and order.not_before and self.problem.not_before_s(order) > self.problem.ready_s(slab):
            return f"the order's not_before holds it until {time_text(order.not_before)}"
        return f"it is ready to roll {time_text(self.problem.moment(self.problem.ready_s(slab)))}"


def _why_barred(trials: list[Trial]) -> Reason:
    alone, within = ([trial for trial in trials if trial.is_new_unit == is_new] for is_new in (True, False))
    tried = ", and ".join(_least_broken(each) for each in (within, alone) if each)
    if all("horizon" in trial.broken for trial in alone):
        return Reason("no_room", f"No room was found in the horizon: {tried}.")
    return Reason("no_place", f"No place was found that the rules allow: {tried}.")


def _least_broken(trials: list[Trial]) -> str:
    trial = min(trials, key=lambda each: len(each.broken))
    return f"{trial.where} it breaks {' and '.join(trial.broken)}"


def missed_by(miss: NearMiss) -> str:
    return "; ".join(
        f"{each.detail} ({each.rule}" + (")" if each.by is None else f", by {each.by:.3g})") for each in miss.misfits
    )
