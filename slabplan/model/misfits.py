"""Why a slab may not make an order, and the smallest change that would let it."""

import math
from typing import NamedTuple

from slabplan.model.base_problem import BaseProblem
from slabplan.model.records import Order, Slab
from slabplan.model.wording import brief


class Misfit(NamedTuple):
    """A rule that bars a slab from an order. `limit` is the setting or column that says so."""

    rule: str
    detail: str
    limit: str
    distance: float  # for finding the nearest miss: about the share by which the limit is missed
    value: float | None = None  # what a numeric limit would have to be
    by: float | None = None  # how far it is from that

    @property
    def is_of_setting(self) -> bool:
        return "." in self.limit


class Remedy(NamedTuple):
    """`target` says what `name` is: a setting, a column of the order or the slab, a slab grade, or an own rule."""

    target: str
    name: str
    value: float | bool | str
    text: str


def past_limit(rule: str, fact: str, value: float, name: str, limit: float, *, least_scale: float = 0) -> Misfit:
    """The `fact` states the `value`. The miss counts as a share of the value, or of `least_scale` if that is more."""
    by = abs(value - limit)
    return Misfit(rule, f"{fact}, and {name} is {brief(limit)}", name, by / max(abs(value), least_scale), value, by)


def move_limit(_problem: BaseProblem, _slab: Slab, order: Order, misfit: Misfit) -> Remedy:
    """The remedy for a numeric limit, rounded outwards to a hundredth."""
    hundredths = round((misfit.value or 0) * 100, 5)
    is_lower_limit = "min_" in misfit.limit
    value = (math.floor(hundredths) if is_lower_limit else math.ceil(hundredths)) / 100
    change = f"{'lower' if is_lower_limit else 'raise'} {misfit.limit} to {value:g}"
    if misfit.is_of_setting:
        return Remedy("setting", misfit.limit, value, f"{change} in mill.toml")
    return Remedy("order", misfit.limit, value, f"{change} for order {order.order_id}")


def clear_flag(_problem: BaseProblem, slab: Slab, _order: Order, misfit: Misfit) -> Remedy:
    """The remedy for a yes in one of the slab's columns."""
    return Remedy("slab", misfit.limit, False, f"set {misfit.limit} to no for slab {slab.slab_id}")


def price_rule(_problem: BaseProblem, _slab: Slab, _order: Order, misfit: Misfit) -> Remedy:
    """The remedy for one of the mill's own rules."""
    return Remedy(
        "rule", misfit.rule, "cost", f'give the rule "{misfit.rule}" a cost in mill.toml, so that it may be broken'
    )
