"""The cost of changing from one order to another within a unit."""

from math import fsum

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledPlan
from slabplan.model.plan import Strip
from slabplan.model.records import Order, grade_key
from slabplan.model.rule_kinds import Term
from slabplan.model.sections import Amount, SettingsPart, setting


class OrderSwitchWeight(SettingsPart):
    section = "weights"
    order_switch: Amount = setting(1, "A factor on the order switch cost.")


class OrderSwitchPrices(SettingsPart):
    section = "order_switch"
    order_cost: Amount = setting(3, "For each change of order within a unit.")
    grade_cost: Amount = setting(10, "On top, where the order's grade changes too.")


def order_switch_cost(problem: BaseProblem, before: Strip | Order, after: Strip | Order) -> float:
    prices = OrderSwitchPrices.of(problem)
    cost = prices.order_cost if before.order_id != after.order_id else 0
    if grade_key(before.grade) != grade_key(after.grade):
        cost += prices.grade_cost
    return OrderSwitchWeight.of(problem).order_switch * cost


def price(_problem: BaseProblem, plan: RolledPlan) -> float:
    return fsum(coil.order_switch_cost for coil in plan.coils)


DEFINITION = Term(
    name="order_switch",
    meaning="changes of order and grade",
    settings=(OrderSwitchWeight, OrderSwitchPrices),
    formula="Each step within a unit pays `order_switch.order_cost` if the order changes, and "
    "`order_switch.grade_cost` if the order's grade does.",
    price=price,
)
