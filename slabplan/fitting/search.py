"""Looks for the layout that meets a goal with the least change, and has it proven.

A dive puts the order in at its best place, and then mends one thing after another: coils that have no place get one,
and a fault has coils taken out. Each step's other choices are kept, and later dives begin from those that depart least
from the best guess. The work is counted, so the same question always gets the same answer.
"""

import heapq
import math
from collections.abc import Iterator, Mapping
from itertools import count
from typing import NamedTuple

from slabplan.fitting.faults import Fault
from slabplan.fitting.filling import Filling
from slabplan.fitting.judging import NEW_UNIT, Judge
from slabplan.fitting.layouts import Aim, Freeze, Goal, Layout
from slabplan.fitting.placing import Placing
from slabplan.fitting.proof import Proof
from slabplan.fitting.relieving import Relieving
from slabplan.fitting.space import Space
from slabplan.fitting.supply import Design, Supply
from slabplan.model.evaluation import Evaluation
from slabplan.model.limits import TOLERANCE, exceeds
from slabplan.model.plan import Plan
from slabplan.model.problem import Problem
from slabplan.model.records import Order

#: A dive is put aside after so many steps that bring it no nearer.
IDLE_STEPS = 5
#: So many of a step's choices may be held against the mill's own rules before one is taken.
SECOND_LOOKS = 6
#: A goal gets only this share of its work if a count of the slabs, or of the mill's time, speaks against it.
SHARE_WITHOUT_HOPE = 0.1


class Given(NamedTuple):
    """A plan that an order is to be fitted into."""

    problem: Problem
    plan: Plan
    evaluation: Evaluation
    freeze: Freeze = Freeze()
    held_to: Mapping[str, float] = {}  # by id, when the orders that have had a promise must be done


class _Node(NamedTuple):
    layout: Layout
    departure: float  # from the best guesses that led to it
    at_first: Layout | None  # the first on its way in which the order had its tonnes


class Attempt(NamedTuple):
    proof: Proof | None
    #: What the order ran into when it was first put in: where the proof has it, or else at its least bad place.
    faults: tuple[Fault, ...] = ()
    takes_from: tuple[str, ...] = ()  # the orders whose slabs it had then
    unit: int | None = None  # the number in the given plan of the unit with the first of those faults
    change: float = math.inf
    moved: tuple[str, ...] = ()  # the ids of the slabs whose coils have left their places


class Fitter:
    """For one order, which must be in the problem. It may be asked for several goals."""

    def __init__(self, given: Given, order: Order, design: Design) -> None:
        self.given, self.space = given, Space(given.problem, given.plan, given.freeze, order, given.held_to)
        self.supply, self.placing = Supply(self.space, design), Placing(self.space)

    def attempt(self, goal: Goal, effort: float) -> Attempt:
        """A proof is slow, so only the best layout gets one. Should that fail, each better one is proven at once."""
        effort *= 1 if self._has_hope(goal) else SHARE_WITHOUT_HOPE
        search = _Search(self, goal, proves_each=False)
        node = search.best(effort)
        if node and not search.proof_of(node.layout):
            search = _Search(self, goal, proves_each=True)
            node = search.best(effort)
        at_first = (node.at_first or node.layout) if node else search.least_bad
        if at_first is None:
            return Attempt(None)
        own = self.space.coils_of(at_first, self.space.order.order_id)
        held = (self.space.holder(self.space.given, piece.coil.slab_id) for piece in own if piece.place is None)
        faults, owners = tuple(at_first.faults), tuple(dict.fromkeys(each.coil.order_id for each in held if each))
        attempt = Attempt(None, faults, owners, at_first.rows[faults[0].rank].origin if faults else None)
        if node is None:
            return attempt
        moved = tuple(each.coil.slab_id for each in sorted(node.layout.moved, key=lambda each: each.place or 0))
        return attempt._replace(proof=search.proof_of(node.layout), change=node.layout.change, moved=moved)

    def _has_hope(self, goal: Goal) -> bool:
        space, order = self.space, self.space.order
        lacking_t = space.floor_t(order.order_id) - space.made_t(space.given, order.order_id)
        if goal.aim is not Aim.HARMLESS or space.is_small or lacking_t <= 0:
            return True
        has_slabs = goal.may_cast or self.supply.may_have_stock(order, lacking_t)
        return has_slabs and space.may_have_time(max(1, int(lacking_t / space.usual_t)))


class _Search:
    def __init__(self, fitter: Fitter, goal: Goal, *, proves_each: bool) -> None:
        self._given, self._space, self._goal, self._proves_each = fitter.given, fitter.space, goal, proves_each
        self._judge = Judge(fitter.space, goal)
        self._filling = Filling(fitter.space, fitter.supply, fitter.placing, goal, self._judge)
        self._relieving = Relieving(fitter.space, fitter.placing, goal, self._judge)
        self._proofs: dict[object, Proof | None] = {}
        self._best: _Node | None = None
        self._cheap_units = math.inf  # so many new units hardly count against a guess
        self.least_bad: Layout | None = None

    def best(self, effort: float) -> _Node | None:
        """New units are the surest way to a first answer. That is then bettered with one fewer, and with as many."""
        work, root = self._space.work, _Node(self._root(), 0, None)
        until = work.done + effort
        self._explore(root, work.done + 0.6 * effort)
        new_units = self._best.layout.new_units if self._best else 0
        if new_units:
            self._cheap_units = new_units - 1
            self._explore(root, (work.done + until) / 2)
        self._cheap_units = self._best.layout.new_units if self._best else 0
        self._explore(root, max(until, work.done + 0.2 * effort))
        return self._best and self._best._replace(layout=self._without_needless_changes(self._best.layout))

    def _root(self) -> Layout:
        """Without the order's coils that are too late; or, if it lacks nothing, those outside the unit asked for."""
        space, goal, given = self._space, self._goal, self._space.given
        places = {piece: space.find(given, piece) for piece in space.coils_of(given, space.order.order_id)}
        out = [each for each, (rank, at) in places.items() if given.times[rank].starts_s[at] + each.roll_s > goal.by_s]
        if goal.unit is None:
            out = [] if space.is_small else out
        elif not out and not exceeds(self._judge.floor_t(space.order.order_id), sum(each.tonnes for each in places)):
            out = [piece for piece, (rank, _) in places.items() if rank + 1 != goal.unit]
        root = space.without(given, [piece for piece in out if not piece.is_fixed])
        return self._judge.judged(Layout(root.rows, root.holders, root.coils_of, root.moved), thoroughly=True)

    def _explore(self, root: _Node, until: float) -> None:
        serial, seen, work = count(), dict[object, float](), self._space.work
        heap = [(0.0, next(serial), root)]
        while heap and work.done < until and not (math.isinf(self._cheap_units) and self._best):
            node: _Node | None = heapq.heappop(heap)[2]
            nearest, idle = math.inf, 0
            while node and work.done < until and self._is_promising(node.layout):
                node = self._noted(node)
                left = node.layout.distance + node.layout.harm
                nearest, idle = min(nearest, left), idle + 1 if left >= nearest else 0
                if idle > IDLE_STEPS:
                    node = node._replace(departure=node.departure + 3)
                    heapq.heappush(heap, (node.departure, next(serial), node))
                    break
                choices = self._choices(node, seen)
                for other in choices[1:]:
                    heapq.heappush(heap, (other.departure, next(serial), other))
                node = choices[0] if choices else None

    def _is_promising(self, layout: Layout) -> bool:
        """Harm may yet be undone, but no change is."""
        fixed = layout.change - (layout.harm if self._goal.aim is Aim.LEAST_HARM else 0)
        fixed = min(fixed, len(layout.moved)) if self._goal.aim is Aim.FEWEST_COILS else fixed
        is_modest = len(layout.moved) <= self._goal.most_moved and layout.new_units <= self._goal.most_new_units
        return is_modest and (self._best is None or fixed <= self._best.layout.change + TOLERANCE)

    def _noted(self, node: _Node) -> _Node:
        layout = node.layout
        if self._space.problem.settings.rules:
            self._judge.judged(layout, thoroughly=True)
        if node.at_first is None and self._space.order.order_id not in layout.lacking_t:
            node = node._replace(at_first=layout)
            if self.least_bad is None or layout.distance < self.least_bad.distance:
                self.least_bad = layout
        is_better = self._best is None or _merit(layout) < _merit(self._best.layout)
        if is_better and self._judge.is_met(layout) and (not self._proves_each or self.proof_of(layout)):
            self._best = node
        return node

    def _choices(self, node: _Node, seen: dict[object, float]) -> list[_Node]:
        """The best guess comes first."""
        layouts = []
        for layout in self._next_layouts(node.layout):
            if len(layout.moved) < seen.get(layout.rows, math.inf):
                seen[layout.rows] = len(layout.moved)
                if self._is_promising(self._judge.judged(layout)):
                    layouts.append(layout)
        layouts.sort(key=lambda each: self._guess(each, node.layout))
        for _ in range(SECOND_LOOKS):
            if layouts and not layouts[0].is_thorough:
                first, rough_cost = layouts[0], layouts[0].cost
                self._judge.judged(first, thoroughly=True)
                first.cost = rough_cost  # without the prices of those rules, as the others are
                layouts.sort(key=lambda each: self._guess(each, node.layout))
        guesses = [self._guess(each, node.layout) for each in layouts]
        return [
            _Node(layout, node.departure + bool(nth) + 0.15 * nth + 0.2 * (guess - guesses[0]), node.at_first)
            for nth, (layout, guess) in enumerate(zip(layouts, guesses, strict=True))
        ]

    def _guess(self, layout: Layout, before: Layout) -> float:
        dearer, is_priced = layout.cost - before.cost, self._goal.aim is not Aim.FEWEST_COILS
        let_off = (NEW_UNIT - 1.5) * min(layout.new_units, self._cheap_units) * is_priced
        distance = layout.distance * (2 * NEW_UNIT / 3 if self._goal.aim is Aim.LEAST_HARM else 1)
        return layout.change - let_off + distance + 0.9 * dearer / (abs(dearer) + 300)

    def _next_layouts(self, layout: Layout) -> Iterator[Layout]:
        wanted = [order_id for order_id in layout.lacking_t if self._judge.is_wanted(order_id)]
        if wanted:
            yield from self._filling.layouts(layout, wanted[0])
        elif layout.faults:
            yield from self._relieving.layouts(layout, layout.faults[0])
        for order_id in list(layout.lacking_t)[:2] if not (wanted or layout.faults) else ():
            yield from self._filling.layouts(layout, order_id)
        if self._space.is_small and layout.faults and not wanted:
            yield from self._relieving.all_of_a_small_plan(layout)
            for order in list(self._space.problem.order_book.values())[:6]:  # a coil more may be the step between two
                if exceeds(order.quantity_t, self._space.made_t(layout, order.order_id)):
                    yield from self._filling.layouts(layout, order.order_id)

    def _without_needless_changes(self, layout: Layout) -> Layout:
        """A later step may have made an earlier one needless. So each coil that has moved is tried where it was."""
        space = self._space
        for piece in sorted(layout.moved, key=lambda each: each.place or 0)[:30]:
            rank, at = space.find(space.given, piece)
            now = space.holder(layout, piece.coil.slab_id)
            if now not in (None, piece) or (piece.order is space.order and self._goal.unit is not None):
                continue
            stand_ins = [each for each in space.coils_of(layout, piece.coil.order_id) if each.place is None]
            rest = space.without(layout, [now] if now else stand_ins[:1])
            before = [each for each in space.given.rows[rank].pieces[:at] if each not in layout.moved][-1:]
            ranks = [nth for nth, row in enumerate(rest.rows) if row.origin == rank + 1]
            if before or ranks:
                rank, at = space.find(rest, before[0]) if before else (ranks[0], -1)
                back = space.with_block(rest, (piece,), rank, at + 1)
                back.moved = layout.moved - {piece}
                self._judge.judged(back, thoroughly=True)
                is_better = self._judge.is_met(back) and back.change < layout.change
                layout = back if is_better and (not self._proves_each or self.proof_of(back)) else layout
        return layout

    def proof_of(self, layout: Layout) -> Proof | None:
        if layout.rows not in self._proofs:
            given, goal, order_id = self._given, self._goal, self._space.order.order_id
            self._space.work.done += self._proves_each * (200 + 50 * len(self._space.coils))
            proof = Proof.of(given.problem, self._space.plan_of(layout), order_id, given.plan, given.evaluation)
            outcome = proof.outcome
            has_tonnes = outcome.is_complete if goal.tonnes is None else not exceeds(goal.tonnes, outcome.made_t)
            is_kept = proof.keeps_its_word(given.freeze.coils, {**given.held_to, order_id: goal.by_s})
            is_harmless = not proof.payers or goal.aim is not Aim.HARMLESS
            self._proofs[layout.rows] = proof if outcome.coils and has_tonnes and is_kept and is_harmless else None
        return self._proofs[layout.rows]


def _merit(layout: Layout) -> tuple[float, float]:
    return round(layout.change, 6), layout.cost
