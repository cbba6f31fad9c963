"""A slab on hold is not rolled."""

from slabplan.model.base_problem import BaseProblem
from slabplan.model.misfits import Misfit, clear_flag
from slabplan.model.records import Order, Slab
from slabplan.model.rule_kinds import FitRule


def check(_problem: BaseProblem, slab: Slab, _order: Order) -> Misfit | None:
    return Misfit("hold", "the slab is on hold", "hold", distance=0) if slab.hold else None


def released(slab: Slab) -> Slab:
    return slab.model_copy(update={"hold": False}) if slab.hold else slab


DEFINITION = FitRule(
    name="hold",
    meaning="A slab that is on hold is not rolled.",
    check=check,
    slab_fields=("hold",),
    remedy=clear_flag,
    advice="Release a slab in the column hold.",
)
