"""Times the board in Chromium, and prints the table in docs/benchmarks.md.

    python -m benchmarks.board CASES/day CASES/week

Run it with the machine otherwise idle. It works on a copy of each case's best plan.
"""

import argparse
import random
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from slabplan import open_plan
from tests.board.browsing import board_process, chromium, hold_over, pick_up, settle

UNTIL_DRAWN = """async (selector) => {
  do await new Promise(requestAnimationFrame); while (!document.querySelector(selector));
}"""
#: Gives the milliseconds from the next release of the mouse until the frame after the one that has the answer.
TIME_THE_DROP = """() => { window.drawn = new Promise((resolve) => addEventListener("pointerup", ({ timeStamp }) => {
  const watcher = new MutationObserver(() => {
    if (!/^(Done|Nothing has)/.test(document.getElementById("said").textContent)) return;
    watcher.disconnect();
    requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
  });
  watcher.observe(document.getElementById("said"), { childList: true });
}, { once: true, capture: true })); }"""


def drop_times(page: Any, drops: int) -> tuple[list[float], list[float]]:
    """The seconds until a dragged coil's places are shown, and until its drop is drawn. Half change unit."""
    rng, shown, drawn = random.Random(0), [], []
    rows, bars = page.locator("#coils tr[data-slab]"), page.locator("#timeline [data-unit]")
    for number in range(drops):
        bars.nth(rng.randrange(bars.count())).click()
        settle(page)
        page.wait_for_timeout(rng.choice([0, 800, 1500]))  # so that some drags meet the reasons being worked out
        pick_up(page, rows.nth(rng.randrange(rows.count())))
        began = time.perf_counter()
        page.evaluate(UNTIL_DRAWN, "#timeline .tag")
        shown.append(time.perf_counter() - began)
        page.evaluate(TIME_THE_DROP)
        hold_over(page, bars.nth(rng.randrange(bars.count())) if number % 2 else rows.nth(rng.randrange(rows.count())))
        page.mouse.up()
        drawn.append(page.evaluate("window.drawn") / 1000)
    return shown, drawn


def measured(browser: Any, folder: Path, drops: int) -> str:
    inputs = folder / "orders.xlsx", folder / "slabs.xlsx"
    with tempfile.TemporaryDirectory() as scratch:
        plan, page = Path(scratch) / "plan.xlsx", browser.new_page(viewport={"width": 1366, "height": 768})
        open_plan(*inputs, folder / "best-plan.csv").save(plan)
        began = time.perf_counter()
        with board_process(*inputs, plan) as (_, address):
            served = time.perf_counter()
            page.goto(address, wait_until="commit")
            page.evaluate(UNTIL_DRAWN, "#coils tr[data-slab]")
            opened = time.perf_counter()
            shown, drawn = drop_times(page, drops)
            page.evaluate(
                "fetch('pulse', {method: 'POST', body: '{}'}).then((reply) => reply.json())"
                ".then(({version}) => fetch('save', {method: 'POST', body: JSON.stringify({version, how: 'copy'})}))"
            )
            total = page.locator("#total").inner_text()
        checked = open_plan(*inputs, plan.with_name("plan.draft-1.xlsx")).evaluation.cost.total
    cells = [f"{opened - began:.1f} s", f"{opened - served:.1f} s"]
    cells += [f"{1000 * median(each):.0f}, {1000 * max(each):.0f}" for each in (shown, drawn)]
    return f"| `{folder.name}` | {' | '.join(cells)} | {'yes' if total == f'{checked:,.2f}' else 'NO'} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--drops", type=int, default=30)
    options = parser.parse_args()
    print("| case | opens | of that, the page | places shown, ms: median, most | drop drawn, ms | check's total |")
    print("|---" * 6 + "|")
    with chromium() as browser:
        for folder in options.folders:
            print(measured(browser, folder, options.drops), flush=True)


if __name__ == "__main__":
    main()
