"""Compares this checkout's search with another's: their speed, taking turns in one run, and whether the plans agree.

    python benchmarks/beside.py OTHER_CHECKOUT CASES/day CASES/yard

Run it with the machine otherwise idle.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from statistics import median

#: It uses only public names, so it runs in any release.
TRIAL = """
import hashlib, json, sys, slabplan
problem = slabplan.load_problem(sys.argv[1] + "/orders.xlsx", sys.argv[1] + "/slabs.xlsx")
result = slabplan.solve(problem, generations=int(sys.argv[2]), seed=int(sys.argv[3]), threads=2)
print(json.dumps([result.evaluations / result.seconds, hashlib.sha256(repr(result.plan.units).encode()).hexdigest()]))
"""


def trial(checkout: Path, case: Path, generations: int, seed: int) -> tuple[float, str]:
    """The moves a second, and a hash of the plan."""
    command = [sys.executable, "-c", TRIAL, str(case.resolve()), str(generations), str(seed)]
    speed, plan = json.loads(subprocess.run(command, cwd=checkout, check=True, stdout=subprocess.PIPE).stdout)
    return speed, plan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", type=Path)
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--generations", type=int, default=30)
    parser.add_argument("--seeds", type=int, default=7)
    options = parser.parse_args()
    if not (options.other / "slabplan" / "__init__.py").is_file():
        parser.error(f"{options.other} is no checkout, so the installed slabplan would be measured in its place")

    print("| case | moves a second, against the other's | same plans |\n|---|---|---|")
    for case in options.cases:
        ratios, same = [], 0
        for seed in range(options.seeds):
            speed, plan = trial(Path(__file__).parents[1], case, options.generations, seed)
            other_speed, other_plan = trial(options.other, case, options.generations, seed)
            ratios.append(speed / other_speed)
            same += plan == other_plan
        spread = f"{median(ratios):.3f} ({min(ratios):.3f} to {max(ratios):.3f})"
        print(f"| {case.name} | {spread} | {same} of {options.seeds} |", flush=True)


if __name__ == "__main__":
    main()
