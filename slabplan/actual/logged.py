"""Finds each coil of a log in a plan, and tells on which rolls it was rolled."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from math import isnan

from slabplan.inputs.log_gaps import likely_starts
from slabplan.inputs.plans.stored_plan import PlanLine, StoredPlan
from slabplan.inputs.production_log import ProductionLog
from slabplan.model.plan import Strip, size_of
from slabplan.model.problem import Problem
from slabplan.model.records import STEEL_T_PER_M3
from slabplan.model.warmup import WarmupLimits, warmup_length

#: Of the coils before the plan's start, no more are looked at than one set of rolls could have made.
MOST_BEFORE = 2000
#: A coil is in its turn if the mill passed over no more than so many to get to it. A mill that follows the
#: plan takes this share of its coils so.
MOST_PASSED, FOLLOWED_SHARE = 2, 0.6
#: A log's sizes may be measured ones, and its weight the coil's. So far off the plan's, they are the same.
SAME_SHARE = 0.03
UNKNOWN = "unknown"


@dataclass
class Logged:
    """One coil of the log."""

    row: int
    at: datetime
    slab_id: str
    order_id: str | None = None
    coil_t: float | None = None
    strip: Strip | None = None
    place: int | None = None  # among the plan's lines
    is_in_turn: bool = False
    is_told: bool = False  # the log gives its order or its sizes, so its strip does not rest on the plan
    is_from_stock: bool = False  # a warm-up slab that the plan called for
    opens_unit: bool = False


class Actual:
    """`gone` has the plan's slabs that have left the yard, which the log may have under their real ids."""

    def __init__(self, log: ProductionLog, stored: StoredPlan, problem: Problem, gone: Collection[str] = ()) -> None:
        self.log, self.stored, self.lines, self._problem = log, stored, stored.lines, problem
        self._places = {line.coil.slab_id: place for place, line in enumerate(self.lines)}
        self._heads = {line.unit: place for place, line in reversed(list(enumerate(self.lines)))}
        self._on_rolls = {strip.slab_id: strip for strip in stored.opening}
        self._heard_of = {*self._on_rolls, *(lag.slab_id for lag in stored.lags)}
        self._by_order = {line.coil.order_id: line.strip for line in self.lines if line.strip}
        ids = [str(each) for each in log.texts["slab_id"]]
        first = max(0, bisect_left(log.rolled_at, stored.start or log.rolled_at[-1]) - MOST_BEFORE) if ids else 0
        rows = sorted(
            {ids[row]: row for row in range(first if stored.start or not self.lines else 0, len(ids))}.values()
        )
        self.coils = [Logged(row, log.rolled_at[row], ids[row], log.texts["order_id"][row]) for row in rows]
        self._find_places(set(gone).difference(ids))
        for coil in self.coils:
            self._fill_in(coil)
        self._find_stock()
        self._find_roll_changes()

    @cached_property
    def since_start(self) -> list[Logged]:
        return [coil for coil in self.coils if self.stored.start is None or coil.at >= self.stored.start]

    def line_of(self, coil: Logged) -> PlanLine | None:
        return None if coil.place is None else self.lines[coil.place]

    def is_news(self, coil: Logged) -> bool:
        """Whether the plan was made without knowing that it is rolled."""
        start, free_at = self.stored.start, self.stored.free_at
        is_later = coil.at > free_at if free_at else start is None or coil.at >= start
        return coil.place is not None or (bool(self.lines) and is_later and coil.slab_id not in self._heard_of)

    def planned_unit(self, coils: Sequence[Logged]) -> int | None:
        """The plan's unit that the mill followed with these coils of one set of rolls, if it did."""
        news = [coil for coil in coils if self.is_news(coil) and not coil.is_from_stock]
        if not is_followed(news):
            return None
        return next(line.unit for coil in reversed(news) if coil.is_in_turn and (line := self.line_of(coil)))

    def _find_places(self, nameless: set[str]) -> None:
        last, planned_ids = -1, self.log.texts["planned_id"]
        for coil in self.coils:
            place = self._places.get(coil.slab_id, self._places.get(planned_ids[coil.row] or ""))
            if place is None and nameless and self.is_news(coil) and last + 1 < len(self.lines):
                slab_id, order_id = self.lines[last + 1].coil
                place = last + 1 if slab_id in nameless and coil.order_id in (None, order_id) else None
            if place is not None:
                is_head = place - self._heads[self.lines[place].unit] <= MOST_PASSED
                coil.place, coil.is_in_turn, last = place, is_head or 0 < place - last <= MOST_PASSED + 1, place
                nameless.discard(self.lines[place].coil.slab_id)

    def _fill_in(self, coil: Logged) -> None:
        """The plan's own strip is taken where the log agrees with it, as it has the columns of the mill's rules."""
        line, problem = self.line_of(coil), self._problem
        planned = line.strip if line else self._on_rolls.get(coil.slab_id)
        weight_t, width_mm, gauge_mm, hardness = (
            None if isnan(value := float(self.log.numbers[name][coil.row])) else value
            for name in ("weight_t", "width_mm", "gauge_mm", "hardness")
        )
        slab, planned_t = problem.slab_by_id.get(coil.slab_id), planned and size_of(planned, "t")
        coil.coil_t = (
            weight_t * problem.settings.mill.coil_yield if weight_t else problem.coil_t(slab) if slab else planned_t
        )
        coil.is_told = bool(coil.order_id or (width_mm and gauge_mm))
        if planned and coil.order_id in (None, planned.order_id):
            pairs = (coil.coil_t, planned_t), (width_mm, planned.width_mm), (gauge_mm, planned.gauge_mm)
            if all(not (ours and theirs) or is_alike(ours, theirs) for ours, theirs in pairs):
                coil.strip = planned._replace(slab_id=coil.slab_id)
                return
        order_id = coil.order_id or (line.coil.order_id if line and not width_mm else UNKNOWN)
        like = problem.order_book.get(order_id) or self._by_order.get(order_id)
        width_mm, gauge_mm = width_mm or (like and like.width_mm), gauge_mm or (like and like.gauge_mm)
        if coil.coil_t and width_mm and gauge_mm:
            grade = self.log.texts["grade"][coil.row] or (like.grade if like else UNKNOWN)
            sizes = width_mm, gauge_mm, hardness if hardness is not None else like.hardness if like else 1
            km = coil.coil_t * 1000 / (STEEL_T_PER_M3 * width_mm * gauge_mm)
            coil.strip = Strip(coil.slab_id, order_id, grade, *sizes, km, bool(planned and planned.hot))

    def _find_stock(self) -> None:
        """Slabs that the plan does not name, just before a unit for which it calls for as many."""
        waiting: list[Logged] = []
        following = 0
        for coil in (*filter(self.is_news, self.coils), None):
            if coil and coil.place is None:
                waiting.append(coil)
                continue
            place = following if coil is None else coil.place or 0
            if waiting and place < len(self.lines) and len(waiting) <= self.stock_called_for(place):
                for each in waiting:
                    each.is_from_stock = True
            waiting, following = [], place + 1

    def stock_called_for(self, place: int) -> int:
        """Before that line of the plan."""
        if self._heads[self.lines[place].unit] != place or (place == 0 and self.stored.opening):
            return 0
        limits = WarmupLimits.of(self._problem)
        lines = (line for line in self.lines[place : place + limits.max_slabs] if line.unit == self.lines[place].unit)
        return max(0, limits.min_slabs - warmup_length(self._problem, [line.strip for line in lines if line.strip]))

    def _find_roll_changes(self) -> None:
        """By the log's units; or else by the plan's, where the gaps bear that out; or else by the gaps alone."""
        labels, clock = self.log.texts["unit"], self._problem.clock
        guessed = set(likely_starts(self.log)) if len(self.coils) > 2 and not any(labels) else set()
        label, units = None, Counter[int]()
        for before, coil in zip([None, *self.coils], self.coils, strict=False):
            unit, host = self._unit_of(coil), max(units, key=units.__getitem__, default=None)
            gap_s = clock.seconds(coil.at) - clock.seconds(before.at) if before else 0
            has_stood = gap_s >= clock.usual_roll_time_s + clock.roll_change_s / 2
            if before is None:
                coil.opens_unit = True
            elif label and labels[coil.row]:  # a mill may log `unit`, which each night numbers afresh
                coil.opens_unit = labels[coil.row] != label and (has_stood or unit is None or unit != host)
            elif before.is_from_stock or coil.is_from_stock:
                coil.opens_unit = not before.is_from_stock
            elif unit is not None and host is not None and (unit == host or coil.is_in_turn):
                coil.opens_unit = unit != host and (has_stood or self._heads[unit] == coil.place)
            else:
                is_head = unit is not None and self._heads[unit] == coil.place and coil.slab_id not in self._on_rolls
                is_first = bool(self._on_rolls) and coil.slab_id == self.stored.opening[0].slab_id
                is_new = is_head and (coil.place or not self._on_rolls) and (has_stood or not self.is_news(before))
                coil.opens_unit = bool(is_first or is_new or (has_stood and coil.row in guessed))
            units = Counter() if coil.opens_unit else units
            units.update([] if unit is None else [unit])
            label = labels[coil.row] or label

    def _unit_of(self, coil: Logged) -> int | None:
        line = self.lines[0] if coil.slab_id in self._on_rolls and self.lines else self.line_of(coil)
        return line.unit if line else None


def is_alike(logged: float, planned: float) -> bool:
    return abs(logged - planned) <= SAME_SHARE * planned


def is_followed(coils: Sequence[Logged]) -> bool:
    """Whether the mill took most of these in the plan's own turn. Nothing tells that of a log's very first coil."""
    told = [coil for coil in coils if coil.row or coil.is_in_turn]
    return bool(told) and sum(coil.is_in_turn for coil in told) >= FOLLOWED_SHARE * len(told)


def by_rolls(coils: Sequence[Logged]) -> list[Sequence[Logged]]:
    firsts = [index for index, coil in enumerate(coils) if coil.opens_unit or index == 0]
    return [coils[first:end] for first, end in pairwise([*firsts, len(coils)])]
