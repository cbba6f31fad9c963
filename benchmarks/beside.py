"""Compares this checkout with another, taking turns in one run: their plans, their search, and all else in `solve`.

    python benchmarks/beside.py OTHER_CHECKOUT CASES/day CASES/week

Run it with the machine otherwise idle.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from operator import truediv
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple


class Run(NamedTuple):
    search_s: float
    other_s: float
    schedule: list[dict[str, Any]]


def solved(checkout: Path, case: Path, generations: int, seed: int, scratch: Path) -> Run:
    """The cache is in `scratch`."""
    files = [str((case / name).resolve()) for name in ("orders.xlsx", "slabs.xlsx")]
    outputs = ["-o", str(scratch / "plan.xlsx"), "--json", str(scratch / "plan.json"), "--quiet"]
    work = ["--generations", str(generations), "--seed", str(seed)]
    started = time.perf_counter()
    environment = os.environ | {"SLABPLAN_CACHE_DIR": str(scratch / "cache")}
    command = [sys.executable, "-m", "slabplan", "solve", *files, *outputs, *work]
    subprocess.run(command, cwd=checkout, env=environment, check=True, capture_output=True)
    seconds, plan = time.perf_counter() - started, json.loads((scratch / "plan.json").read_bytes())
    schedule = [{key: coil[key] for key in ("unit", "slab_id", "order_id", "start")} for coil in plan["schedule"]]
    return Run(plan["run"]["seconds"], seconds - plan["run"]["seconds"], schedule)


def row(name: str, pairs: list[tuple[Run, Run]]) -> str:
    def cell(figure: str) -> str:
        ours, others = ([getattr(run, figure) for run in runs] for runs in zip(*pairs, strict=True))
        return f"{median(ours):.2f} s against {median(others):.2f} s: {median(map(truediv, ours, others)):.3f}"

    same = sum(ours.schedule == other.schedule for ours, other in pairs)
    return f"| {name} | {same} of {len(pairs)} | {cell('search_s')} | {cell('other_s')} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", type=Path)
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--generations", type=int, default=20)
    parser.add_argument("--runs", type=int, default=5, help="each with another seed")
    options = parser.parse_args()
    if not (options.other / "slabplan" / "__init__.py").is_file():
        parser.error(f"{options.other} is no checkout, so the installed slabplan would be measured in its place")

    with tempfile.TemporaryDirectory() as scratch:

        def pair(case: Path, seed: int) -> tuple[Run, Run]:
            checkouts = [Path(__file__).parents[1], options.other]
            turn = checkouts[:: 1 if seed % 2 else -1]  # neither always runs first
            runs = {each: solved(each, case, options.generations, seed, Path(scratch)) for each in turn}
            return runs[checkouts[0]], runs[checkouts[1]]

        print("| case | same plan | search | all else |\n|---|---|---|---|")
        print(row(f"{options.cases[0].name}, with the first compile", [pair(options.cases[0], 0)]), flush=True)
        for case in options.cases:
            print(row(case.name, [pair(case, seed) for seed in range(options.runs)]), flush=True)


if __name__ == "__main__":
    main()
