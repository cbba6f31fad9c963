"""Gives the earlier plan the ids that its slabs got when they were cast."""

from collections.abc import Mapping
from dataclasses import replace

from slabplan.inputs.findings import Findings, Place, quoted
from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.model.own_rules.cells import as_text, as_value
from slabplan.model.problem import Problem

#: A shorter number could as well be a layer or a count.
SHORTEST_NUMBER = 5


def as_cast(stored: StoredPlan, problem: Problem, findings: Findings) -> tuple[StoredPlan, Problem]:
    """A row that the slabs file still has under a planned id is the same steel, and is left out."""
    problem = problem.with_slabs_to_cast(())
    place, known = Place(problem.path_of("slabs")), {line.coil.slab_id for line in (*stored.lines, *stored.deleted)}
    known.update(stored.unused or ())
    new = [slab for slab in problem.slabs if slab.slab_id not in known]
    planned_ids = {slab.slab_id: slab.planned_id for slab in new if slab.planned_id}
    real_ids: dict[str, str] = {}
    for slab_id, planned_id in (planned_ids or _under_another_header(stored, problem, findings)).items():
        if planned_id in known and real_ids.setdefault(planned_id, slab_id) != slab_id:
            kind = "two slabs have one planned_id, so the second counts as a new slab"
            findings.warn(place, kind, f"{real_ids[planned_id]} and {slab_id} have {quoted(planned_id)}")
    for planned_id, slab_id in real_ids.items():
        findings.note(place, "a slab of the earlier plan has its real id now", f"{planned_id} is {slab_id}")
    if twice := real_ids.keys() & problem.slab_by_id.keys():
        for planned_id in sorted(twice):
            kind = "a slab is listed under its planned id too, and that row is left out"
            findings.warn(place, kind, f"{planned_id} is {real_ids[planned_id]}")
        problem = replace(problem, slabs=tuple(slab for slab in problem.slabs if slab.slab_id not in twice))
    own_ids = {slab_id: slab_id for slab_id in stored.to_cast if slab_id in problem.slab_by_id}
    return stored.renamed(own_ids | real_ids), problem


def _under_another_header(stored: StoredPlan, problem: Problem, findings: Findings) -> Mapping[str, str]:
    """A column is planned_id if, for the slabs that are new, it mostly holds ids that are gone, and each only once."""
    seen = stored.known_slabs or {line.coil.slab_id for line in stored.lines}
    gone, new = seen - problem.slab_by_id.keys(), [slab for slab in problem.slabs if slab.slab_id not in seen]
    for header in new[0].carried if new and "planned_id" not in problem.settings.columns.slabs else ():
        cells = {slab.slab_id: as_text(as_value(slab.carried.get(header))) for slab in new}
        ids = [cell for slab_id, cell in cells.items() if cell not in ("", slab_id)]
        is_sure = not all(cell.isdecimal() and len(cell) < SHORTEST_NUMBER for cell in ids)
        if is_sure and len(set(ids)) == len(ids) < 2 * len(gone.intersection(ids)):
            mend = f'Under [columns.slabs] in mill.toml, put planned_id = {quoted(header)}, or "" if it is not.'
            kind = f"the column {quoted(header)} holds ids of the earlier plan's slabs, and is read as planned_id"
            findings.warn(Place(problem.path_of("slabs")), kind, mend=mend)
            return cells
    return {}
