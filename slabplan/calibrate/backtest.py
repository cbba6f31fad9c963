"""Plans each day of a log anew, from the slabs that the mill rolled and for the orders that it made."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from slabplan.calibrate.learning import learn_from
from slabplan.calibrate.units import History
from slabplan.explain.novelties import counted, flags_in
from slabplan.inputs.findings import Findings
from slabplan.inputs.production_log import ProductionLog, read_log
from slabplan.inputs.reading import Reading
from slabplan.model.evaluation import Evaluation
from slabplan.model.evaluator import evaluate
from slabplan.model.limits import exceeds
from slabplan.model.own_rules.cells import SLAB_PREFIX, model_field
from slabplan.model.own_rules.rulebook import column_names
from slabplan.model.plan import Coil, Plan
from slabplan.model.precedent.record import Novelty, Precedents
from slabplan.model.precedent.rolled import Rolled
from slabplan.model.problem import Problem, Source
from slabplan.model.records import Order, Slab, grade_key
from slabplan.model.settings import Settings
from slabplan.model.wording import bare
from slabplan.search.solver import solve
from slabplan.search.task import Effort, Task, Watch, default_threads

LARGE_WIDTH_STEP_MM, LARGE_GAUGE_STEP = 100, 0.25
#: Without a bound from the user, each day gets its part of so many seconds, within these limits.
USUAL_SECONDS, FEWEST_SECONDS, MOST_SECONDS = 100, 5, 20
#: An order takes coils this much lighter or heavier than those that the mill made for it.
WEIGHT_RANGE = 0.1
_USUAL_RATIO = 50  # of a slab's thickness to its strip's gauge
#: Each figure's name for a reader.
MEASURES = {
    "coils": "coils",
    "units": "rolling units, each with a roll change",
    "km_per_unit": "km a unit",
    "no_precedent_percent": "% of coils with no precedent on the log's other days",
    "no_precedent_openings_percent": "% of openings with none",
    "large_width_steps": f"width steps over {LARGE_WIDTH_STEP_MM} mm, after the warm-up",
    "large_gauge_steps": f"gauge steps over {LARGE_GAUGE_STEP:.0%}",
    "order_switches": "order switches",
    "grade_switches": "grade switches",
    "stock_warmups": "warm-up slabs from stock",
    "breaches": "breaches of the settings' rules",
}
CAVEAT = (
    "A log hides much. It does not show what else was in the yard, when each slab was ready, what was due, or rules "
    "that nobody stated, and the mill had to heed them all. So this shows what the settings allow, and not what the "
    "mill could have saved. Fewer units are a gain only if no more of the plan is without precedent."
)


@dataclass(frozen=True)
class Day:
    day: date
    mill: Evaluation
    ours: Evaluation
    novelties: tuple[list[Novelty], list[Novelty]] | None = None  # the mill's and ours, if the log has other days


@dataclass(frozen=True)
class Backtest:
    days: tuple[Day, ...]
    warnings: tuple[str, ...]
    sources: tuple[Source, ...]

    @property
    def totals(self) -> dict[str, dict[str, float]]:
        """The figures of "mill" and of "slabplan", over all days."""
        return side_by_side(self.days)

    def breaches(self) -> dict[str, tuple[int, int]]:
        """By rule, the mill's and ours."""
        mill = Counter(each.rule for day in self.days for each in day.mill.violations)
        ours = Counter(each.rule for day in self.days for each in day.ours.violations)
        return {rule: (mill[rule], ours[rule]) for rule, _ in (mill + ours).most_common()}


def side_by_side(days: Sequence[Day]) -> dict[str, dict[str, float]]:
    """A log of one day has no figures of precedent."""
    mill, ours = ([day.novelties[side] for day in days if day.novelties] for side in (0, 1))
    return {"mill": _figures([day.mill for day in days], mill), "slabplan": _figures([day.ours for day in days], ours)}


def _figures(plans: list[Evaluation], novelties: list[list[Novelty]]) -> dict[str, float]:
    units = [unit for plan in plans for unit in plan.units]
    steps = [pair for unit in units for pair in pairwise(unit.coils)]
    gauges = [sorted((before.order.gauge_mm, after.order.gauge_mm)) for before, after in steps]
    widths = [abs(after.order.width_mm - before.order.width_mm) for before, after in steps if not before.is_warmup]
    coils = sum(len(unit.coils) for unit in units)
    new_coils, new_openings = (
        sum(counted(each, *kinds) for each in novelties) for kinds in (("coil", "step"), ("opening",))
    )
    of_precedent = {
        "no_precedent_percent": round(100 * new_coils / max(1, coils), 1),
        "no_precedent_openings_percent": round(100 * new_openings / max(1, len(units)), 1),
    }
    return (of_precedent if novelties else {}) | {
        "coils": coils,
        "units": len(units),
        "km_per_unit": round(sum(unit.km for unit in units) / max(1, len(units)), 1),
        "large_width_steps": sum(exceeds(step_mm, LARGE_WIDTH_STEP_MM) for step_mm in widths),
        "large_gauge_steps": sum(exceeds(thick / thin - 1, LARGE_GAUGE_STEP) for thin, thick in gauges),
        "order_switches": sum(before.order is not after.order for before, after in steps),
        "grade_switches": sum(grade_key(before.order.grade) != grade_key(after.order.grade) for before, after in steps),
        "stock_warmups": sum(unit.missing_warmup for unit in units),
        "breaches": sum(len(plan.violations) for plan in plans),
    }


def backtest_log(path: Path, reading: Reading, effort: Effort, watch: Watch) -> Backtest:
    """With no mill.toml, the settings are first learnt from the log. Each thread plans one day at a time."""
    log, settings = read_log(path, reading), reading.settings
    if not any(source.role == "settings" for source in reading.sources):
        settings = learn_from(log, reading, None, overwrite=False).settings
        mend = "To use your own, name them with --mill."
        reading.findings.warn(log.place, "there is no mill.toml, so the settings are learnt from this log", mend=mend)
    history = History.of(log)
    settings = _for_a_log(settings, log, reading.findings)
    days = [(day, list(units)) for day, units in groupby(history.units, lambda unit: history.began(unit).date())]
    threads = min(len(days), effort.threads or default_threads())
    if effort.time_limit is None and effort.generations is None:
        seconds = min(MOST_SECONDS, max(FEWEST_SECONDS, USUAL_SECONDS / math.ceil(len(days) / threads)))
        effort = effort._replace(time_limit=seconds)
    shares, whole_log = [0.0] * len(days), history.rolled(settings)

    def plan_day(index: int) -> Day:
        def progress(share: float, _cost: float) -> None:
            shares[index] = share
            watch.progress(sum(shares) / len(days), math.nan)

        problem, rolled = as_rolled(history, days[index][1], settings)
        found = solve(Task(problem).with_effort(effort._replace(threads=1), replace(watch, progress=progress)))
        ours = evaluate(problem, found.plan)
        novelties = _novelties(history, whole_log, days[index][1], ours, settings) if len(days) > 1 else None
        return Day(days[index][0], evaluate(problem, rolled), ours, novelties)

    with ThreadPoolExecutor(threads) as pool:
        planned = tuple(pool.map(plan_day, range(len(days))))
    return Backtest(planned, reading.findings.warnings(), tuple(reading.sources))


def _novelties(
    history: History, whole_log: Rolled, units: list[slice], ours: Evaluation, settings: Settings
) -> tuple[list[Novelty], list[Novelty]]:
    """A day is no precedent for itself, or the mill's plan could never be flagged."""
    day, others = slice(units[0].start, units[-1].stop), np.ones(len(whole_log), bool)
    others[day] = False
    precedents = Precedents.of(whole_log, history.log.rolled_at, others)
    return precedents.novelties(history.rolled(settings, day)), [flag.novelty for flag in flags_in(ours, precedents)]


def _for_a_log(settings: Settings, log: ProductionLog, findings: Findings) -> Settings:
    """Whatever the mill rolled is to be rolled, so a shortfall is made dear and the clock is left out."""
    values, known = settings.without_time_limits().values(), set(map(bare, log.carried))
    values["unit"]["max_units"] = None
    values["orders"]["short_cost_per_t"] = max(settings.orders.short_cost_per_t, settings.unit.cost / 4)
    values["rules"] = []
    values["paces"] = []  # they may read columns that the log lacks, and no time counts
    for rule in settings.without_time_limits().rules:
        own = (key.removeprefix(SLAB_PREFIX) for key in column_names([rule]) if not model_field(key))
        if set(own) <= known:
            values["rules"].append(rule)
        else:
            findings.warn(log.place, "one of your own rules is left out, as the log lacks its columns", rule.name)
    return Settings.model_validate(values)


def as_rolled(history: History, units: list[slice], settings: Settings) -> tuple[Problem, Plan]:
    """Its slabs and orders, and the plan that the mill rolled."""
    log, plan = history.log, []
    slabs: dict[str, Slab] = {}
    made: dict[str, list[int]] = defaultdict(list)
    order_ids: dict[tuple[Any, ...], str] = {}
    for unit in units:
        coils = []
        for at in range(unit.start, unit.stop):
            slab_id = _distinct(log.texts["slab_id"][at] or "slab", slabs)
            slabs[slab_id] = _slab(log, at, slab_id)
            line = log.texts["order_id"][at], *_strip(log, at).values()
            if line not in order_ids:
                order_ids[line] = _distinct(line[0] or "order", made)
            made[order_ids[line]].append(at)
            coils.append(Coil(slab_id, order_ids[line]))
        plan.append(tuple(coils))
    orders = tuple(_order(log, rows, order_id, settings.mill.coil_yield) for order_id, rows in made.items())
    return Problem(orders, tuple(slabs.values()), settings, history.began(units[0])), Plan(tuple(plan))


def _distinct(name: str, taken: Collection[str]) -> str:
    return name if name not in taken else f"{name} ({len(taken) + 1})"


def _strip(log: ProductionLog, at: int) -> dict[str, Any]:
    sizes = {name: float(np.nan_to_num(log.numbers[name][at], nan=1)) for name in ("width_mm", "gauge_mm", "hardness")}
    return {"grade": log.texts["grade"][at] or "unknown"} | sizes


def _slab(log: ProductionLog, at: int, slab_id: str) -> Slab:
    """What the log does not say of it is taken to suit its strip."""
    strip, numbers = _strip(log, at), log.numbers
    return Slab(
        slab_id=slab_id,
        grade=log.texts["slab_grade"][at] or strip["grade"],
        width_mm=np.nan_to_num(numbers["slab_width_mm"][at], nan=strip["width_mm"]),
        thickness_mm=np.nan_to_num(numbers["thickness_mm"][at], nan=_USUAL_RATIO * strip["gauge_mm"]),
        weight_t=numbers["weight_t"][at],
        carried={header: cells[at] for header, cells in log.carried.items()},
    )


def _order(log: ProductionLog, rows: list[int], order_id: str, coil_yield: float) -> Order:
    coils_t = log.numbers["weight_t"][rows] * coil_yield
    return Order(
        order_id=order_id,
        quantity_t=coils_t.sum(),
        min_coil_t=(1 - WEIGHT_RANGE) * coils_t.min(),
        max_coil_t=(1 + WEIGHT_RANGE) * coils_t.max(),
        carried={header: cells[rows[0]] for header, cells in log.carried.items()},
        **_strip(log, rows[0]),
    )
