"""Plans an order book that is far larger than its yard, and prints what the run takes around its search.

    python benchmarks/large_book.py

Run it with the machine otherwise idle.
"""

import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

SLABS, START = 150, datetime(2026, 1, 5, 6)


def write_case(folder: Path, orders: int) -> None:
    """No two slabs have the same size."""
    rng = random.Random(0)
    slabs = [
        [f"S{number}", f"G{rng.randrange(4)}", width, 230, round(rng.uniform(18, 28), 3)]
        for number, width in enumerate(rng.sample(range(1000, 1700), SLABS))
    ]
    book = [
        [
            f"O{number}",
            f"G{rng.randrange(4)}",
            rng.randrange(1000, 1600, 5),
            rng.choice((2.5, 3, 3.5, 4, 4.5, 6)),
            round(rng.uniform(20, 150), 1),
            16,
            30,
            START + timedelta(minutes=rng.randrange(30_000)),
        ]
        for number in range(orders)
    ]
    for name, header, rows in (
        ("slabs.csv", "slab_id grade width_mm thickness_mm weight_t", slabs),
        ("orders.csv", "order_id grade width_mm gauge_mm quantity_t min_coil_t max_coil_t due", book),
    ):
        with (folder / name).open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream).writerows([header.split(), *rows])


def main() -> None:
    print("| orders | seconds, with 1 s of search | MB |\n|---|---|---|")
    for orders in (10, 1_000, 10_000):  # the first also compiles the search, if that is needed
        with tempfile.TemporaryDirectory() as name:
            write_case(Path(name), orders)
            line = f"-m slabplan solve orders.csv slabs.csv --start {START.isoformat()} --time-limit 1 --quiet"
            began = time.perf_counter()
            process = subprocess.Popen([sys.executable, *line.split()], cwd=name, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            if status:
                raise SystemExit(f"the run with {orders} orders failed")
            print(f"| {orders:,} | {time.perf_counter() - began:.1f} | {usage.ru_maxrss / 1024:.0f} |", flush=True)


if __name__ == "__main__":
    main()
