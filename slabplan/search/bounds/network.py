"""The graph through which every unit is a path. Each kind of strip is a node of the body, and maybe of the warm-up."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from slabplan.model.catalogue import STEP_RULES
from slabplan.model.limits import TOLERANCE
from slabplan.model.own_rules.breaches import own_jump
from slabplan.model.own_rules.cells import Value
from slabplan.model.own_rules.kinds import StepRule
from slabplan.model.plan import Strip
from slabplan.model.problem import Problem
from slabplan.model.records import Order, grade_key
from slabplan.model.rules.order_switch import OrderSwitchPrices, OrderSwitchWeight
from slabplan.model.rules.transition import TransitionWeight
from slabplan.model.strips import with_all_cells
from slabplan.model.warmup import WarmupLimits, suits_warmup
from slabplan.search.bounds.deadline import Deadline
from slabplan.search.bounds.demand import Sizes
from slabplan.search.bounds.kept import Kept
from slabplan.search.bounds.program import Indices, Reals
from slabplan.search.bounds.strips import Strips, km_window, step_cell


class Nodes(NamedTuple):
    strip: Indices
    is_warm: NDArray[np.bool_]
    width_mm: Reals
    first_km: Reals  # the least that the rolls have rolled when a coil starts here
    last_km: Reals  # and the most when one ends


class Network(NamedTuple):
    nodes: Nodes
    tails: Indices
    heads: Indices
    costs: Reals  # without the change of order, and without that between hot and cold
    onward_costs: Reals  # by node, of the step from the last coil on the rolls; infinite where there is none


def network_of(problem: Problem, strips: Strips, sizes: Sizes, kept: Kept, deadline: Deadline) -> Network:
    ends: list[Order | Strip] = [*strips.samples, *kept.on_rolls[-1:]]
    nodes = _nodes(problem, strips, sizes, kept)
    widths, drop_mm = np.array([strip.width_mm for strip in ends]), WarmupLimits.of(problem).max_drop_mm + TOLERANCE
    own = sum(_own_costs(problem, rule, ends, deadline) for rule in strips.rules)
    warming, in_body = (own + _step_costs(problem, ends, deadline, warming=each) for each in (True, False))

    def costs_from(strip: int, *, is_warm: bool) -> Reals:
        is_barred = nodes.is_warm & (widths[strip] - nodes.width_mm > drop_mm if is_warm else True)
        return np.where(is_barred, math.inf, (warming if is_warm else in_body)[strip, nodes.strip])

    parts = []
    for tail, (strip, is_warm) in enumerate(zip(nodes.strip, nodes.is_warm, strict=True)):
        costs = costs_from(strip, is_warm=is_warm)
        heads = np.flatnonzero(np.isfinite(costs) & ((nodes.strip != strip) | (nodes.is_warm != is_warm)))
        parts.append((np.full(len(heads), tail), heads, costs[heads]))
    onward = costs_from(-1, is_warm=kept.is_warming) if kept.on_rolls else np.full(len(nodes.strip), math.inf)
    tails, heads, costs = map(np.concatenate, zip(*parts, strict=True))
    return Network(nodes, tails, heads, costs, onward)


def _nodes(problem: Problem, strips: Strips, sizes: Sizes, kept: Kept) -> Nodes:
    most_slabs, samples = WarmupLimits.of(problem).max_slabs, strips.samples
    warm = np.flatnonzero([most_slabs > 0 and suits_warmup(problem, strip) for strip in samples])
    strip = np.concatenate([warm, np.arange(len(samples))])
    is_warm, widths = np.arange(len(strip)) < len(warm), np.array([each.width_mm for each in samples])
    first_km, last_km = np.array([km_window(problem, each) for each in samples])[strip].T
    warmup_km = kept.km + most_slabs * sizes.longest_km[warm].max(initial=0) + TOLERANCE
    return Nodes(strip, is_warm, widths[strip], first_km, np.where(is_warm, np.minimum(last_km, warmup_km), last_km))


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


def _own_costs(problem: Problem, rule: StepRule, strips: list[Order | Strip], deadline: Deadline) -> Reals:
    """The same for one of the mill's own rules."""
    book, breach_cost = problem.rulebook, math.inf if rule.cost is None else rule.cost
    cells = (with_all_cells(problem, each).cells if isinstance(each, Strip) else book.cells(each) for each in strips)
    values, is_judged = zip(*(step_cell(problem, rule, each) for each in cells), strict=True)
    numbers: dict[Value, int] = {}
    number_of, table = [numbers.setdefault(value, len(numbers)) for value in values], []
    for before in numbers:
        deadline.check()
        jumps = (own_jump(rule, before, after) for after in numbers)
        table.append([jump.cost + (breach_cost if jump.is_forbidden else 0) if jump else 0.0 for jump in jumps])
    return np.where(is_judged, np.array(table)[np.ix_(number_of, number_of)], 0.0)
