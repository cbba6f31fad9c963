"""How much a case's prices put at stake. Each price may be in its range, and their products still too large."""

from collections.abc import Iterator
from math import log, prod
from typing import Any, NamedTuple

from slabplan.model.own_rules.kinds import AnyRule, QuotaRule
from slabplan.model.own_rules.on_the_clock import allotments
from slabplan.model.problem import Problem
from slabplan.model.rules.fuel import is_in_use
from slabplan.model.rules.fulfilment import urgency
from slabplan.model.rules.lateness import short_late_s

#: The engine takes a cost of twice this for a move that is forbidden.
MOST_AT_STAKE = 5e14
_STEP_PRICES = "width_drop_mm", "width_rise_mm", "gauge_thinner", "gauge_thicker", "hardness", "hot_cold_cost"
#: The settings whose product one unit, one coil or one step may pay.
_PAID_ONCE = (
    "unit.cost",
    "unit.short_cost_per_km unit.min_km",
    "warmup.missing_cost warmup.min_slabs",
    "yard.shuffle_cost",
    "weights.allocation allocation.reallocation_cost",
    "weights.order_switch order_switch.order_cost",
    "weights.order_switch order_switch.grade_cost",
    "weights.transition warmup.width_rise_mm",
    *(f"weights.transition transition.{key}" for key in _STEP_PRICES),
)
MEND = f"The limit for all prices together is {MOST_AT_STAKE:,.0f}. Lower these, or state all prices in thousands."


class Stake(NamedTuple):
    """What one price comes to: in the empty plan, or else where it is paid once."""

    factors: dict[str, float]  # the settings that are multiplied, by key; or the keys of a rule
    times: float = 1
    by: str = ""  # what `times` stands for
    rule: str = ""

    @property
    def amount(self) -> float:
        return prod(self.factors.values()) * self.times

    @property
    def key(self) -> str:
        """That of its largest factor."""
        return max(self.factors, key=self.factors.__getitem__)

    def __str__(self) -> str:
        factors = [f"{key} ({value:,.15g})" for key, value in self.factors.items()]
        factors += [f"{self.by} ({self.times:,.0f})"] * bool(self.by)
        owner = f'in the rule "{self.rule}", ' * bool(self.rule)
        return f"{owner}{' x '.join(factors)} comes to {self.amount:,.0f}"


def excessive_stake(problem: Problem) -> Stake | None:
    """The largest, if all together are more than the search and the bound bear."""
    if not (problem.slabs and problem.order_book):
        return None
    stakes = list(_stakes(problem))
    return max(stakes, key=lambda each: each.amount) if sum(each.amount for each in stakes) > MOST_AT_STAKE else None


def _stakes(problem: Problem) -> Iterator[Stake]:
    values, heaviest_t = problem.settings.by_key(), max(slab.weight_t for slab in problem.slabs)
    paid_once = ((keys, 1, "") for keys in _PAID_ONCE)
    for keys, times, by in (*_if_nothing_is_rolled(problem), *_of_one_coil(problem, heaviest_t), *paid_once):
        yield Stake({key: _dearest(values[key]) for key in keys.split()}, times, by)
    for rule in problem.settings.rules:
        yield _of_rule(problem, rule, heaviest_t)


def _dearest(price: Any) -> float:
    """Of a jump table, or of the table of grades. A single price is its own."""
    if isinstance(price, dict):
        return max(map(_dearest, price.values()), default=0)
    return max((cost for _, cost in price), default=0) if isinstance(price, tuple) else float(price or 0)


def _if_nothing_is_rolled(problem: Problem) -> Iterator[tuple[str, float, str]]:
    slabs, orders = [slab for slab in problem.slabs if not slab.hold], problem.order_book.values()
    hot, horizon_h = sum(map(problem.is_hot, slabs)), problem.settings.plan.horizon_h
    yield "weights.waiting slabs.hot_wait_cost_per_h", hot * horizon_h, "the hours that hot slabs may wait"
    yield (
        "weights.waiting slabs.cold_wait_cost_per_h",
        (len(slabs) - hot) * horizon_h,
        "the hours that cold slabs may wait",
    )
    yield (
        "slabs.unused_cost_per_t",
        sum(slab.priority * slab.weight_t for slab in slabs),
        "the slabs' tonnes by their priority",
    )
    if is_in_use(problem):
        ambient_c = problem.settings.furnace.ambient_c
        heat = sum(slab.weight_t * max(0, problem.heat_c(slab) - ambient_c) / 100 for slab in slabs)
        yield "furnace.fuel_cost_per_gj furnace.saved_gj_per_t_per_100c", heat, "the slabs' tonnes by their heat"
    short_t = sum(order.priority * order.quantity_t * urgency(problem, order) for order in orders)
    late_t_h = sum(order.priority * order.quantity_t * short_late_s(problem, order) / 3600 for order in orders)
    yield "orders.short_cost_per_t", short_t, "the orders' tonnes by their priority and orders.urgency"
    yield "orders.late_cost_per_t_h", late_t_h, "the orders' tonnes by their priority and hours late"
    yield "orders.incomplete_cost", sum(order.priority for order in orders), "the sum of the orders' priority"


def _of_one_coil(problem: Problem, heaviest_t: float) -> Iterator[tuple[str, float, str]]:
    slabs, orders, fit = problem.slabs, problem.order_book.values(), problem.settings.allocation
    apart_mm = min(max(fit.max_width_reduction_mm, fit.max_width_spread_mm), max(slab.width_mm for slab in slabs))
    ratio = max(slab.thickness_mm for slab in slabs) / min(order.gauge_mm for order in orders)
    longest_m = max(slab.known_length_mm for slab in slabs) / 1000
    yield "orders.excess_cost_per_t", heaviest_t, "a slab's tonnes"
    yield "weights.allocation caster.cost_per_t", heaviest_t, "a slab's tonnes"
    yield "weights.allocation grades", heaviest_t, "a slab's tonnes"
    yield "weights.allocation allocation.weight_cost_per_t", heaviest_t, "a slab's tonnes"
    yield "weights.allocation allocation.width_cost_per_mm", apart_mm, "the mm between a slab and its strip"
    yield "weights.allocation allocation.length_cost_per_m", longest_m, "a slab's metres"
    yield (
        "weights.allocation allocation.deformation_cost",
        max(0, log(ratio / fit.easy_reduction_ratio)),
        "a slab's deformation",
    )


def _of_rule(problem: Problem, rule: AnyRule, heaviest_t: float) -> Stake:
    cost = {"cost": rule.cost or 0}
    if not (least := getattr(rule, "min", None)):
        is_by_weight = getattr(rule, "measure", None) == "t"
        return Stake(cost, heaviest_t, "a slab's tonnes", rule.name) if is_by_weight else Stake(cost, rule=rule.name)
    if isinstance(rule, QuotaRule) and rule.is_on_the_clock:
        return Stake(cost | {"min": least}, len(allotments(problem.clock, rule)), f"the {rule.per}s", rule.name)
    return Stake(cost | {"min": least}, rule=rule.name)
