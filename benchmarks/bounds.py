"""Proves a bound for each case, and prints its gap to the case's best-plan.csv, if any, as in docs/benchmarks.md.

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
    parser.add_argument("--mill", default="mill.toml", help="the settings file in each folder")
    options = parser.parse_args()

    print("| case | reference plan | bound | gap | seconds |\n|---|---|---|---|---|")
    for folder in options.folders:
        problem = load_problem(folder / "orders.xlsx", folder / "slabs.xlsx", mill=folder / options.mill)
        plan_file = folder / "best-plan.csv"
        plan = evaluate(problem, load_plan(problem, plan_file)) if plan_file.exists() else None
        proof = prove(Task(problem), plan, options.seconds)
        if plan and (fault := proof.fault(plan)):
            raise SystemExit(fault)
        total, gap = (f"{plan.cost.total:,.0f}", f"{1 - proof.bound / plan.cost.total:.1%}") if plan else ("", "")
        figures = f"{total} | {proof.bound:,.0f} | {gap} | {proof.seconds:.1f}"
        print(f"| `{folder.name}` | {figures} |", flush=True)


if __name__ == "__main__":
    main()
