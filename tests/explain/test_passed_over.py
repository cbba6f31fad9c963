"""An order that is due and short, behind tonnes that are not due."""

import re
import tomllib

from slabplan import evaluate
from slabplan.reports.report import Report
from tests.builders import at, order, plan_of, problem_of, slab

#: The hour holds six coils, or three and a roll change. No step leads to or from the narrow strip.
SETTINGS = {"plan": {"horizon_h": 1}, "mill": {"roll_time_s": 600, "roll_change_min": 30}}
ORDERS = [order("stock", quantity_t=147), order("due", width_mm=700, gauge_mm=16, due=at(hours=1))]
SLABS = [*(slab(f"S{n}") for n in range(6)), slab("narrow", width_mm=750)]
FULL, WITH_DUE = plan_of(" ".join(f"S{n}:stock" for n in range(6))), plan_of("S0:stock S1:stock", "narrow:due")


def advice(problem, plan=FULL):
    return [each.text for each in Report(problem, plan).concerns if "orders.urgency" in each.text]


def test_the_urgency_that_is_suggested_puts_the_due_order_first():
    problem = problem_of(ORDERS, SLABS, **SETTINGS)
    (text,) = advice(problem)
    assert "The prices chose so" in text
    assert evaluate(problem, FULL).cost.total < evaluate(problem, WITH_DUE).cost.total

    suggested = tomllib.loads(re.search(r"urgency = \[.*\]", text)[0])
    pressed = problem_of(ORDERS, SLABS, orders=suggested, **SETTINGS)
    assert evaluate(pressed, WITH_DUE).is_allowed
    assert evaluate(pressed, WITH_DUE).cost.total < evaluate(pressed, FULL).cost.total
    (text,) = advice(pressed)
    assert "search for longer" in text
    assert not advice(pressed, WITH_DUE)


def test_the_prices_are_not_blamed_without_a_free_slab_or_where_all_that_is_rolled_is_due():
    assert not advice(problem_of(ORDERS, SLABS[:6], **SETTINGS))
    assert not advice(problem_of([order("stock", quantity_t=147, due=at(hours=1)), ORDERS[1]], SLABS, **SETTINGS))
