"""Ties the exact model's variables into a plan: each unit is a route through slots, with a warm-up and times."""

from collections import defaultdict
from itertools import pairwise

from slabplan.search.exact.network import Node
from slabplan.search.exact.variables import Variables

_DEPOT = 0


def state_structure(plan: Variables) -> None:
    _slabs(plan)
    _routes(plan)
    _running_totals(plan)
    _warm_up(plan)
    _times(plan)


def _slabs(plan: Variables) -> None:
    """A used slot has one slab. An order's slots are alike, so they are used and rolled in turn."""
    model = plan.model
    for slot in plan.slots:
        model.add_exactly_one(~plan.used[slot], *plan.takes[slot].values())
    for slots in plan.slots_by_order.values():
        for earlier, later in pairwise(slots):
            model.add_implication(plan.used[later], plan.used[earlier])
            model.add(plan.end[earlier] <= plan.start[later]).only_enforce_if(plan.used[later])


def _routes(plan: Variables) -> None:
    model, arcs = plan.model, []
    nodes = [Node(slot, is_warm) for slot in plan.slots for is_warm in slot.roles]
    number = {node: index for index, node in enumerate(nodes, start=1)}
    for slot in plan.slots:
        in_body = plan.flag()
        ends_unit = {is_warm: plan.flag() for is_warm in slot.roles}
        model.add(in_body + plan.warm[slot] == plan.used[slot])
        model.add(plan.warm[slot] <= int(slot.may_warm))
        model.add(plan.last[slot] == sum(ends_unit.values()))
        arcs.append((_DEPOT, number[Node(slot, slot.may_warm)], plan.first[slot]))
        for is_warm in slot.roles:
            node, is_there = number[Node(slot, is_warm)], plan.warm[slot] if is_warm else in_body
            arcs += [(node, _DEPOT, ends_unit[is_warm]), (node, node, ~is_there)]
    arcs += [(number[step.before], number[step.after], made) for step, made in plan.steps]
    model.add_multiple_circuit(arcs)


def _running_totals(plan: Variables) -> None:
    model = plan.model
    for slot in plan.slots:
        model.add(plan.position[slot] == 1).only_enforce_if(plan.first[slot])
        model.add(plan.unit_km[slot] == plan.km[slot]).only_enforce_if(plan.first[slot])
    for before, after, made in plan.links:
        model.add(plan.position[after] == plan.position[before] + 1).only_enforce_if(made)
        model.add(plan.unit_km[after] == plan.unit_km[before] + plan.km[after]).only_enforce_if(made)


def _warm_up(plan: Variables) -> None:
    model, limits, warm, missing = plan.model, plan.settings.warmup, plan.warm, plan.missing_warmup
    longest = min(limits.max_slabs, plan.most_slabs)
    from_here = plan.wholes(0, longest)  # the warm-up slabs from this one on
    going_on = defaultdict(list)
    for (before, after, _, ends_full_warmup), made in plan.steps:
        if ends_full_warmup:
            model.add(plan.position[before.slot] == limits.max_slabs).only_enforce_if(made)
        if after.is_warm:
            model.add(from_here[before.slot] <= from_here[after.slot] + 1).only_enforce_if(made)
            going_on[before.slot].append(made)
    for slot in plan.slots:
        model.add(plan.position[slot] <= longest).only_enforce_if(warm[slot])
        model.add(from_here[slot] <= warm[slot] + longest * sum(going_on[slot]))
        model.add(missing[slot] + from_here[slot] >= limits.min_slabs * plan.first[slot])
    model.add(sum(warm.values()) <= longest * plan.units)
    model.add(sum(missing.values()) + sum(warm.values()) >= limits.min_slabs * plan.units)


def _times(plan: Variables) -> None:
    model, problem = plan.model, plan.problem
    horizon_s, change_s = problem.clock.horizon_s, problem.clock.roll_change_s
    earliest_s = plan.of_slabs(problem.clock.earliest_s)
    units_with_changes = []
    for slot in plan.slots:
        first, unit_end, unit_start = plan.first[slot], plan.unit_end[slot], plan.whole(0, horizon_s)
        lead_s = problem.clock.usual_roll_time_s * plan.missing_warmup[slot]
        model.add(plan.start[slot] >= earliest_s[slot])
        model.add(plan.start[slot] == 0).only_enforce_if(~plan.used[slot])
        model.add(unit_end == plan.end[slot]).only_enforce_if(plan.last[slot])
        model.add(unit_start == plan.start[slot] - lead_s).only_enforce_if(first)
        model.add(unit_start >= plan.task.kept_totals.state.free_at_s).only_enforce_if(first)
        length = plan.whole(change_s, horizon_s + change_s)
        units_with_changes.append(model.new_optional_interval_var(unit_start, length, unit_end + change_s, first, ""))
        for opens, closes in problem.clock.stops:
            is_before = plan.flag()
            model.add(unit_end <= opens).only_enforce_if(first, is_before)
            model.add(unit_start >= closes).only_enforce_if(first, ~is_before)
    model.add_no_overlap(units_with_changes)
    for before, after, made in plan.links:
        model.add(plan.start[after] == plan.end[before]).only_enforce_if(made)
        model.add(plan.unit_end[after] == plan.unit_end[before]).only_enforce_if(made)
