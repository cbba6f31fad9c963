"""What if: plans the same files under several sets of settings, with the same effort and the same seeds."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import cached_property
from statistics import fmean
from typing import Any, NamedTuple

from slabplan.explain.figures import LABELS, Figures
from slabplan.inputs.reading import Overrides, Reading
from slabplan.model.catalogue import TERMS
from slabplan.model.evaluation import Evaluation
from slabplan.model.evaluator import evaluate
from slabplan.model.limits import TOLERANCE
from slabplan.model.problem import Problem
from slabplan.search.solver import solve
from slabplan.search.task import Effort, Task, Watch

BASE = "as it is"
USUAL_SECONDS, USUAL_RUNS = 5.0, 3
#: An order's tonnes must differ by this much to count as a gain or a loss.
LEAST_T = 0.5


class Difference(NamedTuple):
    """Of the means over the seeds."""

    change: float
    is_within_spread: bool  # the runs of both overlap, so another seed could turn it round


@dataclass(frozen=True)
class ScenarioRuns:
    """One scenario's runs."""

    problem: Problem
    runs: tuple[Evaluation, ...]

    def figure(self, name: str) -> list[float]:
        """In each run: the `total`, one of the Figures, or a term such as `cost.lateness`."""
        return [each[name] for each in self._figures]

    @cached_property
    def _figures(self) -> list[dict[str, float]]:
        return [
            {f"cost.{term}": cost for term, cost in run.cost.by_term().items()}
            | {name: math.nan if each is None else each for name, each in asdict(Figures.of(self.problem, run)).items()}
            | {"total": run.cost.total}
            for run in self.runs
        ]

    def unmet_t(self) -> dict[str, list[float]]:
        """By order id, the tonnes that are short or late in each run."""
        by_run = [{each.order.order_id: each.short_t + each.late_t for each in run.orders} for run in self.runs]
        return {order_id: [tonnes[order_id] for tonnes in by_run] for order_id in by_run[0]}


@dataclass(frozen=True)
class Comparison:
    outcomes: Mapping[str, ScenarioRuns]  # the first is the BASE

    def mean(self, scenario: str, figure: str = "total") -> float:
        return fmean(self.outcomes[scenario].figure(figure))

    def difference(self, scenario: str, figure: str = "total") -> Difference:
        return _difference(self.outcomes[BASE].figure(figure), self.outcomes[scenario].figure(figure))

    def orders(self, scenario: str) -> dict[str, float]:
        """How many more tonnes each has on time, where that holds for every seed. The greatest change is first."""
        before, after = self.outcomes[BASE].unmet_t(), self.outcomes[scenario].unmet_t()
        changes = {
            order_id: _difference(after[order_id], before[order_id]) for order_id in before.keys() & after.keys()
        }
        sure = [
            (key, each.change)
            for key, each in changes.items()
            if not each.is_within_spread and abs(each.change) >= LEAST_T
        ]
        return dict(sorted(sure, key=lambda each: (-abs(each[1]), each[0])))

    def document(self) -> dict[str, Any]:
        return {
            name: {
                "figures": {
                    figure: self._entry(name, figure)
                    for figure in ("total", *(f"cost.{term.name}" for term in TERMS), *LABELS)
                },
                "orders": self.orders(name),
            }
            for name in self.outcomes
        }

    def _entry(self, scenario: str, figure: str) -> dict[str, Any]:
        runs = self.outcomes[scenario].figure(figure)
        if math.isnan(fmean(runs) + self.mean(BASE, figure)):  # the plans have no such figure
            return {"mean": None, "runs": [None] * len(runs), "change": None, "is_within_spread": True}
        return {"mean": fmean(runs), "runs": runs} | self.difference(scenario, figure)._asdict()


def _difference(before: list[float], after: list[float]) -> Difference:
    change, spread = fmean(after) - fmean(before), max(max(runs) - min(runs) for runs in (before, after))
    return Difference(change, abs(change) <= spread + TOLERANCE)


def compare_scenarios(problems: Mapping[str, Problem], effort: Effort, runs: int, watch: Watch) -> Comparison:
    """`problems` begins with the BASE."""
    if runs < 2:
        raise ValueError("it takes at least two runs to see the spread between seeds")
    if effort.time_limit is None and effort.generations is None:
        effort = effort._replace(time_limit=USUAL_SECONDS)
    outcomes, done = {}, 0

    def progress(share: float, _cost: float) -> None:
        watch.progress((done + share) / (runs * len(problems)), math.nan)

    for name, problem in problems.items():
        scored = []
        for seed in range(effort.seed, effort.seed + runs):
            result = solve(Task(problem).with_effort(effort._replace(seed=seed), replace(watch, progress=progress)))
            scored.append(evaluate(problem, result.plan))
            done += 1
        outcomes[name] = ScenarioRuns(problem, tuple(scored))
    return Comparison(outcomes)


def scenario_problems(
    read: Callable[[Overrides], Reading], scenarios: Mapping[str, Overrides], start: datetime | None
) -> dict[str, Problem]:
    """`read` reads the files with some more overrides. All begin at the same time, unless one sets its own."""
    if BASE in scenarios:
        raise ValueError(f'"{BASE}" is the name of the plan without any scenario')
    base = read(()).problem(start)
    readings = {name: read(overrides) for name, overrides in scenarios.items()}
    return {BASE: base} | {
        name: reading.problem(None if "plan.start" in reading.overridden and not start else base.start)
        for name, reading in readings.items()
    }
