"""Measures how much of a plan has no precedent, with and without the habits that are learnt from the real log.

    python benchmarks/habits.py CASES

Run it with the machine otherwise idle.
"""

import argparse
import csv
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from openpyxl import load_workbook

from slabplan import Plan, Problem, evaluate, learn, load_problem, solve
from slabplan.calibrate.backtest import as_rolled
from slabplan.explain.novelties import counted, flags_in
from slabplan.model.precedent.record import Precedents

HORIZON = {"plan.horizon_h": 168, "plan.start": datetime(2022, 2, 1, 10)}


def figures(problem: Problem, plan: Plan, precedents: Precedents) -> list[float]:
    scored = evaluate(problem, plan)
    novelties = [flag.novelty for flag in flags_in(scored, precedents)]
    short = sum(each.short_t for each in scored.orders) / sum(each.quantity_t for each in problem.orders)
    coils, openings = counted(novelties, "coil", "step"), counted(novelties, "opening")
    return [coils / len(plan.coils), openings / len(plan.units), short, len(plan.units)]


def report(title: str, problem: Problem, precedents: Precedents, seconds: float, seeds: int) -> None:
    plain, runs = replace(problem, settings=problem.settings.with_rules(())), {"without": [], "with": []}
    for seed in range(seeds):
        for name, each in zip(runs, (plain, problem), strict=True):
            result = solve(each, time_limit=seconds, seed=seed, threads=2)
            runs[name].append([*figures(each, result.plan, precedents), result.evaluations / result.seconds])
    means = {name: [*map(fmean, zip(*rows, strict=True))] for name, rows in runs.items()}
    for name, (*shares, speed) in means.items():
        row(f"{title}, {name} habits", shares, f"{speed / means['without'][-1]:.2f}")


def row(title: str, values: list[float], speed: str = "") -> None:
    print("| {} | {:.1%} | {:.0%} | {:.1%} | {:.0f} | {} |".format(title, *values, speed), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    log, week = options.cases / "log" / "week.xlsx", options.cases / "week"

    print("| plan | coils with no precedent | openings with none | tonnes short | units | moves a second |")
    print("|---|---|---|---|---|---|")
    whole = learn(log, overrides=HORIZON)
    history = whole.history
    problem = replace(load_problem(week / "orders.xlsx", week / "slabs.xlsx"), settings=whole.settings)
    report("`week`", problem, Precedents.of(history.rolled(whole.settings), history.log.rolled_at), 60, options.seeds)

    header, *rows = load_workbook(log, read_only=True).active.values
    first, second = history.units[: len(history.units) // 2], history.units[len(history.units) // 2 :]
    for title, known, planned in (("second half", first, second), ("first half", second, first)):
        with TemporaryDirectory() as folder:
            with (half := Path(folder) / "log.csv").open("w", newline="", encoding="utf-8") as stream:
                csv.writer(stream).writerows([header, *rows[known[0].start : known[-1].stop]])
            learnt = learn(half, overrides=HORIZON | {"grades": whole.settings.grades})
        precedents = Precedents.of(learnt.history.rolled(learnt.settings), learnt.history.log.rolled_at)
        problem, rolled = as_rolled(history, planned, learnt.settings)
        row(f"{title}, as the mill rolled it", figures(problem, rolled, precedents))
        report(title, problem, precedents, 15, options.seeds)


if __name__ == "__main__":
    main()
