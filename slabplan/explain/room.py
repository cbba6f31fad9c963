"""Where a short or late order could go: for each unit, what is in the way there and the fewest coils to take out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from slabplan.explain.obstacles import Obstacle, TooFewSlabs, TooLarge, plain_obstacle
from slabplan.fitting.faults import OF_TIME, Fault
from slabplan.fitting.layouts import A_NEW_UNIT, Aim, Goal
from slabplan.fitting.proof import Proof
from slabplan.fitting.rows import longest_run_km
from slabplan.fitting.search import Fitter, Given
from slabplan.model.evaluation import OrderOutcome, RolledCoil
from slabplan.model.limits import TOLERANCE, exceeds
from slabplan.model.records import Order

#: The work for all the units together, and the least and the most for one. One that fails gets more.
ALL_EFFORT, LEAST_EFFORT, MOST_EFFORT = 1_400_000, 80_000, 600_000
#: An order that is more than this share of a unit is tried only so far.
MOST_OF_A_UNIT = 0.8


class TakenOut(NamedTuple):
    coil: RolledCoil  # as the plan has it
    to_unit: int | None  # the number that its slab's next unit has now, or A_NEW_UNIT; None if the slab is left
    is_for_order: bool  # its slab goes to the order that needs room


@dataclass(frozen=True)
class Place:
    unit: int | None  # None for a new unit
    label: str
    proof: Proof | None = None  # None where no way was found
    faults: tuple[Fault, ...] = ()  # that the order would cause there, if nothing else changed
    taken_out: tuple[TakenOut, ...] = ()
    obstacle: Obstacle | None = None  # that kept it from being tried
    change: float = math.inf

    @property
    def cost(self) -> float:
        """What the plan's total would rise by."""
        return self.proof.evaluation.cost.total - self.proof.before.cost.total if self.proof else math.inf

    @property
    def coils(self) -> list[RolledCoil]:
        """The order's that would be new, or in a new place."""
        if self.proof is None:
            return []
        stay = set(self.proof.given.coils) - {
            (each.coil.slab.slab_id, each.coil.order.order_id) for each in self.taken_out
        }
        return [coil for coil in self.proof.outcome.coils if (coil.slab.slab_id, coil.order.order_id) not in stay]

    @property
    def is_harmless(self) -> bool:
        return self.proof is not None and not self.proof.payers

    @property
    def lacks_time(self) -> bool:
        return any(fault.rule in OF_TIME for fault in self.faults)


@dataclass(frozen=True)
class Room:
    outcome: OrderOutcome
    places: tuple[Place, ...] = ()
    part_t: float | None = None  # of what it lacks, where there are slabs, or room in one unit, for no more
    broken: str = ""  # a rule that the plan itself breaks, so that no place can be proven
    furnace_until: datetime | None = None  # where nothing is frozen, until when a running mill would be charged

    @property
    def best(self) -> Place | None:
        found = [place for place in self.places if place.proof] or [place for place in self.places if place.faults]
        return min(found, key=lambda place: (round(place.cost, 0), place.change, len(place.faults)), default=None)


def room_for(given: Given, order: Order, unit: int | None = None) -> Room | None:
    """None where it lacks slabs altogether."""
    problem, evaluation = given.problem, given.evaluation
    outcome = next(each for each in evaluation.orders if each.order.order_id == order.order_id)
    if evaluation.violations:
        return Room(outcome, broken=evaluation.violations[0].rule)
    fitter = Fitter(given, order, lambda _order, _tonnes: None)
    part_t = _part_t(fitter, outcome) if outcome.short_t else None
    if part_t == 0:
        return None
    numbers = [unit] if unit else [*(each.number for each in evaluation.units), A_NEW_UNIT]
    effort = min(MOST_EFFORT, max(LEAST_EFFORT, ALL_EFFORT / len(numbers)))
    tonnes = part_t and outcome.made_t + part_t - 10 * TOLERANCE
    places = tuple(_place(fitter, outcome, number, tonnes, effort) for number in numbers)
    charged = [
        coil for coil in evaluation.coils if problem.clock.is_in_furnace(coil.start_s) and not given.freeze.coils
    ]
    return Room(outcome, places, part_t, furnace_until=problem.clock.moment(charged[-1].end_s) if charged else None)


def _part_t(fitter: Fitter, outcome: OrderOutcome) -> float | None:
    """None if all that it lacks can be tried. Slabs that others cannot do without count only if it has no more."""
    space, problem, order, limits = (
        fitter.space,
        fitter.given.problem,
        outcome.order,
        fitter.given.problem.settings.unit,
    )
    lacking_t = space.floor_t(order.order_id) - outcome.made_t
    in_time = [slab for slab, end_s in fitter.supply.fitting(order) if end_s <= problem.clock.horizon_s]
    holders = [(problem.coil_t(slab), space.holder(space.given, slab.slab_id)) for slab in in_time]
    slabs_t = sum(tonnes for tonnes, holder in holders if holder is None)
    if exceeds(lacking_t, slabs_t):
        others = [(tonnes, each) for tonnes, each in holders if each and not each.is_fixed and each.order is not order]
        slabs_t += sum(tonnes for tonnes, holder in others if fitter.supply.has_substitute(holder))
        slabs_t = slabs_t or sum(tonnes for tonnes, _ in others)
    unit_km = longest_run_km(problem, order)
    unit_t = max(MOST_OF_A_UNIT * min(unit_km / order.km_per_t, limits.max_slabs * space.usual_t), 3 * space.usual_t)
    return min(slabs_t, unit_t) if exceeds(lacking_t, min(slabs_t, unit_t)) else None


def _place(fitter: Fitter, outcome: OrderOutcome, number: int, tonnes: float | None, effort: float) -> Place:
    """By its due time if that can be done. Or else a short order is better late, and a late one less so."""
    given, clock = fitter.given, fitter.given.problem.clock
    unit, due_s = number or None, min(clock.due_s(outcome.order), clock.horizon_s)
    place = Place(unit, given.evaluation.units[number - 1].label if number else "")
    late = [coil for coil in outcome.coils if coil.late_s and not coil.is_frozen]
    for by_s in dict.fromkeys([due_s, late[0].start_s if late and outcome.is_complete else clock.horizon_s]):
        obstacle = plain_obstacle(fitter, by_s, unit)
        if obstacle and not (tonnes and isinstance(obstacle, TooFewSlabs | TooLarge)):
            place = Place(unit, place.label, obstacle=obstacle)
            continue
        goal = Goal(by_s, Aim.FEWEST_COILS, unit=number, tonnes=tonnes)
        if not (attempt := fitter.attempt(goal, effort)).proof and effort < MOST_EFFORT:
            attempt = fitter.attempt(goal, min(MOST_EFFORT, 4 * effort))
        if proof := attempt.proof:
            taken_out = tuple(_taken_out(proof, attempt.moved))
            return Place(unit, place.label, proof, attempt.faults, taken_out, change=attempt.change)
        place = Place(unit, place.label, faults=attempt.faults)
    return place


def _taken_out(proof: Proof, slab_ids: tuple[str, ...]) -> Iterator[TakenOut]:
    was, now = {coil.slab.slab_id: coil for coil in proof.before.coils}, proof.plan.placings
    numbers = {unit.unit_id: unit.number for unit in proof.before.units}
    for slab_id in slab_ids:
        unit = numbers.get(proof.plan.names.coils[slab_id].unit_id, A_NEW_UNIT) if slab_id in now else None
        yield TakenOut(was[slab_id], unit, slab_id in now and now[slab_id].order_id == proof.order_id)
