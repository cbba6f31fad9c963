"""The one list of hard rules and cost terms. Every module in `rules/` is on it, by its `DEFINITION`."""

import pkgutil
from importlib import import_module
from typing import TypeVar

from slabplan.model import rules
from slabplan.model.rule_kinds import BodyRule, CoilRule, Definition, FitRule, PlanRule, Rule, StepRule, Term, UnitRule

Kind = TypeVar("Kind", bound=Definition)

#: The order in which users meet them, in mill.toml and in reports. A module that is not named here comes last.
_READING_ORDER = (
    "hold", "firm", "grade", "width_fit", "coil_weight", "reduction_ratio", "allocation",
    "width_jump", "gauge_jump", "hardness_jump", "transition", "waiting", "order_switch",
    "units", "slab_twice", "order_excess", "unit_km", "unit_slabs", "unit_count",
    "same_width_km", "width_climb", "roll_wear", "due_date", "horizon", "pause",
    "fulfilment", "lateness", "unused", "own", "fuel", "shuffles",
)  # fmt: skip

_MODULES = dict.fromkeys([*_READING_ORDER, *(module.name for module in pkgutil.iter_modules(rules.__path__))])
DEFINITIONS: tuple[Definition, ...] = tuple(import_module(f"{rules.__name__}.{name}").DEFINITION for name in _MODULES)


def _all(kind: type[Kind]) -> tuple[Kind, ...]:
    return tuple(definition for definition in DEFINITIONS if isinstance(definition, kind))


RULES = _all(Rule)
FIT_RULES = _all(FitRule)
COIL_RULES = _all(CoilRule)
STEP_RULES = _all(StepRule)
BODY_RULES = _all(BodyRule)
UNIT_RULES = _all(UnitRule)
PLAN_RULES = _all(PlanRule)
TERMS = _all(Term)


def fit_rule(name: str) -> FitRule | None:
    """None for one of the mill's own."""
    return next((rule for rule in FIT_RULES if rule.name == name), None)
