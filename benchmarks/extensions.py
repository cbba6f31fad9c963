"""Measures what own rules, piles, a price on fuel and the clock do to the plans and to the search's speed.

    python benchmarks/extensions.py CASES

Run it with the machine otherwise idle.
"""

import argparse
from pathlib import Path
from statistics import fmean

from slabplan import Problem, evaluate, load_problem, solve
from slabplan.explain.figures import Figures

SECONDS = 20
FUEL, BLIND = {"furnace.fuel_cost_per_gj": 10}, {"yard.shuffle_cost": 0}
#: In each group, the speed is measured against the first.
GROUPS = (
    (
        ("`day-piles`, blind to the piles", "day-piles", BLIND),
        ("`day-piles`", "day-piles", {}),
        ("`day-rules`", "day-rules", {}),
    ),
    (("`yard`", "yard", {}), ("`yard`, with fuel at 10 a GJ", "yard", FUEL)),
    (("`day`", "day", {}), ("`day-clock`", "day-clock", {})),
)


def measure(problem: Problem, seed: int) -> tuple[float, ...]:
    result = solve(problem, time_limit=SECONDS, seed=seed, threads=2)
    scored = evaluate(problem, result.plan)
    figures, cost = Figures.of(problem, scored), scored.cost
    rolled_t = sum(coil.slab.weight_t for coil in scored.coils)
    others, speed = cost.total - cost.fuel - cost.shuffles, result.evaluations / result.seconds
    return others, figures.orders_short, figures.shuffles, figures.fuel_gj / rolled_t, speed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--only", help="the group with this case")
    options = parser.parse_args()

    print("| case | cost without fuel and shuffles | orders short | shuffles | GJ a tonne | moves a second |")
    print("|---|---|---|---|---|---|")
    for group in (each for each in GROUPS if options.only in (None, *(name for _, name, _ in each))):
        problems = [
            load_problem(options.cases / name / "orders.xlsx", options.cases / name / "slabs.xlsx", overrides=overrides)
            for _, name, overrides in group
        ]
        by_seed = [[measure(problem, seed) for problem in problems] for seed in range(options.seeds)]
        means = [[*map(fmean, zip(*runs, strict=True))] for runs in zip(*by_seed, strict=True)]
        for (title, _, _), (others, short, shuffles, gj_per_t, speed) in zip(group, means, strict=True):
            cells = f"{others:,.0f} | {short:.0f} | {shuffles:.0f} | {gj_per_t:.3f} | {speed / means[0][-1]:.2f}"
            print(f"| {title} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
