"""Carries an earlier plan over to today's files."""

from itertools import accumulate

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.stored_plan import PlanLine, StoredPlan
from slabplan.model.plan import Plan, Strip, Unit
from slabplan.model.problem import Problem


def carry_over(earlier: StoredPlan, problem: Problem, findings: Findings, *, keeping: bool) -> Plan:
    """Without the rows whose slab or order is gone. If units are being kept, the first may be on the rolls."""
    units: list[Unit] = []
    opening: tuple[Strip, ...] = ()
    for index, lines in enumerate(earlier.units()):
        passed = _passed(lines, problem)
        rolled = [line for line in passed if line.coil.slab_id not in problem.slab_by_id]
        skipped = [line for line in passed if keeping and not units and line not in rolled]
        for line in skipped:
            kind = "the slab is free again, as the mill has rolled those after it"
            findings.warn(line.slab_place, kind, line.coil.slab_id)
        left = tuple(line.coil for line in lines if line not in skipped and _still_stands(line, problem, findings))
        if left and not units:
            stored = earlier.opening if index == 0 else ()
            if keeping:
                opening = stored + _strips(rolled, earlier, findings)
            elif not rolled:
                opening = stored
        elif keeping and units and len(rolled) > 2:
            kind = f"unit {lines[0].unit} seems to have been rolled, yet a unit before it still has slabs and is kept"
            mend = "If the mill passed those over, delete their rows from this plan and run again."
            findings.warn(lines[0].slab_place, kind, mend=mend)
        if left:
            units.append(left)
    return Plan(tuple(units), opening)


def _passed(lines: list[PlanLine], problem: Problem) -> list[PlanLine]:
    """The front stretch in which gone slabs most outnumber the others, which the mill may have skipped."""
    gone = [line.coil.slab_id not in problem.slab_by_id for line in lines]
    leads = list(accumulate((1 if is_gone else -1 for is_gone in gone), initial=0))
    end = max(range(len(leads)), key=lambda at: (leads[at], -at))
    return lines[:end]


def _still_stands(line: PlanLine, problem: Problem, findings: Findings) -> bool:
    slab_id, order_id = line.coil
    if slab_id not in problem.slab_by_id:  # as it is every night, so no warning
        findings.note(line.slab_place, "the row is dropped, as its slab is gone from today's slabs", slab_id)
    elif order_id not in problem.order_book:
        findings.warn(line.order_place, "the row is dropped, as its order is gone from today's order book", order_id)
    else:
        return True
    return False


def _strips(rolled: list[PlanLine], earlier: StoredPlan, findings: Findings) -> tuple[Strip, ...]:
    strips = tuple(line.strip for line in rolled if line.strip)
    if len(strips) < len(rolled):
        findings.warn(
            Place(earlier.source.path),
            "the first kept unit is partly rolled, but this file does not say how many km were rolled",
            mend="The wear on its rolls is undercounted: start from a workbook that solve or check -o wrote.",
        )
    return strips
