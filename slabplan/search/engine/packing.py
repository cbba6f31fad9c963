"""Turns a task into the read-only arrays of a search state. The order of the input rows leaves no trace in them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from functools import cache, partial
from typing import Any

import numpy as np

from slabplan.model.alike import slab_swap_key, strip_key
from slabplan.model.limits import TOLERANCE
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab, grade_key
from slabplan.model.rules.allocation import casting_cost
from slabplan.model.rules.fuel import heat_worth
from slabplan.model.rules.fulfilment import tolerance_t
from slabplan.model.rules.lateness import late_cost_per_t_s
from slabplan.model.rules.roll_wear import wear_limit_km
from slabplan.model.rules.waiting import wait_cost_per_s
from slabplan.model.savings import incomplete_cost, rolling_saving, short_cost_per_t
from slabplan.model.sections import JumpTable
from slabplan.model.settings import Settings
from slabplan.model.warmup import suits_warmup
from slabplan.search.engine.clock_tables import clock_arrays, kept_clock_cost
from slabplan.search.engine.earlier_coils import note_earlier_coils
from slabplan.search.engine.fields import FAR_S, NEVER, NONE, Array, table_of
from slabplan.search.engine.fixed_coils import FixedCoil, fixed_coils, open_unit_cost
from slabplan.search.engine.penalties import LIMIT_KEYS
from slabplan.search.engine.pile_tables import pile_arrays
from slabplan.search.engine.problem_records import (
    FIXED_COIL,
    JUMP_ROW,
    LIMITS,
    MILL,
    MOST_WIDTH_CLASSES,
    ORDER,
    SLAB,
    SLAB_RANGE,
    STOP,
    STRIP,
)
from slabplan.search.engine.rule_tables import RuleTables
from slabplan.search.task import KeptTotals, Task


def rollable(task: Task) -> tuple[list[Slab], list[Order]]:
    """The slabs and orders in the order of their arrays."""
    problem, kept = task.problem, task.kept_totals.slab_ids
    slabs = [
        slab
        for slab in problem.slabs
        if not slab.hold and slab.slab_id not in kept and problem.clock.ready_s(slab) <= problem.clock.horizon_s
    ]
    slabs.sort(key=_yard_order)
    orders = sorted(problem.order_book.values(), key=_body_order)
    return slabs, orders


def _yard_order(slab: Slab) -> tuple[str, float, float, float, float, str]:
    """Like tapers stand together, so that they part an order's range of slabs in few places."""
    widths_mm = slab.widths_mm
    return grade_key(slab.grade), slab.width_mm, min(widths_mm), max(widths_mm), slab.weight_t, slab.slab_id


def pack(task: Task, slabs: Sequence[Slab], orders: Sequence[Order]) -> dict[str, Array]:
    """The fields `mill` to `stops` of a SearchState. The fixed coils' own records follow the given ones."""
    problem, fixed = task.problem, fixed_coils(task)
    rolled = [coil for coil in fixed if coil.is_rolled]
    all_orders = [*orders, *(coil.order for coil in rolled)]
    rules = RuleTables(
        task,
        [*map(problem.rulebook.cells, slabs), *(coil.cells(of_slab=True) for coil in fixed)],
        [*map(problem.rulebook.cells, orders), *(coil.cells(of_slab=False) for coil in rolled)],
    )
    strips, strip_rows = _strip_table(all_orders, rules)
    slab_table = _slab_table(task, [*slabs, *(coil.slab for coil in fixed)], orders)
    order_table = table_of(ORDER, map(partial(_order_fields, problem, task.kept_totals), all_orders, strip_rows))
    for name in ("wait_rate", "least_s", "heat_worth", "pinned_wait_s"):
        slab_table[name][len(slabs) : len(slabs) + len(rolled)] = 0
    for name in ("kept_t", "tolerance_t"):
        order_table[name][len(orders) :] = 0
    piles = pile_arrays(task, slabs, slab_table)
    mill = _mill_fields(task, slab_table[: len(slabs)], order_table[: len(orders)], len(fixed)) | {
        "force_classes": strips["force_class"].max() + 1,
        "widest_class": strips["width_class"].max(),
        "rolled_coils": len(rolled),
        "has_reheats": order_table["reheat_s"].any(),
        "cooling_rate": 1 / 3600 / problem.settings.furnace.cooling_h if slab_table["heat_worth"].any() else 0,
        "shuffle_cost": problem.settings.yard.shuffle_cost if len(piles["piles"]) else 0,
    }
    on_the_clock = clock_arrays(task, mill)
    reasons_to_walk = rolled, mill["max_pause_s"], task.pinned_waits, len(on_the_clock["clock_rules"])
    arrays = {
        "mill": table_of(MILL, [mill | rules.length_fields(mill) | {"walked": any(reasons_to_walk)}]),
        "limits": _limits(problem.settings),
        "slabs": slab_table,
        "orders": order_table,
        "slab_ranges": _slab_ranges(problem, slabs, orders, order_table[: len(orders)]),
        "strips": strips,
        "jumps": _jump_tables(problem.settings, rules.jump_tables),
        "fixed": _fixed_table(fixed, len(slabs), orders),
        **rules.arrays(slab_table, order_table),
        **piles,
        **on_the_clock,
        "stops": table_of(STOP, ({"opens_s": opens, "closes_s": closes} for opens, closes in problem.clock.stops)),
    }
    note_earlier_coils(task, slabs, orders, arrays)
    return arrays


def _fixed_table(fixed: list[FixedCoil], first_slab: int, orders: Sequence[Order]) -> Array:
    order_rows = [len(orders) + at if coil.is_rolled else orders.index(coil.order) for at, coil in enumerate(fixed)]
    return table_of(FIXED_COIL, ({"slab": row, "order": order} for row, order in enumerate(order_rows, first_slab)))


def _body_order(order: Order) -> tuple[float, float, float, str, str]:
    """Widest first, which is the order of a unit's body."""
    return -order.width_mm, -order.gauge_mm, order.hardness, grade_key(order.grade), order.order_id


def _strip_table(orders: Sequence[Order], rules: RuleTables) -> tuple[Array, list[int]]:
    """A cold row and a hot row for each kind of strip; and each order's cold row."""
    key_of = strip_key()
    keys = [(key_of(order), rules.step_key(row)) for row, order in enumerate(orders)]
    examples = {key: row for row, key in enumerate(keys)}
    grades: dict[str, int] = {}
    force_classes: dict[object, int] = {}
    narrowest_mm = min(order.width_mm for order in orders)

    def fields(row: int, hot: bool) -> dict[str, Any]:
        order = orders[row]
        force = order.gauge_mm, order.hardness, hot, keys[row][1]
        return {
            "width_mm": order.width_mm,
            "gauge_mm": order.gauge_mm,
            "hardness": order.hardness,
            "hot": hot,
            "grade": grades.setdefault(grade_key(order.grade), len(grades)),
            "force_class": force_classes.setdefault(force, len(force_classes)),
            "width_class": min(round(order.width_mm - narrowest_mm), MOST_WIDTH_CLASSES - 1),
            "order": row,
        }

    cold_rows = {key: 2 * index for index, key in enumerate(examples)}
    strips = table_of(STRIP, (fields(row, hot) for row in examples.values() for hot in (False, True)))
    return strips, [cold_rows[key] for key in keys]


def _slab_table(task: Task, slabs: Sequence[Slab], orders: Sequence[Order]) -> Array:
    problem, waits = task.problem, task.pinned_waits
    index_of: dict[str | None, int] = {order.order_id: index for index, order in enumerate(orders)}
    swap_key = slab_swap_key(problem)
    likenesses: dict[object, int] = {}

    def whole_s(moment: datetime) -> int:
        return max(-FAR_S, min(problem.clock.seconds(moment), FAR_S))

    def fields(slab: Slab) -> dict[str, Any]:
        wait_rate, ready_s = wait_cost_per_s(problem, slab), problem.clock.ready_s(slab)
        owner, hot = index_of.get(slab.order_id, NONE), problem.is_hot(slab)
        return {
            **dict.fromkeys(("keep_bonus", "steady_weight", "earlier_unit", "earlier_place", "pinned"), 0),
            **dict.fromkeys(("first_like", "end_like", "rule_class", "match_class"), 0),
            "earlier_order": NONE,
            "pile": NONE,
            "pieces": 1,
            "hot": hot,
            "owner": owner,
            "firm": slab.firm,
            "likeness": likenesses.setdefault(swap_key(slab), len(likenesses)),
            "coil_t": problem.coil_t(slab),
            "weight_t": slab.weight_t,
            "width_mm": slab.width_mm,
            "thickness_mm": slab.thickness_mm,
            "log_thickness": math.log(slab.thickness_mm),
            "length_mm": slab.known_length_mm,
            "ready_s": ready_s,
            "at_hand_s": whole_s(slab.available_at) if slab.available_at else -FAR_S,
            "pinned_wait_s": whole_s(waits[slab.slab_id]) if slab.slab_id in waits else 0,
            "roll_s": problem.clock.slab_roll_time_s(slab),
            "least_s": problem.clock.least_roll_time_s(slab),
            "wait_rate": wait_rate,
            "heat_worth": heat_worth(problem, slab),
            "saving": rolling_saving(problem, slab) - casting_cost(problem, slab),
        }

    return table_of(SLAB, map(fields, slabs))


def _order_fields(problem: Problem, kept_totals: KeptTotals, order: Order, strip: int) -> dict[str, Any]:
    due_s, late_rate = min(problem.clock.due_s(order), NEVER), late_cost_per_t_s(problem, order)
    kept_coils_t = kept_totals.coils_t.get(order.order_id, [])
    return {
        "strip": strip,
        "suits_warmup": suits_warmup(problem, order),
        **dict.fromkeys(("first_range", "end_range", "candidates", "selectors", "rule_class", "match_class"), 0),
        **dict.fromkeys(("free_from_km", "first_free"), -NEVER),
        **dict.fromkeys(("free_to_km", "last_free"), NEVER),
        "width_mm": order.width_mm,
        "km_per_t": order.km_per_t,
        "roll_s": NONE if (roll_s := problem.clock.order_roll_time_s(order)) is None else roll_s,
        "wear_km": min(wear_limit_km(problem, order) + TOLERANCE, NEVER),
        "not_before_s": problem.clock.not_before_s(order),
        "reheat_s": problem.clock.order_reheat_s(order),
        "due_s": due_s,
        "late_rate": late_rate,
        "gauge_mm": order.gauge_mm,
        "log_gauge": math.log(order.gauge_mm),
        "min_coil_t": (order.min_coil_t or 0) - TOLERANCE,
        "max_coil_t": (order.max_coil_t or NEVER) + TOLERANCE,
        "design_coil_t": order.coil_t or 0,
        "length_mm": order.slab_length_mm or 0,
        "quantity_t": order.quantity_t,
        "tolerance_t": tolerance_t(problem, order),
        "short_rate": short_cost_per_t(problem, order),
        "incomplete_cost": incomplete_cost(problem, order),
        "kept_t": sum(kept_coils_t),
        "kept_lightest_t": min(kept_coils_t, default=NEVER),
    }


def _slab_ranges(problem: Problem, slabs: Sequence[Slab], orders: Sequence[Order], order_table: Array) -> Array:
    """Finds each order's ranges of slabs, and notes them in its record. They stand in for a slabs x orders table."""
    limits, weight = problem.settings.allocation, problem.settings.weights.allocation
    all_widths = np.array([slab.widths_mm for slab in slabs]).reshape(-1, 3)
    widths, least_mm, most_mm = all_widths[:, 0].copy(), all_widths.min(axis=1), all_widths.max(axis=1)
    spans: dict[str, list[int]] = {}
    for index, slab in enumerate(slabs):
        spans.setdefault(grade_key(slab.grade), [index, index])[1] = index + 1
    makers: dict[str, dict[str, float]] = defaultdict(dict, {grade: {grade: 0.0} for grade in spans})
    for (slab_grade, order_grade), cost in problem.settings.grade_pairs.items():
        if slab_grade in spans:
            makers[order_grade][slab_grade] = cost

    @cache
    def runs(slab_grade: str, strip_mm: float) -> list[list[int]]:
        """The first and the end of each run of slabs that fit the strip from head to tail."""
        narrowest = strip_mm - limits.max_width_spread_mm - TOLERANCE
        widest = strip_mm + limits.max_width_reduction_mm + TOLERANCE
        start, stop = spans[slab_grade]
        first, end = start + widths[start:stop].searchsorted([narrowest, widest])
        fit = (least_mm[first:end] >= narrowest) & (most_mm[first:end] < widest)
        edges = first + np.flatnonzero(np.diff(fit, prepend=False, append=False))
        return list(edges.reshape(-1, 2).tolist())

    slab_ranges: list[dict[str, Any]] = []
    for order, record in zip(orders, order_table, strict=True):
        record["first_range"] = len(slab_ranges)
        for slab_grade, cost in sorted(makers[grade_key(order.grade)].items()):
            for first, end in runs(slab_grade, order.width_mm):
                slab_ranges.append({"first": first, "end": end, "grade_cost": weight * cost})
                record["candidates"] += end - first
        record["end_range"] = len(slab_ranges)
    return table_of(SLAB_RANGE, slab_ranges)


def _limits(settings: Settings) -> Array:
    values = {key: getattr(getattr(settings, section), key) for section, key in LIMIT_KEYS}
    return table_of(LIMITS, [{key: NEVER if value is None else value for key, value in values.items()}])


def _jump_tables(settings: Settings, own: list[JumpTable]) -> Array:
    steps = settings.transition
    tables: list[JumpTable] = [steps.width_drop_mm, steps.width_rise_mm, settings.warmup.width_rise_mm]
    tables += [steps.gauge_thinner, steps.gauge_thicker, steps.hardness]
    weights = [settings.weights.transition] * len(tables) + [1] * len(own)
    tables += own
    packed = np.zeros((len(tables), max(map(len, tables)) + 2), JUMP_ROW)
    for rows, table, weight in zip(packed, tables, weights, strict=True):
        rows[:] = NEVER, weight * (table[-1][1] if table else 0)
        for index, (up_to, cost) in enumerate([(0.0, 0.0), *table]):
            rows[index] = min(up_to + TOLERANCE, NEVER / 2), weight * cost
    return packed


def _mill_fields(task: Task, slabs: Array, orders: Array, fixed: int) -> dict[str, Any]:
    problem, settings = task.problem, task.problem.settings
    unit, warmup, fit, weights = settings.unit, settings.warmup, settings.allocation, settings.weights
    coils = len(slabs) + fixed
    most_units = coils if unit.max_units is None else unit.max_units - task.kept_totals.units
    return {
        "max_units": min(most_units, coils),
        "max_slabs": min(unit.max_slabs, coils),
        "warmup_min": warmup.min_slabs,
        "warmup_max": min(warmup.max_slabs, coils),
        "gauge_in_percent": settings.transition.gauge_unit == "percent",
        "hard_due": settings.plan.due_dates == "hard",
        "empty_cost": task.kept_totals.cost - open_unit_cost(task) - kept_clock_cost(task),
        "change_cost": task.steadiness.change_cost,
        "margin_km": task.steadiness.margin_km,
        **dict.fromkeys(("steady", "margin_cost", "bundled", "delay_rate", "delay_from_s"), 0),
        "first_fixed_slab": len(slabs),
        "open_orders": len(orders),
        "horizon_s": problem.clock.horizon_s,
        "free_at_s": task.free_at_s,
        "max_pause_s": problem.clock.max_pause_s,
        "roll_change_s": problem.clock.roll_change_s,
        "stock_roll_s": problem.clock.usual_roll_time_s,
        "unit_cost": unit.cost,
        "min_km": unit.min_km,
        "short_cost_per_km": unit.short_cost_per_km,
        "max_km": unit.max_km + TOLERANCE,
        "warmup_max_drop_mm": warmup.max_drop_mm + TOLERANCE,
        "missing_cost": warmup.missing_cost,
        "hot_cold_cost": weights.transition * settings.transition.hot_cold_cost,
        "order_switch_cost": weights.order_switch * settings.order_switch.order_cost,
        "grade_switch_cost": weights.order_switch * settings.order_switch.grade_cost,
        "min_ratio": fit.min_reduction_ratio - TOLERANCE,
        "max_ratio": fit.max_reduction_ratio + TOLERANCE,
        "log_easy_ratio": math.log(fit.easy_reduction_ratio),
        "weight_cost": weights.allocation * fit.weight_cost_per_t,
        "width_cost": weights.allocation * fit.width_cost_per_mm,
        "length_cost": weights.allocation * fit.length_cost_per_m / 1000,
        "deformation_cost": weights.allocation * fit.deformation_cost,
        "reallocation_cost": weights.allocation * fit.reallocation_cost,
        "excess_cost_per_t": settings.orders.excess_cost_per_t,
        "typical_km": slabs["coil_t"].mean() * np.average(orders["km_per_t"], weights=orders["quantity_t"]),
        "typical_t": slabs["coil_t"].mean(),
        "typical_s": max(
            1, slabs["least_s"].mean(), np.where(orders["roll_s"] < 0, slabs["roll_s"].mean(), orders["roll_s"]).mean()
        ),
    }
