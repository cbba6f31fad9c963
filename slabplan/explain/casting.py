"""The slabs to ask the caster for, so that the orders that lack any can be made."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime
from itertools import islice
from typing import NamedTuple

from slabplan.model.catalogue import FIT_RULES
from slabplan.model.evaluation import Evaluation
from slabplan.model.limits import TOLERANCE, exceeds
from slabplan.model.matching import SlabIndex
from slabplan.model.own_rules.cells import column_key, is_of_slab, model_field
from slabplan.model.own_rules.kinds import MatchRule
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab, grade_key
from slabplan.model.rules.allocation import allocation_cost
from slabplan.model.rules.fulfilment import tolerance_t
from slabplan.model.rules.hold import released

#: Of the weights that the yard has most of in one section, so many are tried for every order.
USUAL_WEIGHTS = 5


class SlabKind(NamedTuple):
    grade: str
    width_mm: float
    thickness_mm: float
    weight_t: float

    def slab(self) -> Slab:
        return Slab(slab_id="to cast", **self._asdict())


class Request(NamedTuple):
    """`kind` is None for orders that no size in the yard list would fit."""

    kind: SlabKind | None
    slabs: dict[str, int]  # by order id
    needed_by: datetime | None  # as available_at


def casting_requests(problem: Problem, evaluation: Evaluation) -> list[Request]:
    """The kind that serves most orders is taken first, and so on, so that there are few."""
    lacking_t = _lacking_tonnes(problem, evaluation)
    caster = _Caster(problem) if lacking_t else None
    orders = {order_id: problem.order_book[order_id] for order_id in lacking_t}
    served = caster.offers([(orders[order_id], tonnes) for order_id, tonnes in lacking_t.items()]) if caster else {}
    requests = []
    while served:
        kind = min(served, key=lambda each: (-len(served[each]), sum(cost for _, cost in served[each].values()), each))
        slabs = {order_id: number for order_id, (number, _) in served[kind].items()}
        requests.append(
            Request(kind, slabs, _needed_by(problem, kind, [orders.pop(order_id) for order_id in slabs], slabs))
        )
        left = {each: {key: offer for key, offer in offers.items() if key in orders} for each, offers in served.items()}
        served = {each: offers for each, offers in left.items() if offers}
    requests.sort(key=lambda request: request.needed_by or datetime.max)
    return [*requests, Request(None, dict.fromkeys(orders, 0), None)] if orders else requests


def _lacking_tonnes(problem: Problem, evaluation: Evaluation) -> dict[str, float]:
    """What each order would still lack if it got the slabs that are left, held and late ones too."""
    short = [outcome for outcome in evaluation.orders if outcome.short_t]
    left = SlabIndex(
        problem,
        (released(slab) for slab in evaluation.unrolled if short),
    )
    taken: set[str] = set()
    lacking_t = {}
    for outcome in sorted(short, key=lambda each: len(list(islice(left.fitting(each.order), 50)))):
        tonnes, allowed_t = outcome.short_t, tolerance_t(problem, outcome.order)
        for slab in left.fitting(outcome.order):
            if not exceeds(tonnes, allowed_t):
                break
            if slab.slab_id not in taken:
                taken.add(slab.slab_id)
                tonnes -= problem.coil_t(slab)
        if exceeds(tonnes, allowed_t):
            lacking_t[outcome.order.order_id] = tonnes
    return lacking_t


def _needed_by(problem: Problem, kind: SlabKind, orders: list[Order], slabs: dict[str, int]) -> datetime | None:
    """In time to be heated from cold and rolled by the first due time."""
    clock, slab = problem.clock, kind.slab()
    latest_s = [
        clock.furnace_by_s(
            clock.latest_start_s(int(due_s), slabs[order.order_id] * clock.roll_time_s(slab, order)),
            order,
            hot=False,
            at_hand=problem.start,
        )
        for order in orders
        if math.isfinite(due_s := clock.due_s(order))
    ]
    return clock.moment(min(latest_s)) if latest_s else None


#: By order id, how many slabs it takes and what they cost it.
_Offers = dict[str, tuple[int, float]]


class _Caster:
    """It makes the sections that the yard has, in any length from the yard's shortest to its longest."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._weights: dict[tuple[float, float], Counter[float]] = defaultdict(Counter)
        for slab in problem.slabs:
            self._weights[slab.width_mm, slab.thickness_mm][round(slab.weight_t, 1)] += 1
        self._grades = {grade_key(slab.grade): slab.grade for slab in problem.slabs}
        self._lengths = [slab.weight_t / slab.width_mm / slab.thickness_mm for slab in problem.slabs]
        self._lengths = [min(self._lengths), max(self._lengths)] if self._lengths else []

    def offers(self, wants: list[tuple[Order, float]]) -> dict[SlabKind, _Offers]:
        """Each order proposes kinds, and is then offered every kind that suits it about as well as its best."""
        kinds = {kind: kind.slab() for order, tonnes in wants for kind in self._proposals(order, tonnes)}
        by_section = defaultdict(list)
        for kind in kinds:
            by_section[kind[:3]].append(kind)
        served: dict[SlabKind, _Offers] = defaultdict(dict)
        for order, tonnes in wants:
            near = (kind for section in self._sections(order) for kind in by_section[section])
            fitting = {kind: self._number(kind, order, tonnes) for kind in near if self._fits(kinds[kind], order)}
            least_excess_t = min((excess_t for _, excess_t in fitting.values()), default=0)
            for kind, (number, excess_t) in fitting.items():
                if excess_t <= least_excess_t + TOLERANCE:
                    served[kind][order.order_id] = number, number * allocation_cost(self._problem, kinds[kind], order)
        return served

    def _sections(self, order: Order) -> list[tuple[str, float, float]]:
        """With the grades in the yard that make the order, or else with any that would."""
        settings, own = self._problem.settings, grade_key(order.grade)
        listed = [grade for grade, row in settings.grades.items() if own in map(grade_key, row)]
        grades = [self._grades[key] for key in dict.fromkeys(map(grade_key, (own, *listed))) if key in self._grades]
        least_mm = order.width_mm - settings.allocation.max_width_spread_mm - TOLERANCE
        most_mm = order.width_mm + settings.allocation.max_width_reduction_mm + TOLERANCE
        sizes = [size for size in self._weights if least_mm <= size[0] <= most_mm]
        return [(grade, *size) for grade in grades or listed or [order.grade] for size in sizes]

    def _proposals(self, order: Order, tonnes: float) -> Iterator[SlabKind]:
        to_slab = 1 / self._problem.settings.mill.coil_yield
        for grade, width_mm, thickness_mm in self._sections(order):
            lightest, heaviest = (length * width_mm * thickness_mm for length in self._lengths)
            lightest = math.ceil(10 * max(lightest, (order.min_coil_t or 0) * to_slab) - TOLERANCE) / 10
            heaviest = math.floor(10 * min(heaviest, (order.max_coil_t or math.inf) * to_slab) + TOLERANCE) / 10
            weights = [weight for weight, _ in self._weights[width_mm, thickness_mm].most_common(USUAL_WEIGHTS)]
            if 0 < lightest <= heaviest:
                fewest = math.ceil(tonnes * to_slab / heaviest)
                evenly = (round(tonnes * to_slab / number, 1) for number in (fewest, max(1, fewest - 1)))
                weights += [min(heaviest, max(lightest, weight)) for weight in evenly]
            yield from (SlabKind(grade, width_mm, thickness_mm, weight) for weight in weights if weight > 0)

    def _fits(self, slab: Slab, order: Order) -> bool:
        """A need on a slab's own column, such as that it be scarfed, is left to whoever orders it."""
        own = (rule for rule in self._problem.rulebook.matches if rule.is_hard and not needs_own_columns(rule))
        book = self._problem.rulebook
        is_barred = any(book.is_unmet(rule, book.cells(order) + book.cells(slab)) for rule in own)
        return not is_barred and not any(rule.check(self._problem, slab, order) for rule in FIT_RULES)

    def _number(self, kind: SlabKind, order: Order, tonnes: float) -> tuple[int, float]:
        """How many complete the order, and the excess past its tolerance."""
        coil_t, allowed_t = kind.weight_t * self._problem.settings.mill.coil_yield, tolerance_t(self._problem, order)
        number = max(1, math.ceil((tonnes - allowed_t) / coil_t))
        return number, max(0, number * coil_t - tonnes - allowed_t)


def needs_own_columns(rule: MatchRule) -> bool:
    return any(is_of_slab(key) and not model_field(key) for key in map(column_key, rule.need))
