"""The fuel that it takes to make good the heat that slabs lose while they wait."""

from math import fsum

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledPlan
from slabplan.model.records import Slab
from slabplan.model.rule_kinds import Term
from slabplan.model.sections import Amount, SettingsPart, setting


class FuelPrices(SettingsPart):
    section = "furnace"
    cold_gj_per_t: Amount = setting(1.35, "The fuel for a tonne of slab that is charged cold.")
    saved_gj_per_t_per_100c: Amount = setting(0.07, "The fuel that a tonne saves for each 100 °C that it still has.")
    co2_kg_per_gj: Amount = setting(56, "The CO2 from a gigajoule of fuel; the default is for natural gas.")
    fuel_cost_per_gj: Amount = setting(0, "The price of fuel. At 0, heat is reported but not planned for.")


def heat_worth(problem: BaseProblem, slab: Slab) -> float:
    """What it would cost if the slab lost all its heat."""
    return _cost_per_degree(problem, slab) * max(0, problem.heat_c(slab) - problem.settings.furnace.ambient_c)


def fuel_cost(problem: BaseProblem, slab: Slab, until_s: float) -> float:
    return _cost_per_degree(problem, slab) * (problem.heat_c(slab) - problem.charge_c(slab, until_s))


def fuel_gj(problem: BaseProblem, slab: Slab, start_s: float) -> float:
    """All that is burnt for it."""
    prices, warmth_c = FuelPrices.of(problem), problem.charge_c(slab, start_s) - problem.settings.furnace.ambient_c
    return slab.weight_t * max(0.0, prices.cold_gj_per_t - prices.saved_gj_per_t_per_100c * warmth_c / 100)


def _cost_per_degree(problem: BaseProblem, slab: Slab) -> float:
    prices = FuelPrices.of(problem)
    return prices.fuel_cost_per_gj * prices.saved_gj_per_t_per_100c * slab.weight_t / 100


def is_in_use(problem: BaseProblem) -> bool:
    return FuelPrices.of(problem).fuel_cost_per_gj > 0


def price(problem: BaseProblem, plan: RolledPlan) -> float:
    if not is_in_use(problem):
        return 0.0
    last_coils = {coil.slab.slab_id: coil for coil in plan.coils}  # a slab that is listed twice cools once
    rolled = [fuel_cost(problem, coil.slab, coil.start_s) for coil in last_coils.values()]
    return fsum(rolled + [fuel_cost(problem, slab, problem.clock.horizon_s) for slab in plan.left])


DEFINITION = Term(
    name="fuel",
    meaning="heat that slabs lose while they wait",
    settings=(FuelPrices,),
    formula="Each slab that is rolled or left pays `furnace.fuel_cost_per_gj` × `furnace.saved_gj_per_t_per_100c` × "
    "`weight_t` for each 100 °C that it [loses](heat-and-piles.md#heat) while it waits.",
    price=price,
    is_in_use=is_in_use,
)
