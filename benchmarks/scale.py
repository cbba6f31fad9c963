"""Measures how time and memory grow, on a case repeated end to end, through the command line as a user runs it.

    python benchmarks/scale.py CASES/week --times 1 3 10 --seconds-each 24

Run it with the machine otherwise idle. It reads a process's peak memory as Linux reports it.
"""

import argparse
import json
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path
from typing import Any

from openpyxl import Workbook

from slabplan import Order, Problem, Slab, load_problem


def write_table(path: Path, rows: list[dict[str, Any]]) -> None:
    names = [name for name in rows[0] if any(row[name] not in (None, False, {}) for row in rows)]
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet()
    for cells in (names, *([row[name] for name in names] for row in rows)):
        sheet.append(cells)
    workbook.save(path)


def write_repeated(problem: Problem, settings_text: str, times: int, folder: Path) -> None:
    """Each copy comes one horizon later. Its slabs' weights are nudged, so that the copies are not all alike."""
    rng, period = random.Random(0), timedelta(seconds=problem.clock.horizon_s)

    def order_copy(order: Order, copy: int) -> dict[str, Any]:
        return order.model_dump() | {
            "order_id": f"{order.order_id}/{copy}",
            "due": order.due and order.due + copy * period,
        }

    def slab_copy(slab: Slab, copy: int) -> dict[str, Any]:
        arrival = (slab.available_at or problem.start - timedelta(days=1)) + copy * period
        nudged = {"weight_t": slab.weight_t + rng.randint(-5, 5) / 1000, "available_at": arrival} if copy else {}
        return slab.model_dump() | nudged | {"slab_id": f"{slab.slab_id}/{copy}"}

    write_table(folder / "orders.xlsx", [order_copy(each, copy) for copy in range(times) for each in problem.orders])
    write_table(folder / "slabs.xlsx", [slab_copy(each, copy) for copy in range(times) for each in problem.slabs])
    longer = re.sub(r"horizon_h *=.*", f"horizon_h = {times * problem.settings.plan.horizon_h}", settings_text)
    (folder / "mill.toml").write_text(longer, encoding="utf-8")


def timed(folder: Path, *arguments: str) -> tuple[float, float]:
    """Seconds and megabytes."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "slabplan", *arguments, "orders.xlsx", "slabs.xlsx"]
    _, status, usage = os.wait4(subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        raise SystemExit(f"{arguments[0]} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", type=Path)
    parser.add_argument("--times", type=int, nargs="+", default=[1, 3, 10])
    parser.add_argument("--seconds-each", type=float, default=24, help="of search, for each copy")
    options = parser.parse_args()
    problem = load_problem(options.case / "orders.xlsx", options.case / "slabs.xlsx")
    settings_text = (options.case / "mill.toml").read_text(encoding="utf-8")

    print("| slabs | validate | search | all else in solve | peak memory | cost for each copy | orders short |")
    print("|---|---|---|---|---|---|---|")
    for times in options.times:
        with tempfile.TemporaryDirectory() as name:
            folder, search_s = Path(name), times * options.seconds_each
            write_repeated(problem, settings_text, times, folder)
            validate_s, validate_mb = timed(folder, "validate")
            solve_s, solve_mb = timed(folder, "solve", "--time-limit", str(search_s), "--json", "plan.json")
            plan = json.loads((folder / "plan.json").read_bytes())
        print(
            f"| {times * len(problem.slabs):,} | {validate_s:.1f} s, {validate_mb:.0f} MB | {search_s:g} s "
            f"| {solve_s - search_s:.1f} s | {solve_mb:.0f} MB | {plan['cost']['total'] / times:,.0f} "
            f"| {plan['figures']['orders_short']} of {plan['figures']['orders']:,} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
