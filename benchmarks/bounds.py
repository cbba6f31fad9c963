"""Proves a bound for each case, and prints its gap to the case's best-plan.csv, as in docs/benchmarks.md.

python benchmarks/bounds.py CASES/day CASES/yard ...
"""

import argparse
from pathlib import Path

from slabplan import evaluate, load_plan, load_problem
from slabplan.search.bounds.method import prove
from slabplan.search.solver import BOUND_SECONDS
from slabplan.search.task import Task


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=BOUND_SECONDS)
    options = parser.parse_args()

    print("| case | reference plan | bound | gap | seconds |\n|---|---|---|---|---|")
    for folder in options.folders:
        problem = load_problem(folder / "orders.xlsx", folder / "slabs.xlsx")
        plan = evaluate(problem, load_plan(problem, folder / "best-plan.csv"))
        proof, total = prove(Task(problem), plan, options.seconds), plan.cost.total
        if fault := proof.fault(plan):
            raise SystemExit(fault)
        figures = f"{total:,.0f} | {proof.bound:,.0f} | {1 - proof.bound / total:.1%} | {proof.seconds:.1f}"
        print(f"| `{folder.name}` | {figures} |", flush=True)


if __name__ == "__main__":
    main()
