"""The graph through which every unit is a path. Each kind of strip is a node of the body, and maybe of the warm-up."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from slabplan.model.catalogue import STEP_RULES
from slabplan.model.limits import TOLERANCE
from slabplan.model.plan import Strip
from slabplan.model.problem import Problem
from slabplan.model.records import Order, grade_key
from slabplan.model.rules.order_switch import OrderSwitchPrices, OrderSwitchWeight
from slabplan.model.rules.transition import TransitionWeight
from slabplan.model.warmup import WarmupLimits, suits_warmup
from slabplan.search.bounds.deadline import Deadline
from slabplan.search.bounds.program import Indices, Reals

#: About so many steps are kept, the cheapest from and to each node. The others pass through one hub.
MOST_STEPS = 20_000


class Network(NamedTuple):
    """The nodes of the warm-up come first, then those of the body, and the hub has the number after the last."""

    strip_of: Indices  # by node
    warm_nodes: int
    tails: Indices
    heads: Indices
    costs: Reals  # without the change of order, and without that between hot and cold
    onward_costs: Reals  # by node, of the step from the last coil on the rolls; infinite where there is none


def network_of(
    problem: Problem, strips: list[Order], on_rolls: Sequence[Strip], deadline: Deadline, *, is_warming: bool
) -> Network:
    limits = WarmupLimits.of(problem)
    ends: list[Order | Strip] = [*strips, *on_rolls[-1:]]
    warm = np.flatnonzero([limits.max_slabs > 0 and suits_warmup(problem, strip) for strip in strips])
    body, widths = np.arange(len(strips)), np.array([strip.width_mm for strip in ends])
    warming, in_body = (_step_costs(problem, ends, deadline, warming=each) for each in (True, False))
    staying_warm = np.where(widths[:, None] - widths[warm] > limits.max_drop_mm + TOLERANCE, math.inf, warming[:, warm])
    from_warm = np.hstack([staying_warm, warming[:, body]])
    from_body = np.hstack([np.full(staying_warm.shape, math.inf), in_body[:, body]])
    costs = np.vstack([from_warm[warm], from_body[body]])
    np.fill_diagonal(costs, math.inf)
    onward = (from_warm if is_warming else from_body)[-1] if on_rolls else np.full(len(costs), math.inf)
    strip_of = np.concatenate([warm, body])
    return Network(strip_of, len(warm), *_thinned(costs, strip_of), onward)


def _step_costs(problem: Problem, strips: list[Order | Strip], deadline: Deadline, *, warming: bool) -> Reals:
    """From each strip to each. A forbidden step costs infinitely much."""
    grades = np.unique([grade_key(strip.grade) for strip in strips], return_inverse=True)[1]
    grade_cost = OrderSwitchWeight.of(problem).order_switch * OrderSwitchPrices.of(problem).grade_cost
    costs, weight = float(grade_cost) * (grades[:, None] != grades), TransitionWeight.of(problem).transition
    for rule in STEP_RULES:
        sizes = [getattr(strip, rule.order_field) for strip in strips]
        _, samples, sample_of = np.unique(sizes, return_index=True, return_inverse=True)
        table = []
        for before in samples:
            deadline.check()
            jumps = (rule.jump(problem, strips[before], strips[after], warming) for after in samples)
            table.append([math.inf if jump.is_forbidden else weight * jump.cost for jump in jumps])
        costs += np.array(table)[np.ix_(sample_of, sample_of)]
    return costs


def _thinned(costs: Reals, strip_of: Indices) -> tuple[Indices, Indices, Reals]:
    """The way through the hub costs no more than any step that it stands for, as each of those changes the strip."""
    nodes, is_kept = len(costs), np.isfinite(costs)
    if is_kept.sum() > MOST_STEPS:
        each = max(1, MOST_STEPS // nodes * 2 // 3)
        is_kept &= _cheapest(costs, each) | _cheapest(costs.T, each).T | (strip_of[:, None] == strip_of)
    others = np.where(is_kept, math.inf, costs)
    to_hub = others.min(axis=1) / 2
    from_hub = (others - np.where(np.isfinite(to_hub), to_hub, 0)[:, None]).min(axis=0)
    tails, heads = np.nonzero(is_kept)
    leaving, entering = np.flatnonzero(np.isfinite(to_hub)), np.flatnonzero(np.isfinite(from_hub))
    return (
        np.concatenate([tails, leaving, np.full(len(entering), nodes)]),
        np.concatenate([heads, np.full(len(leaving), nodes), entering]),
        np.concatenate([costs[tails, heads], to_hub[leaving], from_hub[entering]]),
    )


def _cheapest(costs: Reals, count: int) -> NDArray[np.bool_]:
    is_chosen = np.zeros(costs.shape, bool)
    np.put_along_axis(is_chosen, np.argsort(costs, axis=1, kind="stable")[:, :count], True, axis=1)
    return is_chosen
