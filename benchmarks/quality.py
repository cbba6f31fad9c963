"""Measures the search against each case's best-plan.csv, and prints the table in docs/benchmarks.md.

    python benchmarks/quality.py CASES/day CASES/yard ...

Run it with the machine otherwise idle. It needs the extra `bench`.
"""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from fnmatch import fnmatch
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from pyvrp_peer import solve_with_pyvrp
from scipy.stats import mannwhitneyu

from slabplan import Plan, Problem, evaluate, load_plan, load_problem
from slabplan.search.hybrid import method as hybrid
from slabplan.search.task import Found, Task

PEER_SECONDS = 40


class Trial(NamedTuple):
    pattern: str
    seconds: float
    threads: int


TRIALS = (
    Trial("unit", 1, 2),
    Trial("small-*", 1, 2),
    Trial("day", 1, 2),
    Trial("day", 10, 2),
    Trial("day-[b-e]", 1, 2),
    Trial("yard", 30, 2),
    Trial("week", 30, 2),
    Trial("week", 120, 2),
    Trial("sequence", 0.5, 1),
)
#: A search of more than a minute is run with only so many seeds.
LONG_RUN_SEEDS = 2


def cost_of(problem: Problem, plan: Plan) -> float:
    scored = evaluate(problem, plan)
    if not scored.is_allowed:
        raise SystemExit(f"a plan breaks a rule: {scored.violations[0].message}")
    return scored.cost.total


def spread(costs: list[float], reference: float) -> str:
    gaps = [100 * (cost / reference - 1) for cost in costs]
    return f"{fmean(gaps):+.2f}% ({min(gaps):+.2f} to {max(gaps):+.2f})"


def measure(method: Callable[[Task], Found], problem: Problem, trial: Trial, seed: int) -> float:
    task = Task(problem, time_limit=trial.seconds, threads=trial.threads, seed=seed)
    return cost_of(problem, Plan(method(task).units))


def peer_row(problem: Problem, reference: float, seeds: int) -> str:
    """Two runs at a time, each on one core."""
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        plans = pool.map(partial(solve_with_pyvrp, problem, PEER_SECONDS), range(seeds))
        scores = [evaluate(problem, plan) for plan in plans]
    allowed = [each.cost.total for each in scores if each.is_allowed]
    outcome = f"{spread(allowed, reference) if allowed else ''}; {len(allowed)} of {seeds} plans allowed"
    return f"| sequence, by PyVRP | {PEER_SECONDS} | 1 | {outcome} | |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, help="in place of each case's usual time")
    parser.add_argument("--alone", action="store_true", help="also run the local search alone, and test the difference")
    parser.add_argument("--peer", action="store_true", help="also run PyVRP on sequence")
    options = parser.parse_args()

    print("| case | seconds | threads | hybrid | local search alone |\n|---|---|---|---|---|")
    for folder in options.folders:
        problem = load_problem(folder / "orders.xlsx", folder / "slabs.xlsx")
        reference = evaluate(problem, load_plan(problem, folder / "best-plan.csv")).cost.total
        trials = [each for each in TRIALS if fnmatch(folder.name, each.pattern)] or [Trial("", 10, 2)]
        for trial in [Trial("", options.seconds, trials[0].threads)] if options.seconds else trials:
            seeds = min(options.seeds, LONG_RUN_SEEDS) if trial.seconds > 60 else options.seeds
            costs, rivals = [], []
            for seed in range(seeds):  # by turns, as the machine's speed may drift
                costs.append(measure(hybrid.search, problem, trial, seed))
                rivals += [measure(hybrid.local_search_alone, problem, trial, seed)] if options.alone else []
            alone = f"{spread(rivals, reference)}; p = {mannwhitneyu(costs, rivals).pvalue:.3f}" if rivals else ""
            cells = folder.name, f"{trial.seconds:g}", str(trial.threads), spread(costs, reference), alone
            print(f"| {' | '.join(cells)} |", flush=True)
        if options.peer and folder.name == "sequence":
            print(peer_row(problem, reference, options.seeds), flush=True)


if __name__ == "__main__":
    main()
