"""Measures a run with no option on the galvanising line's cases, and prints the table in docs/benchmarks.md.

    python benchmarks/changeovers.py CASES

Run it with the machine otherwise idle.
"""

import argparse
from pathlib import Path
from statistics import fmean

from slabplan import evaluate, load_problem, solve

#: Proven with CP-SAT, and by the bound.
OPTIMA = {"line-60": 10_144, "line-88": 10_431, "line-114": 8_685}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    print("| case | settings | above the optimum: mean, most | seconds of search: mean, most |\n|---|---|---|---|")
    for name, optimum in OPTIMA.items():
        for mill in ("mill.toml", "changeover.toml"):
            folder = options.cases / name
            problem = load_problem(folder / "orders.xlsx", folder / "slabs.xlsx", mill=folder / mill)
            results = [solve(problem, seed=seed, threads=2, bound=False) for seed in range(options.seeds)]
            gaps = [evaluate(problem, each.plan).cost.total / optimum - 1 for each in results]
            seconds = [each.seconds for each in results]
            figures = f"{fmean(gaps):.2%}, {max(gaps):.2%} | {fmean(seconds):.1f}, {max(seconds):.1f}"
            print(f"| `{name}` | {mill} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
