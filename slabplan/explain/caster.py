"""The kinds of slab that the caster could make for the orders that lack some, and the fewest that serve them all."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from slabplan.explain.patience import Patience
from slabplan.model.catalogue import FIT_RULES
from slabplan.model.limits import TOLERANCE
from slabplan.model.own_rules.cells import column_key, is_of_slab, model_field
from slabplan.model.own_rules.kinds import MatchRule
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab, grade_key
from slabplan.model.rules.allocation import allocation_cost
from slabplan.model.rules.fulfilment import tolerance_t

#: An order is offered so many of the yard's commonest sections that fit it, in so many of their commonest weights.
USUAL_SECTIONS, USUAL_WEIGHTS = 8, 5
#: Of the kinds that serve equally many orders, so many are priced, each on so many of those orders.
KINDS_PRICED, ORDERS_PRICED = 60, 4
#: A new width is a multiple of so many mm. It and a new length lie at most this factor outside the yard's.
WIDTH_STEP_MM, STRETCH = 10, 1.25

Section = tuple[str, float, float]  # grade, width and thickness
Numbers = NDArray[np.float64]


class SlabKind(NamedTuple):
    grade: str
    width_mm: float
    thickness_mm: float
    weight_t: float

    def slab(self) -> Slab:
        return Slab(slab_id="to cast", **self._asdict())


class _Offers:
    """Of one section: a row for each order that it fits, and a column for each weight that one of them proposed."""

    def __init__(self, wants: list[int], weights: set[float]) -> None:
        self.wants, self.weights = np.array(wants), np.array(sorted(weights))
        self.row_of = {want: row for row, want in enumerate(wants)}
        self.serves = np.zeros((len(wants), len(weights)), bool)
        self.served = np.zeros(len(weights), int)

    def withdraw(self, want: int) -> None:
        self.served -= self.serves[self.row_of[want]]
        self.serves[self.row_of[want]] = False


class Caster:
    """It makes the sections that the yard has, in any length from the yard's shortest to its longest.

    An order that none of those fits gets a slab of its own width and weight, in one of the yard's thicknesses.
    """

    def __init__(self, problem: Problem, lacking_t: Mapping[str, float], patience: Patience) -> None:
        self._problem, self._patience, self._yield = problem, patience, problem.settings.mill.coil_yield
        self._orders = [problem.order_book[order_id] for order_id in lacking_t]
        self._lacking_t = np.array(list(lacking_t.values()))
        self._allowed_t = np.array([tolerance_t(problem, order) for order in self._orders])
        weights: dict[tuple[float, float], Counter[float]] = defaultdict(Counter)
        for slab in problem.slabs:
            weights[slab.width_mm, slab.thickness_mm][round(slab.weight_t, 1)] += 1
        # Of equally common ones, the widest serve most orders.
        sizes = sorted(weights, key=lambda size: (weights[size].total(), size), reverse=True)
        self._usual = {size: [weight for weight, _ in weights[size].most_common(USUAL_WEIGHTS)] for size in sizes}
        self._grades = {grade_key(slab.grade): slab.grade for slab in problem.slabs}
        self._lengths = _lengths(problem)
        self._matches = [rule for rule in problem.rulebook.matches if rule.is_hard and not needs_own_columns(rule)]
        self._slabs: dict[SlabKind, Slab] = {}
        self._makers: dict[str, list[str]] = {}

    def fewest_kinds(self) -> Iterator[tuple[SlabKind, dict[str, int]]]:
        """The kind that serves most orders is taken first, and so on. Each has its number of slabs by order id."""
        offers, sections_of = self._offers()
        most = {section: int(each.served.max()) for section, each in offers.items()}
        while (best := max(most.values(), default=0)) and not self._patience.is_over():
            tied = [
                (section, int(column))
                for section in sorted(most)
                if most[section] == best
                for column in np.flatnonzero(offers[section].served == best)
            ]
            sample = tied[:: math.ceil(len(tied) / KINDS_PRICED)]
            section, column = min(sample, key=lambda each: self._price(each[0], offers[each[0]], each[1]))
            own, slabs, touched = offers[section], {}, {section}
            kind = SlabKind(*section, float(own.weights[column]))
            for want in own.wants[own.serves[:, column]].tolist():
                if self._fits(kind, self._orders[want]):  # a mill's own rule may bar this weight
                    slabs[self._orders[want].order_id] = int(self._numbers(want, kind.weight_t))
                    touched.update(sections_of[want])
                    for each in sections_of[want]:
                        offers[each].withdraw(want)
            own.serves[:, column], own.served[column] = False, 0
            most |= {each: int(offers[each].served.max()) for each in touched}
            if slabs:
                yield kind, slabs

    def _offers(self) -> tuple[dict[Section, _Offers], list[list[Section]]]:
        """Each order proposes weights, and is then offered every kind that suits it as well as its best."""
        wants, weights, sections_of = defaultdict(list), defaultdict[Section, set[float]](set), list[list[Section]]()
        for want in range(len(self._orders)):
            proposals = {} if self._patience.is_over() else self._sections_for(want)
            sections_of.append(list(proposals))
            for section, proposed in proposals.items():
                wants[section].append(want)
                weights[section].update(proposed)
        offers = {section: _Offers(wants[section], weights[section]) for section in wants}
        least_t = np.full(len(self._orders), np.inf)
        for each in offers.values():
            least_t[each.wants] = np.minimum(least_t[each.wants], self._excess_t(each).min(axis=1))
        for each in offers.values():
            each.serves = self._excess_t(each) <= least_t[each.wants, None] + TOLERANCE
            each.served = each.serves.sum(axis=0)
        return offers, sections_of

    def _excess_t(self, offers: _Offers) -> Numbers:
        """Past each order's tolerance. It is infinite for a weight that the order cannot take."""
        wants, coil_t, orders = (
            offers.wants[:, None],
            offers.weights * self._yield,
            map(self._orders.__getitem__, offers.wants),
        )
        lightest, heaviest = np.array([(each.min_coil_t or 0, each.max_coil_t or np.inf) for each in orders]).T[
            ..., None
        ]
        excess_t = self._numbers(wants, offers.weights) * coil_t - self._lacking_t[wants] - self._allowed_t[wants]
        return np.where((lightest - TOLERANCE <= coil_t) & (coil_t <= heaviest + TOLERANCE), excess_t.clip(0), np.inf)

    def _numbers(self, wants: int | NDArray[np.int64], weights_t: float | Numbers) -> Numbers:
        """How many slabs complete the order."""
        numbers: Numbers = np.ceil((self._lacking_t[wants] - self._allowed_t[wants]) / (weights_t * self._yield))
        return numbers.clip(1)

    def _price(self, section: Section, offers: _Offers, column: int) -> float:
        kind, wants = SlabKind(*section, float(offers.weights[column])), offers.wants[offers.serves[:, column]]
        return sum(
            float(self._numbers(want, kind.weight_t))
            * allocation_cost(self._problem, self._slab(kind), self._orders[want])
            for want in wants[:ORDERS_PRICED]
        )

    def _sections_for(self, want: int) -> dict[Section, list[float]]:
        if usual := dict(islice(self._proposals(want, self._usual, 1), USUAL_SECTIONS)):
            return usual
        strip_mm, known = self._orders[want].width_mm, [width_mm for width_mm, _ in self._usual]
        if not known or strip_mm > STRETCH * max(known):
            return {}
        least_mm = max(strip_mm, min(known) / STRETCH)
        widths = float(WIDTH_STEP_MM * math.ceil(least_mm / WIDTH_STEP_MM)), float(math.ceil(least_mm))
        thicknesses = dict.fromkeys(thickness_mm for _, thickness_mm in self._usual)
        return dict(islice(self._proposals(want, [*self._usual, *product(widths, thicknesses)], STRETCH), 1))

    def _proposals(
        self, want: int, sizes: Iterable[tuple[float, float]], stretch: float
    ) -> Iterator[tuple[Section, list[float]]]:
        order, tonnes, limits = (
            self._orders[want],
            self._lacking_t[want] / self._yield,
            self._problem.settings.allocation,
        )
        least_mm = order.width_mm - limits.max_width_spread_mm - TOLERANCE
        most_mm = order.width_mm + limits.max_width_reduction_mm + TOLERANCE
        least_t, most_t = (order.min_coil_t or 0) / self._yield, (order.max_coil_t or math.inf) / self._yield
        shortest, longest = self._lengths
        sizes = (size for size in sizes if least_mm <= size[0] <= most_mm)
        for (width_mm, thickness_mm), grade in product(sizes, self._grades_for(order)):
            lightest, heaviest = (
                length * width_mm * thickness_mm for length in (shortest / stretch, longest * stretch)
            )
            lightest = math.ceil(10 * max(lightest, least_t) - TOLERANCE) / 10
            heaviest = math.floor(10 * min(heaviest, most_t) + TOLERANCE) / 10
            weights = [
                each for each in self._usual.get((width_mm, thickness_mm), ()) if each > 0 and least_t <= each <= most_t
            ]
            if 0 < lightest <= heaviest:
                fewest = math.ceil(tonnes / heaviest)
                evenly = (round(float(tonnes) / number, 1) for number in (fewest, max(1, fewest - 1)))
                weights += [min(heaviest, max(lightest, weight)) for weight in evenly]
            if any(self._fits(SlabKind(grade, width_mm, thickness_mm, weight), order) for weight in weights):
                yield (grade, width_mm, thickness_mm), weights

    def _grades_for(self, order: Order) -> list[str]:
        """Those in the yard that make the order, or else any that would."""
        if (own := grade_key(order.grade)) not in self._makers:
            listed = [grade for grade, row in self._problem.settings.grades.items() if own in map(grade_key, row)]
            in_yard = [
                self._grades[key] for key in dict.fromkeys(map(grade_key, (own, *listed))) if key in self._grades
            ]
            self._makers[own] = in_yard or listed or [order.grade]
        return self._makers[own]

    def _slab(self, kind: SlabKind) -> Slab:
        return self._slabs.get(kind) or self._slabs.setdefault(kind, kind.slab())

    def _fits(self, kind: SlabKind, order: Order) -> bool:
        """A need on a slab's own column, such as that it be scarfed, is left to whoever orders it."""
        slab, book = self._slab(kind), self._problem.rulebook
        is_barred = any(book.is_unmet(rule, book.cells(order) + book.cells(slab)) for rule in self._matches)
        return not is_barred and not any(rule.check(self._problem, slab, order) for rule in FIT_RULES)


def _lengths(problem: Problem) -> tuple[float, float]:
    """Of the shortest and the longest slab, in tonnes for each square mm of its section."""
    lengths = [slab.weight_t / slab.width_mm / slab.thickness_mm for slab in problem.slabs]
    return min(lengths, default=0), max(lengths, default=0)


def coil_ranges_t(problem: Problem, orders: Iterable[Order]) -> Iterator[tuple[float, float]]:
    """For each order, no coil from a slab that a `Caster` designs is lighter or heavier than these."""
    (shortest, longest), limits = _lengths(problem), problem.settings.allocation
    widths, thicknesses = ([getattr(slab, name) for slab in problem.slabs] for name in ("width_mm", "thickness_mm"))
    narrowest, widest = min(widths) / STRETCH, max(widths) * STRETCH + WIDTH_STEP_MM
    least, most = shortest / STRETCH * min(thicknesses), longest * STRETCH * max(thicknesses)
    for order in orders:
        lightest_t = least * max(narrowest, order.width_mm - limits.max_width_spread_mm - 1)
        heaviest_t = most * min(widest, order.width_mm + limits.max_width_reduction_mm + 1)
        coil_yield = problem.settings.mill.coil_yield
        yield (
            max(coil_yield * lightest_t, (order.min_coil_t or 0) - TOLERANCE),
            min(coil_yield * (heaviest_t + 0.05), (order.max_coil_t or math.inf) + TOLERANCE),
        )


def needs_own_columns(rule: MatchRule) -> bool:
    return any(is_of_slab(key) and not model_field(key) for key in map(column_key, rule.need))
