"""The cost of each rolling unit: its rolls, any km that it is short, and warm-up slabs from stock."""

from math import fsum

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledPlan
from slabplan.model.rule_kinds import Term
from slabplan.model.sections import Amount, SettingsPart, setting


class UnitPrices(SettingsPart):
    section = "unit"
    cost: Amount = setting(500, "For each rolling unit: a set of rolls and a roll change.")
    min_km: Amount = setting(30, "A unit shorter than this wastes its rolls.")
    short_cost_per_km: Amount = setting(10, "For each km that a unit is short of min_km.")


class MissingWarmupPrice(SettingsPart):
    section = "warmup"
    missing_cost: Amount = setting(100, "For each warm-up slab that must come from stock.")


def unit_cost(problem: BaseProblem, km: float, missing_warmup: int) -> float:
    prices = UnitPrices.of(problem)
    from_stock = missing_warmup * MissingWarmupPrice.of(problem).missing_cost
    short_km = max(0, prices.min_km - km)
    return prices.cost + from_stock + short_km * prices.short_cost_per_km


def price(_problem: BaseProblem, plan: RolledPlan) -> float:
    return fsum(unit.cost for unit in plan.units)


DEFINITION = Term(
    name="units",
    meaning="roll changes, short units and missing warm-ups",
    settings=(UnitPrices, MissingWarmupPrice),
    formula="Each unit pays `unit.cost`, `warmup.missing_cost` for each missing warm-up slab, and "
    "`unit.short_cost_per_km` for each km that it is under `unit.min_km`.",
    price=price,
)
