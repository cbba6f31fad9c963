"""Compares this checkout with another, taking turns in one run: the first compile, and all of `solve` but its search.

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
from pathlib import Path
from statistics import median


def around_search(checkout: Path, case: Path, seconds: float, scratch: Path) -> float:
    """The wall time of `solve`, less what it reports for its search. The cache is in `scratch`."""
    files = [str((case / name).resolve()) for name in ("orders.xlsx", "slabs.xlsx")]
    outputs = ["-o", str(scratch / "plan.xlsx"), "--json", str(scratch / "plan.json")]
    command = [sys.executable, "-m", "slabplan", "solve", *files, *outputs, "--time-limit", str(seconds), "--quiet"]
    started = time.perf_counter()
    environment = os.environ | {"SLABPLAN_CACHE_DIR": str(scratch / "cache")}
    subprocess.run(command, cwd=checkout, env=environment, check=True, capture_output=True)
    return time.perf_counter() - started - json.loads((scratch / "plan.json").read_bytes())["run"]["seconds"]


def row(name: str, pairs: list[list[float]]) -> str:
    ours, others = zip(*pairs, strict=True)
    return f"| {name} | {median(ours):.1f} s | {median(others):.1f} s | {median(a / b for a, b in pairs):.2f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("other", type=Path)
    parser.add_argument("cases", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=2, help="of search; a poor plan takes longer to explain")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    if not (options.other / "slabplan" / "__init__.py").is_file():
        parser.error(f"{options.other} is no checkout, so the installed slabplan would be measured in its place")

    with tempfile.TemporaryDirectory() as scratch:

        def pair(case: Path) -> list[float]:
            checkouts = Path(__file__).parents[1], options.other
            return [around_search(each, case, options.seconds, Path(scratch)) for each in checkouts]

        print("| all but the search | this checkout | the other | ratio |\n|---|---|---|---|")
        print(row(f"{options.cases[0].name}, with the first compile", [pair(options.cases[0])]), flush=True)
        for case in options.cases:
            print(row(case.name, [pair(case) for _ in range(options.runs)]), flush=True)


if __name__ == "__main__":
    main()
