"""Finds why an order is short or late, and why a slab is not rolled. Each reason is checked, not guessed.

No answer depends on what was asked before it.
"""

from dataclasses import replace
from functools import cached_property
from itertools import islice

from slabplan.explain import reasons
from slabplan.explain.patience import Patience
from slabplan.explain.reasons import Deadline, Readiness, Reason
from slabplan.explain.safe_times import safe_times
from slabplan.explain.trials import Trial, Trials
from slabplan.model.alike import slab_fit_key
from slabplan.model.evaluation import Evaluation, OrderOutcome, RolledCoil
from slabplan.model.fit import fits, misfits
from slabplan.model.matching import NearMiss, OrderIndex, SlabIndex
from slabplan.model.plan import Plan
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.rules.due_date import are_due_dates_hard
from slabplan.model.rules.fulfilment import urgency
from slabplan.model.rules.hold import released
from slabplan.model.rules.lateness import is_due

#: Of the slabs that fit an order.
MOST_LOOKED_AT = 500
#: Of those that only a rule of the mill's own bars.
MOST_BARRED = 20
#: The coils that may be scored for a whole plan's reasons, which takes about a second.
USUAL_EFFORT = 50_000
#: The places within units at which a coil is tried: for a whole plan, and for one question.
FEW_PLACES, MANY_PLACES = 3, 25


class Diagnosis:
    def __init__(
        self,
        problem: Problem,
        plan: Plan,
        evaluation: Evaluation,
        effort: float = USUAL_EFFORT,
        patience: Patience | None = None,
    ) -> None:
        self.problem, self.evaluation, self._plan, self._effort = problem, evaluation, plan, effort
        self._clock, self._patience = problem.clock, patience or Patience()

    @property
    def is_cut_short(self) -> bool:
        _ = self.of_slabs
        return self._patience.ran_out

    @cached_property
    def orders_by_harm(self) -> list[OrderOutcome]:
        """Those that are due and short come first, and then the costliest, and then those at risk."""

        def harm(outcome: OrderOutcome) -> tuple[bool, float, bool]:
            times = safe_times(self.problem, outcome)
            is_overdue = not outcome.is_complete and is_due(self.problem, outcome.order)
            return is_overdue, outcome.fulfilment_cost + outcome.lateness_cost, bool(times and times.is_at_risk)

        return sorted(self.evaluation.orders, key=harm, reverse=True)

    @property
    def of_orders(self) -> dict[str, list[Reason]]:
        """For every order, by id. The effort goes to the worst first."""
        return self._orders_pass[0]

    @cached_property
    def of_slabs(self) -> dict[str, Reason]:
        """For every slab that is not rolled, by id, with the effort that the orders have left."""
        of_orders, effort_left = self._orders_pass
        trials, fit_key = self._trials(effort_left, FEW_PLACES), slab_fit_key(self.problem)
        tried = {key: why[0] for key, why in of_orders.items() if why and isinstance(why[0], reasons.FreeSlab)}
        unwanted: dict[object, Reason | None] = {}
        found = {}
        for slab in self.evaluation.unrolled:
            why = self._why_unavailable(slab) or (reasons.CutShort("not_tried") if self._patience.is_over() else None)
            if why is None and (key := fit_key(slab)) not in unwanted:
                unwanted[key] = self._why_unwanted(slab)
            found[slab.slab_id] = why or unwanted[key] or self._why_passed_over(slab, trials, tried)
        return found

    def of_order(self, outcome: OrderOutcome) -> list[Reason]:
        """Why it is short, then why it is late; nothing for one that is neither. It tries many places."""
        return self._of_order(outcome, self._trials(self._effort, MANY_PLACES))

    def of_slab(self, slab: Slab) -> Reason:
        """Why it is not rolled. It tries many places."""
        trials = self._trials(self._effort, MANY_PLACES)
        return self._why_unavailable(slab) or self._why_unwanted(slab) or self._why_passed_over(slab, trials, {})

    def nearest_slab(self, order: Order) -> NearMiss | None:
        """Among the free slabs that do not fit it, and would be in time."""
        problem = self.problem
        free = (slab for slab in self.evaluation.unrolled if self._is_in_time(slab, order))
        return SlabIndex(problem, [slab for slab in free if not fits(problem, slab, order)]).nearest_miss(order)

    def nearest_order(self, slab: Slab) -> NearMiss | None:
        """Among the short orders that it does not fit, and would be in time for."""
        short = (each.order for each in self.evaluation.orders if not each.is_complete)
        misses = [order for order in short if self._is_in_time(slab, order) and not fits(self.problem, slab, order)]
        return OrderIndex(self.problem, misses).nearest_miss(slab)

    @cached_property
    def coil_of(self) -> dict[str, RolledCoil]:
        return {coil.slab.slab_id: coil for coil in self.evaluation.coils}

    @cached_property
    def not_due_t(self) -> float:
        """What the plan rolls for orders that are due only after it ends, but for what is frozen."""
        coils = self.evaluation.coils
        return sum(coil.coil_t for coil in coils if not (coil.is_frozen or is_due(self.problem, coil.order)))

    @cached_property
    def slabs(self) -> SlabIndex:
        return SlabIndex(self.problem, self.problem.slabs)

    @cached_property
    def orders(self) -> OrderIndex:
        return OrderIndex(self.problem, self.problem.order_book.values())

    @cached_property
    def _free_slabs(self) -> SlabIndex:
        return SlabIndex(
            self.problem, (slab for slab in self.evaluation.unrolled if slab.slab_id not in self._plan.kept_out)
        )

    @cached_property
    def _free_but_for_rules(self) -> SlabIndex | None:
        return SlabIndex(self._without_matches, self.evaluation.unrolled) if self._without_matches else None

    @cached_property
    def _all_but_for_rules(self) -> SlabIndex | None:
        return SlabIndex(self._without_matches, self.problem.slabs) if self._without_matches else None

    @cached_property
    def _without_matches(self) -> Problem | None:
        """None if the mill has no hard rule on which slab may make which order."""
        hard, settings = [rule for rule in self.problem.rulebook.matches if rule.is_hard], self.problem.settings
        return replace(self.problem, settings=settings.with_rules(())) if hard else None

    @cached_property
    def _held_slabs(self) -> SlabIndex:
        """As they would be if they were released."""
        return SlabIndex(self.problem, (released(slab) for slab in self.evaluation.unrolled if slab.hold))

    @cached_property
    def _short_orders(self) -> OrderIndex:
        return OrderIndex(self.problem, (each.order for each in self.evaluation.orders if not each.is_complete))

    @cached_property
    def _orders_pass(self) -> tuple[dict[str, list[Reason]], float]:
        trials = self._trials(self._effort, FEW_PLACES)
        found = {
            each.order.order_id: self._of_order(each, None if each.short_t and self._patience.is_over() else trials)
            for each in self.orders_by_harm
        }
        return found, trials.effort

    def _trials(self, effort: float, places: int) -> Trials:
        return Trials(self.problem, self._plan, self.evaluation, effort, places)

    def _of_order(self, outcome: OrderOutcome, trials: Trials | None) -> list[Reason]:
        """With no trials, there is no time left to find out why it is short."""
        found = list[Reason]()
        if not outcome.is_complete:
            found.append(self._why_short(outcome, trials) if trials else reasons.CutShort("not_tried"))
        return [*found, self._why_late(outcome)] if outcome.late_t else found

    def _why_short(self, outcome: OrderOutcome, trials: Trials) -> Reason:
        order, problem, clock = outcome.order, self.problem, self._clock
        if are_due_dates_hard(problem) and not clock.due_s(order):
            return reasons.DueBeforeStart("overdue")
        free = list(islice(self._free_slabs.fitting(order), MOST_LOOKED_AT))
        if ready := [slab for slab in free if self._is_in_time(slab, order)]:
            slab = min(ready, key=lambda slab: (clock.ready_s(slab), abs(problem.coil_t(slab) - outcome.short_t)))
            obstacle = self._why_not_added(slab, order, trials)
            return reasons.FreeSlab(obstacle.kind, slab.slab_id, obstacle)
        if free:
            slab = min(free, key=clock.ready_s)
            if not self._is_in_time(slab, order, but_for_stops=True):
                times = self._readiness(slab, order), self._deadline(order)
                return reasons.FreeSlabsTooLate("not_ready", slab.slab_id, *times)
            return reasons.FreeSlab("no_room", slab.slab_id, self._stopped(slab, order))
        if held := tuple(slab.slab_id for slab in self._held_slabs.fitting(order) if self._is_in_time(slab, order)):
            return reasons.SlabsOnHold("on_hold", held)
        kept_out = (problem.slab_by_id[slab_id] for slab_id in self._plan.kept_out.keys() & problem.slab_by_id.keys())
        if deleted := sorted(slab.slab_id for slab in kept_out if fits(problem, slab, order)):
            return reasons.SlabsKeptOut("on_hold", tuple(deleted))
        fitting = list(islice(self.slabs.fitting(order), MOST_LOOKED_AT + len(outcome.coils)))
        if miss := self._barred_by_own_rule(order, self._free_but_for_rules if fitting else self._all_but_for_rules):
            return reasons.BarredByOwnRule("no_fit", miss)
        takers = (self.coil_of[slab.slab_id].order.order_id for slab in fitting)
        if rivals := tuple(dict.fromkeys(order_id for order_id in takers if order_id != order.order_id)):
            return reasons.SlabsTaken("slabs_taken", rivals)
        return reasons.NoSlabFits("no_fit", len(fitting), None if fitting else self.slabs.nearest_miss(order))

    def _barred_by_own_rule(self, order: Order, slabs: SlabIndex | None) -> NearMiss | None:
        in_time = (slab for slab in slabs.fitting(order) if self._is_in_time(slab, order)) if slabs else ()
        misses = (
            NearMiss(slab, order, tuple(misfits(self.problem, slab, order))) for slab in islice(in_time, MOST_BARRED)
        )
        return min((miss for miss in misses if miss.misfits), key=lambda miss: miss.distance, default=None)

    def _why_late(self, outcome: OrderOutcome) -> Reason:
        clock, due_s = self._clock, self._clock.due_s(outcome.order)
        last = max(outcome.coils, key=lambda coil: coil.late_s)
        roll_s = last.end_s - last.start_s
        first_s = clock.clear_of_stops(self._plan.state.free_at_s, roll_s)
        if first_s + roll_s > due_s:
            return reasons.DueTooSoon("overdue", clock.moment(first_s) if roll_s <= due_s else None)
        if clock.earliest_s(last.slab, last.order) + roll_s > due_s:
            readiness = self._readiness(last.slab, last.order)
            return reasons.LateSlab("not_ready", last.late_s, last.slab.slab_id, readiness)
        start = clock.moment(self.evaluation.units[last.unit - 1].start_s)
        return reasons.LatePlace("mill_busy", last.late_s, last.unit, last.position, start)

    def _why_unavailable(self, slab: Slab) -> Reason | None:
        clock = self._clock
        if slab.hold:
            return reasons.SlabOnHold("on_hold")
        if slab.slab_id in self._plan.kept_out:
            return reasons.SlabKeptOut("on_hold")
        if clock.ready_s(slab) >= clock.horizon_s:
            return reasons.SlabTooLate("not_ready", self._readiness(slab), Deadline(clock.end, False))
        return None

    def _why_unwanted(self, slab: Slab) -> Reason | None:
        if next(self._short_orders.fitting(slab), None):
            return None
        if fitting := tuple(order.order_id for order in islice(self.orders.fitting(slab), 4)):
            return reasons.OrdersComplete("orders_complete", fitting)
        if slab.firm and slab.order_id not in self.problem.order_book:
            return reasons.FirmForNoOrder("no_fit")
        return reasons.NoOrderFits("no_fit", self.orders.nearest_miss(slab))

    def _why_passed_over(self, slab: Slab, trials: Trials, tried: dict[str, reasons.FreeSlab]) -> Reason:
        """Once the trials are spent, what was `tried` for an order with another slab stands in."""

        def rank(order: Order) -> tuple[bool, bool, float]:
            is_known = order.order_id in tried and tried[order.order_id].kind != "not_tried"
            return self._is_in_time(slab, order), is_known, order.priority * urgency(self.problem, order)

        order = max(islice(self._short_orders.fitting(slab), 20), key=rank)
        if not self._is_in_time(slab, order, but_for_stops=True):
            return reasons.SlabTooLate("not_ready", self._readiness(slab, order), self._deadline(order), order.order_id)
        obstacle = (
            self._why_not_added(slab, order, trials) if self._is_in_time(slab, order) else self._stopped(slab, order)
        )
        if obstacle.kind == "not_tried":
            obstacle = tried.get(order.order_id, obstacle)
        return reasons.ShortOrder(obstacle.kind, order.order_id, obstacle)

    def _why_not_added(self, slab: Slab, order: Order, trials: Trials) -> Reason:
        reason = self._tried(slab, order, trials)
        if reason.kind != "no_room" or not is_due(self.problem, order) or not self.not_due_t:
            return reason
        tried = reason.trials if isinstance(reason, reasons.Barred) else ()
        return reasons.Outranked("no_room", self.not_due_t, tuple(each for each in tried if not each.is_new_unit))

    def _tried(self, slab: Slab, order: Order, trials: Trials) -> Reason:
        if not trials.has_time(slab, order):
            return reasons.MillBusy("no_room", self._clock.end)
        if not trials.has_room(slab, order):
            return reasons.UnitsFull("no_room")
        made = trials.of(slab, order)
        if not made:
            return reasons.NotTried("not_tried", max(0, trials.spare_s))
        alone, within = ([trial for trial in made if trial.is_new_unit == is_new] for is_new in (True, False))
        if all(trial.broken for trial in made):
            nearest = tuple(_least_broken(each) for each in (within, alone) if each)
            return reasons.Barred("no_room" if all("horizon" in each.broken for each in alone) else "no_place", nearest)
        best = min((trial for trial in made if not trial.broken), key=lambda trial: trial.change)
        if best.change < -0.005:
            return reasons.Priced("could_add", best)
        is_barred = within and all(trial.broken for trial in within)
        return reasons.Priced("too_costly", best, _least_broken(within) if is_barred else None)

    def _is_in_time(self, slab: Slab, order: Order, *, but_for_stops: bool = False) -> bool:
        start_s, roll_s = self._clock.earliest_s(slab, order), self._clock.roll_time_s(slab, order)
        start_s = start_s if but_for_stops else self._clock.clear_of_stops(start_s, roll_s)
        return start_s + roll_s <= self._deadline_s(order)

    def _stopped(self, slab: Slab, order: Order) -> Reason:
        clock = self._clock
        until_s = clock.clear_of_stops(clock.earliest_s(slab, order), clock.roll_time_s(slab, order))
        return reasons.MillStopped("no_room", clock.moment(until_s), self._deadline(order))

    def _deadline_s(self, order: Order) -> float:
        horizon_s = self._clock.horizon_s
        return min(horizon_s, self._clock.due_s(order)) if are_due_dates_hard(self.problem) else horizon_s

    def _deadline(self, order: Order) -> Deadline:
        by_s = self._deadline_s(order)
        return Deadline(self._clock.moment(by_s), by_s < self._clock.horizon_s)

    def _readiness(self, slab: Slab, order: Order | None = None) -> Readiness:
        ready_s = self._clock.reheated_s(slab, order) if order else self._clock.ready_s(slab)
        start_s = self._clock.earliest_s(slab, order) if order else ready_s
        return Readiness(self._clock.moment(start_s), is_not_before=start_s > ready_s)


def _least_broken(trials: list[Trial]) -> Trial:
    return min(trials, key=lambda each: len(each.broken))
