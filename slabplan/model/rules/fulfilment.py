"""The cost of making less of an order than was asked for, or more."""

from math import fsum

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledPlan
from slabplan.model.limits import exceeds
from slabplan.model.records import Order
from slabplan.model.rule_kinds import Term
from slabplan.model.sections import Amount, SettingsPart, SignedAmount, setting


class FulfilmentPrices(SettingsPart):
    section = "orders"
    tolerance_percent: Amount = setting(10, "An order is complete within this share of its ordered_t.")
    tolerance_max_t: Amount = setting(10, "The most that this tolerance can be.")
    short_cost_per_t: Amount = setting(40, "For each tonne that an order is short.")
    excess_cost_per_t: Amount = setting(20, "For each tonne made beyond the quantity and its tolerance.")
    incomplete_cost: Amount = setting(50, "For each order that is short.")
    urgency: tuple[tuple[SignedAmount, Amount], ...] = setting(
        ((0, 3), (48, 2)), "[due at most this many hours after the plan ends, factor on the shortfall]; else 1."
    )


def tolerance_t(problem: BaseProblem, order: Order) -> float:
    ordered_t = order.ordered_t or order.quantity_t
    if order.tolerance_percent is not None:
        return order.tolerance_percent / 100 * ordered_t
    limits = FulfilmentPrices.of(problem)
    return min(limits.tolerance_percent / 100 * ordered_t, limits.tolerance_max_t)


def urgency(problem: BaseProblem, order: Order) -> float:
    due_s = problem.clock.due_s(order)
    rows = FulfilmentPrices.of(problem).urgency
    return next((factor for hours, factor in rows if due_s <= problem.clock.horizon_s + round(hours * 3600)), 1)


def short_and_excess_t(problem: BaseProblem, order: Order, made_t: float) -> tuple[float, float]:
    """The tolerance is not taken off a shortfall, or plans would leave orders one coil short."""
    allowed_t = tolerance_t(problem, order)
    lacking_t = order.quantity_t - made_t
    return lacking_t if exceeds(lacking_t, allowed_t) else 0, max(0, -lacking_t - allowed_t)


def fulfilment_cost(problem: BaseProblem, order: Order, short_t: float, excess_t: float) -> float:
    prices = FulfilmentPrices.of(problem)
    cost = prices.excess_cost_per_t * excess_t
    if short_t:
        shortfall = prices.short_cost_per_t * urgency(problem, order) * short_t
        cost += order.priority * (shortfall + prices.incomplete_cost)
    return cost


def price(_problem: BaseProblem, plan: RolledPlan) -> float:
    return fsum(outcome.fulfilment_cost for outcome in plan.orders)


DEFINITION = Term(
    name="fulfilment",
    meaning="orders short or over",
    settings=(FulfilmentPrices,),
    formula="An order that is short pays `priority` × (`orders.short_cost_per_t` × urgency × the tonnes short + "
    "`orders.incomplete_cost`). An order pays `orders.excess_cost_per_t` for each tonne beyond its "
    "quantity and tolerance.",
    price=price,
)
