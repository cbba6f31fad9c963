"""The cost of making an order from a slab that differs from the one that it was designed for."""

import math
from math import fsum

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledPlan
from slabplan.model.records import Order, Slab
from slabplan.model.rule_kinds import Term
from slabplan.model.rules.grade import grade_cost_per_t
from slabplan.model.sections import Amount, Divisor, SettingsPart, setting


class AllocationWeight(SettingsPart):
    section = "weights"
    allocation: Amount = setting(1, "A factor on the allocation cost.")


class AllocationPrices(SettingsPart):
    section = "allocation"
    easy_reduction_ratio: Divisor = setting(80, "Deformation costs only above this ratio.")
    weight_cost_per_t: Amount = setting(1, "For each tonne between a coil and its order's coil_t.")
    width_cost_per_mm: Amount = setting(0.02, "For each mm between the slab's width and the strip's.")
    length_cost_per_m: Amount = setting(1, "For each metre between a slab and its order's slab_length_mm.")
    deformation_cost: Amount = setting(10, "Times ln(ratio / easy_reduction_ratio), where that is above 0.")
    reallocation_cost: Amount = setting(20, "For taking a slab from the open order that it has now.")


def allocation_cost(problem: BaseProblem, slab: Slab, order: Order) -> float:
    prices = AllocationPrices.of(problem)
    cost = (grade_cost_per_t(problem, slab.grade, order.grade) or 0) * slab.weight_t
    cost += prices.width_cost_per_mm * abs(slab.width_mm - order.width_mm)
    cost += deformation_cost(problem, slab, order)
    if order.coil_t is not None:
        cost += prices.weight_cost_per_t * abs(problem.coil_t(slab) - order.coil_t)
    if order.slab_length_mm is not None:
        cost += prices.length_cost_per_m * abs(slab.known_length_mm - order.slab_length_mm) / 1000
    if slab.order_id != order.order_id and slab.order_id in problem.order_book:
        cost += prices.reallocation_cost
    return AllocationWeight.of(problem).allocation * cost + casting_cost(problem, slab)


def deformation_cost(problem: BaseProblem, slab: Slab, order: Order) -> float:
    prices = AllocationPrices.of(problem)
    return prices.deformation_cost * max(0, math.log(slab.thickness_mm / order.gauge_mm / prices.easy_reduction_ratio))


def casting_cost(problem: BaseProblem, slab: Slab) -> float:
    return casting_cost_per_t(problem) * slab.weight_t if slab.is_to_cast else 0.0


def casting_cost_per_t(problem: BaseProblem) -> float:
    return AllocationWeight.of(problem).allocation * (problem.settings.caster.cost_per_t or 0)


def price(_problem: BaseProblem, plan: RolledPlan) -> float:
    return fsum(coil.allocation_cost for coil in plan.coils)


DEFINITION = Term(
    name="allocation",
    meaning="how well the slabs suit their orders",
    settings=(AllocationWeight, AllocationPrices),
    formula="Each coil pays the price in `grades` for each tonne of its slab. It pays for each tonne that it "
    "differs from the order's `coil_t`, each mm between the slab's width and the strip's, and each metre "
    "that the slab differs from `slab_length_mm`. It pays `allocation.deformation_cost` × ln(thickness / "
    "gauge / `allocation.easy_reduction_ratio`) where that is positive, and "
    "`allocation.reallocation_cost` if the slab now belongs to another open order. A slab that is yet to be "
    "cast pays `caster.cost_per_t` for each tonne.",
    price=price,
)
