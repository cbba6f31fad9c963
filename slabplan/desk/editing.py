"""Changes a plan by hand. What a planner has added, moved or given another order is pinned, in memory or in a sheet."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from slabplan.inputs.findings import quoted
from slabplan.inputs.plans.stored_plan import PlanLine, StoredPlan
from slabplan.model.plan import Coil, KeptOut, Placing, Plan, Unit
from slabplan.model.problem import Problem
from slabplan.model.sequences import longest_rising
from slabplan.model.zones import Zone


def edited(problem: Problem, plan: Plan, units: Iterable[Iterable[Coil]]) -> Plan:
    """The plan with these units, of which the empty ones are left out."""
    new = plan.with_units(filter(None, map(Unit.of, units)))
    for slab_id, order_id in new.coils:
        if slab_id not in problem.slab_by_id or order_id not in problem.order_book:
            lacking = f"open order {quoted(order_id)}" if slab_id in problem.slab_by_id else f"slab {quoted(slab_id)}"
            raise ValueError(f"there is no {lacking}; use the ids of the files that the plan was opened with")
    return with_changes_pinned(plan, new.annotated_like(plan), _changed_by_hand(plan.placings, new.units))


def moved(plan: Plan, slab_ids: Sequence[str], unit: int, position: int | None) -> Plan:
    """The first of these slabs' coils gets that place, and the others follow it."""
    coil_of, units = {coil.slab_id: coil for coil in plan.coils}, [*plan.units, Unit()]
    if unknown := [slab_id for slab_id in slab_ids if slab_id not in coil_of]:
        raise ValueError(f"the plan does not roll slab {quoted(unknown[0])}, so it cannot be moved; add it by an edit")
    if not 1 <= unit <= len(units):
        raise ValueError(f"there is no unit {unit}; give one from 1 to {len(units)}, which is a new last one")
    block = dict.fromkeys(coil_of[slab_id] for slab_id in slab_ids)
    units = [each.with_coils(coil for coil in each if coil not in block) for each in units]
    host = units[unit - 1]
    at = len(host) if position is None else position - 1
    if not 0 <= at <= len(host):
        raise ValueError(f"unit {unit} has no position {position} for these coils; give one from 1 to {len(host) + 1}")
    units[unit - 1] = host.with_coils((*host[:at], *block, *host[at:]))
    return with_changes_pinned(plan, plan.with_units(filter(None, units)), block)


def with_edits_pinned(stored: StoredPlan) -> StoredPlan:
    """For a workbook, which keeps the plan as it was written beside the rows that a planner may have changed."""
    if not stored.written:
        return stored
    units = stored.as_filed().units
    changed, openers = _changed_by_hand(stored.written, units), _new_roll_changes(stored.written, units)

    def pinned(line: PlanLine) -> PlanLine:
        """A strip that was copied from another row, or planned for another order, says nothing."""
        if line.coil in openers:
            line = line._replace(annotation=line.annotation._replace(pin=True, roll_change=True))
        if line.coil not in changed:
            return line
        was = stored.written.get(line.coil.slab_id)
        strip = line.strip if was and was.order_id == line.coil.order_id else None
        return line._replace(annotation=line.annotation._replace(pin=True), strip=strip, start=None, zone=Zone.PLANNED)

    has_new_wait = any(
        line.annotation.wait_until and line.start and line.annotation.wait_until > line.start for line in stored.lines
    )
    is_edited = bool(changed or openers or stored.deleted or has_new_wait)
    return replace(stored, lines=tuple(map(pinned, stored.lines)), is_edited=is_edited)


def _new_roll_changes(before: Mapping[str, Placing], units: Sequence[Unit]) -> set[Coil]:
    """The coils that now open a unit where the plan had no roll change: it parts a unit, or the unit is a new one."""
    shares = Counter(
        (before[coil.slab_id].unit, rank) for rank, unit in enumerate(units) for coil in unit if coil.slab_id in before
    )
    heirs = set({was: rank for (was, rank), _ in reversed(shares.most_common())}.values())

    def unit_before(coil: Coil) -> int | None:
        return before[coil.slab_id].unit if coil.slab_id in before else None

    return {
        unit[0]
        for rank, (previous, unit) in enumerate(pairwise(units), start=1)
        if rank not in heirs or unit_before(unit[0]) == unit_before(previous[-1]) is not None
    }


def _changed_by_hand(before: Mapping[str, Placing], units: Sequence[Unit]) -> set[Coil]:
    """The fewest coils that account for the difference. One that only slid along with its neighbours is none."""
    known = [
        (rank, coil, before[coil.slab_id]) for rank, unit in enumerate(units) for coil in unit if coil.slab_id in before
    ]
    origins: dict[int, Counter[int]] = defaultdict(Counter)
    for rank, _, was in known:
        origins[rank][was.unit] += 1
    in_sequence = (known[index] for index in longest_rising([was[:2] for _, _, was in known]))
    untouched = {
        coil
        for rank, coil, was in in_sequence
        if coil.order_id == was.order_id and was.unit == origins[rank].most_common(1)[0][0]
    }
    return {coil for unit in units for coil in unit} - untouched


def with_changes_pinned(before: Plan, plan: Plan, coils: Collection[Coil]) -> Plan:
    """These coils are pinned, and no longer count as frozen. A planner's wait goes with its coil."""
    plan = plan.annotated_like(plan)
    pins = {coil.slab_id: plan.annotation(coil.slab_id)._replace(pin=True) for coil in coils}
    openers, placings = _new_roll_changes(before.placings, plan.units), plan.placings
    made = {coil.slab_id: plan.annotation(coil.slab_id)._replace(pin=True, roll_change=True) for coil in openers}
    kept_out = {**plan.kept_out, **dict.fromkeys(before.placings, KeptOut.NEXT)}
    plan = replace(plan, kept_out={slab_id: state for slab_id, state in kept_out.items() if slab_id not in placings})
    pinned = set(before.pinned_waits.values())
    units = (Unit(unit) if unit.wait_until in pinned else unit for unit in plan.units)
    plan = plan.with_units(unit.held_by(plan.pinned_waits) for unit in units)
    annotations = {**plan.annotations, **pins, **made}
    return replace(plan, annotations=annotations, frozen=plan.frozen - pins.keys(), names=plan.names.after_edit())
