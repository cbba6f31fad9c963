"""The cost terms for CP-SAT, as what a plan adds to the cost of its kept units."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import pairwise, takewhile

from slabplan.model.limits import TOLERANCE, exceeds
from slabplan.model.records import Order, Slab
from slabplan.model.rules.allocation import allocation_cost
from slabplan.model.rules.fuel import heat_worth
from slabplan.model.rules.fulfilment import tolerance_t
from slabplan.model.rules.lateness import late_cost_per_t_s
from slabplan.model.rules.shuffles import piles_of
from slabplan.model.rules.transition import transition_cost
from slabplan.model.rules.waiting import wait_cost_per_s
from slabplan.model.savings import incomplete_cost, rolling_saving, short_cost_per_t
from slabplan.search.exact.network import Slot
from slabplan.search.exact.variables import FINE, Variable, Variables, down, up

#: What is left of a slab's heat is bounded from above by so many chords, and counted in millionths.
CHORDS, WHOLE_HEAT = 24, 1_000_000


def state_costs(plan: Variables) -> None:
    _slabs(plan)
    _steps(plan)
    _units(plan)
    _shuffles(plan)
    _fuel(plan)
    for slot in plan.slots:
        _waiting(plan, slot)
        _lateness(plan, slot)
    for order_id, order in plan.problem.order_book.items():
        if plan.slots_by_order[order_id]:
            _fulfilment(plan, order)


def _slabs(plan: Variables) -> None:
    """Allocation, less what the slab would cost if it were left."""
    for slot in plan.slots:
        for slab in slot.slabs:
            price = allocation_cost(plan.problem, slab, slot.order) - rolling_saving(plan.problem, slab)
            plan.charge(price, plan.takes[slot][slab.slab_id])


def _steps(plan: Variables) -> None:
    """Transition and order switch."""
    for step, made in plan.steps:
        plan.charge(step.cost, made)
    is_hot = plan.of_slabs(lambda slab, _order: int(plan.problem.is_hot(slab)))
    price = transition_cost(plan.problem, (), changes_heat=True)
    changes_heat = {slot: plan.charged(price, 1) for slot in plan.slots}
    for before, after, made in plan.links:
        plan.model.add(changes_heat[after] >= is_hot[after] - is_hot[before]).only_enforce_if(made)
        plan.model.add(changes_heat[after] >= is_hot[before] - is_hot[after]).only_enforce_if(made)


def _units(plan: Variables) -> None:
    prices, warmup = plan.settings.unit, plan.settings.warmup
    least = down(prices.min_km) - plan.most_slabs  # each coil's km was rounded down
    short = {slot: plan.charged(prices.short_cost_per_km / FINE, max(0, least)) for slot in plan.slots}
    for slot in plan.slots:
        plan.charge(prices.cost, plan.first[slot])
        plan.charge(warmup.missing_cost, plan.missing_warmup[slot], warmup.min_slabs)
        plan.model.add(short[slot] + plan.unit_km[slot] >= least * plan.last[slot])
    plan.model.add(sum(short.values()) + sum(plan.km.values()) >= least * plan.units)


def _shuffles(plan: Variables) -> None:
    price, kept = plan.settings.yard.shuffle_cost, plan.task.kept_totals.slab_ids
    for pile in piles_of(plan.problem).values() if price else ():
        starts_s = [plan.slab_start(slab) for slab in takewhile(lambda slab: slab.slab_id not in kept, pile)]
        for height, start_s in enumerate(starts_s[1:], start=1):
            is_shuffled = plan.flag()
            plan.charge(price, is_shuffled)
            for below_s in starts_s[:height]:
                plan.model.add(start_s <= below_s).only_enforce_if(~is_shuffled)


def _fuel(plan: Variables) -> None:
    """`_slabs` has charged for all of a slab's heat. What it still has when it is rolled is given back."""
    problem, model, cooling_s = plan.problem, plan.model, 3600 * plan.settings.furnace.cooling_h
    slabs = {slab.slab_id: slab for slot in plan.slots for slab in slot.slabs if heat_worth(problem, slab)}
    for slab in slabs.values():
        waited_s, longest_s = (
            plan.slab_start(slab) - problem.clock.ready_s(slab),
            problem.clock.horizon_s - problem.clock.ready_s(slab),
        )
        # Even steps in the root of the heat give every chord about the same error.
        ends = (round(-2 * cooling_s * math.log(1 - index / CHORDS)) for index in range(CHORDS))
        ends_s = [*sorted({min(end, longest_s) for end in ends}), longest_s + 1]
        left, chords = plan.charged(-heat_worth(problem, slab) / WHOLE_HEAT, WHOLE_HEAT), []
        for from_s, to_s in pairwise(ends_s):
            high, low = (math.ceil(WHOLE_HEAT * math.exp(-each / cooling_s)) for each in (from_s, to_s))
            chords.append(plan.flag())
            model.add_linear_constraint(waited_s, from_s, to_s - 1).only_enforce_if(chords[-1])
            line = high * (to_s - waited_s) + low * (waited_s - from_s) + to_s - from_s - 1
            model.add(left * (to_s - from_s) <= line).only_enforce_if(chords[-1])
        model.add(left <= WHOLE_HEAT * sum(chords))


def _waiting(plan: Variables, slot: Slot) -> None:
    _per_second(plan, slot, plan.start[slot], partial(wait_cost_per_s, plan.problem), plan.problem.clock.ready_s)


def _lateness(plan: Variables, slot: Slot) -> None:
    problem, order = plan.problem, slot.order
    due_s = problem.clock.due_s(order)
    if due_s >= problem.clock.horizon_s:
        return
    late_s = plan.whole(0, problem.clock.horizon_s)
    plan.model.add(late_s >= plan.end[slot] - int(due_s))
    _per_second(
        plan,
        slot,
        late_s,
        rate=lambda slab: late_cost_per_t_s(problem, order) * problem.coil_t(slab),
        least=lambda slab: problem.clock.ready_s(slab) + problem.clock.roll_time_s(slab, order) - due_s,
    )


def _per_second(
    plan: Variables, slot: Slot, seconds: Variable, rate: Callable[[Slab], float], least: Callable[[Slab], float]
) -> None:
    """Charges `seconds` at the `rate` of the slot's slab. With that slab they are at `least` so many."""
    horizon_s, lowest = plan.problem.clock.horizon_s, min(map(rate, slot.slabs))
    plan.charge(lowest, seconds, horizon_s)
    dearer = defaultdict(list)
    for slab in slot.slabs:
        if rate(slab) > lowest:
            dearer[rate(slab)].append(slab)
    for price, slabs in dearer.items():
        extra, takes = plan.charged(price - lowest, horizon_s), plan.takes[slot]
        plan.model.add(extra >= sum(max(0, int(least(slab))) * takes[slab.slab_id] for slab in slabs))
        for slab in slabs:
            plan.model.add(extra >= seconds).only_enforce_if(takes[slab.slab_id])


def _fulfilment(plan: Variables, order: Order) -> None:
    """The order's shortfall and excess, in place of what the kept units alone would have cost it."""
    problem, model, slots = plan.problem, plan.model, plan.slots_by_order[order.order_id]
    lacking_t = order.quantity_t - sum(plan.task.kept_totals.coils_t.get(order.order_id, []))
    allowed_t, coils = tolerance_t(problem, order), plan.coils_t(order)
    short_rate, excess_rate = short_cost_per_t(problem, order), plan.settings.orders.excess_cost_per_t
    if exceeds(lacking_t, allowed_t):
        plan.fixed_cost -= short_rate * lacking_t + incomplete_cost(problem, order)
    else:
        plan.fixed_cost -= excess_rate * max(0, -lacking_t - allowed_t)

    at_least = sum(down(coil_t) * taken for coil_t, taken in coils)
    at_most = sum(up(coil_t) * taken for coil_t, taken in coils)
    is_short = plan.charged(incomplete_cost(problem, order), 1)
    short = plan.charged(short_rate / FINE, max(0, up(lacking_t)))
    excess = plan.charged(excess_rate / FINE, up(max(coil_t for coil_t, _ in coils) + 1))
    model.add(at_most + short + up(allowed_t + TOLERANCE) * (1 - is_short) >= down(lacking_t))
    model.add(short <= max(0, up(lacking_t)) * is_short)
    model.add(excess >= at_least - up(lacking_t + allowed_t))

    # Not needed, but it tightens the bound: some numbers of coils are too few or too many, whichever the slabs.
    weights = [problem.coil_t(slab) for slab in slots[0].slabs]
    has_count = [more - most for more, most in pairwise([1, *(plan.used[slot] for slot in slots), 0])]
    too_few, too_many = [], []
    for count, has in enumerate(has_count):
        gap_t = lacking_t - sum(weights[len(weights) - count :])
        if exceeds(gap_t - 1e-9, allowed_t):
            too_few.append((gap_t, has))
        too_many.append((max(0, sum(weights[:count]) - lacking_t - allowed_t), has))
    model.add(is_short >= sum(has for _, has in too_few))
    model.add(short >= sum((down(gap_t) - 1) * has for gap_t, has in too_few))
    model.add(excess >= sum(down(over_t) * has for over_t, has in too_many) - 1)
