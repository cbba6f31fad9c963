"""Follows the mill through the earlier plan, coil by coil. The log, the yard list and the balances each add to it."""

from collections.abc import Iterable
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from slabplan.inputs.plans.stored_plan import PlanLine, StoredPlan
from slabplan.model.plan import Strip, size_of
from slabplan.model.problem import Problem
from slabplan.model.records import Slab
from slabplan.model.strips import strip_of
from slabplan.nights.position import Position


class Made(NamedTuple):
    """A coil whose tonnes must come off its order's balance."""

    slab_id: str
    order_id: str | None
    coil_t: float | None


class Progress:
    """A place is an index into the plan's lines. `problem` has the slabs as the yard list gives them."""

    def __init__(self, stored: StoredPlan, problem: Problem, came_back: Iterable[str] = ()) -> None:
        self.lines, self._problem, back = stored.lines, problem, set(came_back)
        self.made: list[Made] = []
        self.rolled: dict[int, None] = {}  # places, in the order of rolling
        #: Where nothing is known of a strip, its slab's id stands for it.
        self.on_rolls: list[Strip | str] = [strip for strip in stored.opening if strip.slab_id not in back]
        #: The plan's unit that is on the rolls, and the place that the mill has got to in it.
        self.unit, self._place = self.lines[0].unit if self.lines and stored.opening else None, -1
        self.begun = set() if self.unit is None else {self.unit}
        self.is_following, self._is_guessed = True, False
        self.busy_s: int | None = None

    def is_gone(self, place: int) -> bool:
        """A slab whose row was set aside as faulty is not."""
        slab_id = self.lines[place].coil.slab_id
        return slab_id not in self._problem.slab_by_id and slab_id not in self._problem.left_out.faulty_slabs

    def made_at(self, place: int) -> Made:
        line = self.lines[place]
        slab, strip = self._problem.slab_by_id.get(line.coil.slab_id), line.strip or self._likely_strip(line)
        return Made(*line.coil, self._problem.coil_t(slab) if slab else strip and size_of(strip, "t"))

    def change_rolls(self, unit: int | None) -> None:
        self.on_rolls, self.unit, self._place = [], unit, -1
        self.begun.update([] if unit is None else [unit])

    def roll(self, place: int) -> None:
        """As it was planned, and so on other rolls if it is of another unit."""
        line = self.lines[place]
        if line.unit != self.unit:
            self.change_rolls(line.unit)
            self._is_guessed = False
        self._is_guessed |= line.strip is None
        self.add(place, line.strip or self._likely_strip(line) or line.coil.slab_id)
        self.made.append(self.made_at(place))

    def add(self, place: int | None, strip: Strip | str) -> None:
        """To the rolls that are in the mill."""
        self.on_rolls.append(strip)
        if place is not None:
            self.rolled[place] = None
            self._place = place if self.lines[place].unit == self.unit else self._place

    def ahead(self) -> list[list[int]]:
        """Unit by unit: the rest of that on the rolls, and then those that have not begun, passed over or not."""
        places = [place for place in range(len(self.lines)) if place not in self.rolled]
        rest = [place for place in places if self.lines[place].unit == self.unit and place > self._place]
        later = (place for place in places if self.lines[place].unit not in self.begun)
        return [list(unit) for _, unit in groupby((*rest, *later), key=lambda place: self.lines[place].unit)]

    def position(self, *, has_new_rolls: bool = False) -> Position:
        lines, units = self.lines, self.ahead()
        ahead = [place for unit in units for place in unit]
        reached = max(
            (place for place, line in enumerate(lines) if line.unit in self.begun and self.is_following), default=0
        )
        left = [place for place in range(len(lines)) if place not in self.rolled]
        remaining, to_come = [lines[place] for place in ahead if not self.is_gone(place)], set(ahead)
        goes_on = not self.is_following or (bool(remaining) and remaining[0].unit == self.unit)
        on_rolls = self.on_rolls if goes_on and not has_new_rolls else []
        return Position(
            rolled=[lines[place] for place in self.rolled],
            skipped=[lines[place] for place in left if place not in to_come and not self.is_gone(place)],
            vanished=[lines[place] for place in left if self.is_gone(place)],
            remaining=remaining,
            opening=_with_gaps_filled(on_rolls),
            is_opening_guessed=bool(on_rolls) and (self._is_guessed or any(isinstance(each, str) for each in on_rolls)),
            begun=frozenset(self.begun),
            is_following=self.is_following,
            busy_s=self.busy_s,
            passed_over=tuple(
                lines[unit[0]] for unit in units if unit[0] < reached and lines[unit[0]].unit != self.unit
            ),
        )

    def _likely_strip(self, line: PlanLine) -> Strip | None:
        """From its order, with a slab of the yard's middle weight."""
        problem = self._problem
        order = next((each for each in problem.orders if each.order_id == line.coil.order_id), None)
        if order is None or not problem.slabs:
            return None
        slab = problem.slab_by_id.get(line.coil.slab_id) or self._middle_slab
        return strip_of(problem, slab, order)._replace(slab_id=line.coil.slab_id)

    @cached_property
    def _middle_slab(self) -> Slab:
        return sorted(self._problem.slabs, key=lambda each: each.weight_t)[len(self._problem.slabs) // 2]


def _with_gaps_filled(strips: list[Strip | str]) -> tuple[Strip, ...]:
    """A coil of which nothing is known wears the rolls like its neighbour."""
    filled = [each for each in strips if isinstance(each, Strip)][:1]
    for each in strips if filled else ():
        filled.append(filled[-1]._replace(slab_id=each) if isinstance(each, str) else each)
    return tuple(filled[1:])
