"""How soon an order could be rolled, and what stands in the way of the date that is wished for, as data."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from slabplan.explain.caster import Caster
from slabplan.explain.obstacles import Obstacle, plain_obstacle, tried_obstacles
from slabplan.explain.patience import Patience
from slabplan.fitting.judging import LATER_S
from slabplan.fitting.layouts import Aim, Goal
from slabplan.fitting.proof import Payer, Proof
from slabplan.fitting.search import Attempt, Fitter, Given
from slabplan.fitting.supply import MOST_CAST
from slabplan.model.calendar import DAY_S
from slabplan.model.evaluator import evaluate
from slabplan.model.fit import fits
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab, SlabToCast
from slabplan.model.rules.due_date import are_due_dates_hard

#: The work for one goal, for an order of a few coils. The search for the soonest time has a share for each round.
USUAL_EFFORT, ROUND_SHARE, ROUNDS = 500_000, 0.25, 6
#: Only to be sooner than a time that is too late anyway, no more coils of other orders are moved than this.
MOST_MOVED_FOR_TIME = 12
_LONGEST_HORIZON_H = 100_000


class Longer(NamedTuple):
    """The answer under a longer horizon."""

    horizon_h: float
    attempt: Attempt
    proof: Proof


@dataclass(frozen=True)
class Answer:
    given: Given  # without the order, if it is a new one
    order: Order
    attempt: Attempt  # its proof is None if nothing was found
    obstacles: tuple[Obstacle, ...] = ()  # to the date wished for, or to any date
    give_way: tuple[Payer, ...] = ()  # for that date to be met
    longer: Longer | None = None

    @property
    def is_new(self) -> bool:
        return self.order.order_id not in self.given.problem.order_book

    @property
    def is_met(self) -> bool:
        """Where no date is wished for, any will do."""
        proof = self.attempt.proof
        return proof is not None and proof.done_s <= self.given.problem.clock.due_s(self.order)


def answer_for(given: Given, order: Order, *, displace: bool = False, unit: int | None = None) -> Answer:
    inquiry = _Inquiry(given, order, unit)
    attempt = inquiry.best(displace=displace)
    answer = Answer(given, order, attempt)
    if answer.is_met:
        return answer
    fitter, by_s = inquiry.fitter, inquiry.wish_s
    if obstacle := plain_obstacle(fitter, by_s, unit):
        answer = replace(answer, obstacles=(obstacle,))
    elif (forced := inquiry.forced).proof and not forced.proof.payers:
        return Answer(given, order, inquiry.as_booked(forced))
    else:
        payers = tuple(forced.proof.payers) if forced.proof else ()
        answer = replace(answer, obstacles=tried_obstacles(fitter, forced, by_s, unit), give_way=payers)
    if attempt.proof or unit:
        return answer
    lacks_slabs = any(each.kind == "slabs" for each in answer.obstacles)
    longer = _under_a_longer_horizon(inquiry, needs_caster=lacks_slabs)
    if longer and (within := inquiry.within_the_horizon(longer.attempt)):
        answer = replace(answer, attempt=within)
        return Answer(given, order, within) if answer.is_met else answer
    return replace(answer, longer=longer)


class _Inquiry:
    def __init__(self, given: Given, order: Order, unit: int | None) -> None:
        problem, clock = given.problem, given.problem.clock
        self.given, self.order, self._unit = given, order, unit
        self._has_wish, self.wish_s = order.due is not None, min(clock.due_s(order), clock.horizon_s)
        # A wish is no hard due time, but the time that is promised will be one.
        self._is_undated = order.order_id not in problem.order_book and are_due_dates_hard(problem)
        order = order.model_copy(update={"due": None}) if self._is_undated else order
        problem = problem if order.order_id in problem.order_book else replace(problem, orders=(*problem.orders, order))
        self.fitter = Fitter(given._replace(problem=problem), order, lambda *lack: _design(problem, *lack))
        space = self.fitter.space
        self.coils = math.ceil(order.quantity_t / space.usual_t)
        self._effort = USUAL_EFFORT * min(5, 1 + self.coils / 25) * (1 + len(space.coils) / 5000)
        self._cast_ready_s, self._may_cast = clock.cast_ready_s, clock.cast_ready_s < clock.horizon_s

    def best(self, *, displace: bool) -> Attempt:
        """Nobody pays, and nothing is cast, if the date can be met without."""
        if self._has_wish:
            for may_cast in (False, True)[: 1 + self._may_cast]:
                if (attempt := self._sparing(Goal(self.wish_s, may_cast=may_cast))).proof:
                    return self.as_booked(attempt)
            if self.wish_s > self._cast_ready_s and (attempt := self._before_the_caster(Goal(self.wish_s))).proof:
                return self.as_booked(attempt)
            if displace and self.forced.proof:
                return self.as_booked(self.forced)
        found = [self._soonest(aim) for aim in (Aim.HARMLESS, Aim.LEAST_HARM)[: 1 + displace]]
        return self.as_booked(min(found, key=lambda each: each.proof.done_s if each.proof else math.inf))

    @cached_property
    def forced(self) -> Attempt:
        """For the date wished for, whoever pays."""
        return self._attempt(Goal(self.wish_s, Aim.LEAST_HARM, self._may_cast), 0.7)

    def _attempt(self, goal: Goal, share: float = 1) -> Attempt:
        return self.fitter.attempt(replace(goal, unit=self._unit), share * self._effort)

    def _sparing(self, goal: Goal) -> Attempt:
        """Only tonnes count as paying, so a first answer may put a late order off by a day. Then another is sought."""
        first = self._attempt(goal)
        if not (first.proof and (later_s := max(first.proof.later_s.values(), default=0)) >= LATER_S):
            return first
        second = self._attempt(replace(goal, spares_the_late=True))
        return second if second.proof and max(second.proof.later_s.values(), default=0) < later_s else first

    def _before_the_caster(self, goal: Goal) -> Attempt:
        """A search that may cast for the order itself seldom tries slabs in hand, with new ones for their owners."""
        if not self._may_cast or plain_obstacle(self.fitter, self._cast_ready_s, self._unit):
            return Attempt(None)
        return self._sparing(replace(goal, by_s=self._cast_ready_s, may_cast=True))

    def _soonest(self, aim: Aim) -> Attempt:
        """By halving the time between the best that is found and the last that failed."""
        clock, space = self.given.problem.clock, self.fitter.space
        goal, failed_s = Goal(clock.horizon_s, aim, self._may_cast), self.wish_s if self._has_wish else 0
        if self._has_wish and failed_s >= goal.by_s:
            return Attempt(None)
        best = self._attempt(goal, 0.7)
        if best.proof and not space.is_small:
            own = len(space.coils_of(space.given, self.order.order_id))
            new_units = max(1, len(best.proof.plan.units) - len(self.given.plan.units))
            goal = replace(goal, most_moved=max(len(best.moved), MOST_MOVED_FOR_TIME + own), most_new_units=new_units)
        if failed_s < self._cast_ready_s < (best.proof.done_s if best.proof else goal.by_s):
            best = sooner if (sooner := self._before_the_caster(goal)).proof else best
        rounds = 0
        while best.proof and rounds < ROUNDS and best.proof.done_s - 1 > failed_s:
            is_last = rounds == ROUNDS - 1 or best.proof.done_s - failed_s <= 60  # times are promised to the minute
            by_s = best.proof.done_s - 1 if is_last else (failed_s + best.proof.done_s) // 2
            if plain_obstacle(self.fitter, by_s, self._unit):
                failed_s = by_s
                continue
            rounds += 1
            attempt = self._attempt(replace(goal, by_s=by_s), ROUND_SHARE)
            best, failed_s = (attempt, failed_s) if attempt.proof else (best, by_s)
        if (
            best.proof and len(best.proof.plan.units) > len(self.given.plan.units) + 1
        ):  # a round's work may be too little
            again = self._attempt(replace(goal, by_s=best.proof.done_s))
            return again if again.change < best.change else best
        return best

    def within_the_horizon(self, attempt: Attempt) -> Attempt | None:
        """What was found under a longer one may turn out not to need it."""
        if attempt.proof is None or attempt.proof.evaluation.units[-1].end_s > self.given.problem.clock.horizon_s:
            return None
        given = self.fitter.given
        proof = Proof.of(given.problem, attempt.proof.plan, self.order.order_id, given.plan, given.evaluation)
        is_kept = proof.keeps_its_word(given.freeze.coils, given.held_to) and not proof.payers
        return self.as_booked(attempt._replace(proof=proof)) if is_kept else None

    def as_booked(self, attempt: Attempt) -> Attempt:
        """Where due dates are hard, a new order is proven with the one that it can be booked with."""
        if not (self._is_undated and (proof := attempt.proof)):
            return attempt
        clock, order = proof.problem.clock, self.order
        if proof.done_s > clock.due_s(order):
            order = order.model_copy(update={"due": clock.moment(60 * math.ceil(proof.done_s / 60))})
        problem = replace(proof.problem, orders=(*proof.problem.orders[:-1], order))
        return attempt._replace(proof=replace(proof, problem=problem, evaluation=evaluate(problem, proof.plan)))


def _under_a_longer_horizon(inquiry: _Inquiry, *, needs_caster: bool) -> Longer | None:
    """In whole days. It gives the order twice its time after the present one, or after the caster could deliver."""
    given, order, clock = inquiry.given, inquiry.order, inquiry.given.problem.clock
    rolling_s = inquiry.coils * (clock.order_roll_time_s(order) or clock.usual_roll_time_s) + 4 * clock.roll_change_s
    cast_s = clock.cast_ready_s + clock.order_reheat_s(order) if needs_caster else 0
    until_s = max(clock.horizon_s, cast_s, clock.not_before_s(order))
    horizon_h = 24 * math.ceil((until_s + 2 * rolling_s + 1) / DAY_S)
    if horizon_h > _LONGEST_HORIZON_H or inquiry.coils > MOST_CAST:
        return None
    problem = replace(given.problem, settings=given.problem.settings.changed("plan.horizon_h", horizon_h))
    longer = given._replace(problem=problem, evaluation=evaluate(problem, given.plan))
    attempt = _Inquiry(longer, order, None).best(displace=False)
    return Longer(horizon_h, attempt, attempt.proof) if attempt.proof else None


def _design(problem: Problem, order: Order, lacking_t: float) -> Slab | None:
    for kind, _ in Caster(problem, {order.order_id: lacking_t}, Patience(timer=float)).fewest_kinds():
        slab = SlabToCast(slab_id="to cast", available_at=problem.clock.moment(problem.clock.lead_s), **kind._asdict())
        return slab if fits(problem, slab, order) else None
    return None
