"""How quickly, and with how little change, inquiries are answered; and how often the date is met on tiny cases.

python -m benchmarks.promises CASES/day CASES/week    each folder has orders.xlsx, slabs.xlsx, mill.toml, best-plan.csv
python -m benchmarks.promises --tiny 400

Each inquiry is for two or three coils like those of a drawn order of the book, by a drawn time after the frozen coils.
Every answer is checked as the tests check it.
"""

import argparse
import math
import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from slabplan import Draft, open_plan
from tests.builders import write_records
from tests.promised import against_enumeration, check_promise

#: Where an inquiry's slabs are to come from: its own are added to the yard, or another order's substitutes are,
#: or nothing is, and it is wished for on the day after the caster's lead time.
KINDS = "stock", "exchange", "caster"


def drawn_inquiries(draft, kind, number, seed):
    """The draft with any slabs that they need, and the inquiries."""
    rng, problem, clock = random.Random(f"{kind} {seed}"), draft.problem, draft.problem.clock
    coils = [coil for coil in draft.evaluation.coils if not clock.is_in_furnace(coil.start_s)]
    inquiries, slabs = [], []
    for nth in range(1, number + 1):
        model, size = rng.choice(coils), rng.choice([2, 3])
        due_s = rng.uniform(coils[0].start_s + 3600, clock.horizon_s)
        due_s = clock.cast_ready_s + rng.uniform(2, 20) * 3600 if kind == "caster" else due_s
        changes = {"order_id": f"Q{nth}", "quantity_t": round(size * model.coil_t, 1), "ordered_t": None}
        if kind == "caster":  # more than the few slabs that a yard has to spare
            changes["quantity_t"] = round(4 * size * model.coil_t, 1)
        inquiries.append(model.order.model_copy(update=changes | {"due": clock.moment(60 * (due_s // 60))}))
        spare = {"order_id": None, "firm": False, "available_at": None, "temperature_c": None, "pile": None}
        if kind == "exchange":
            spare |= {"order_id": model.order.order_id, "firm": True}
        slabs += [model.slab.model_copy(update=spare | {"slab_id": f"X{nth}-{each}"}) for each in range(size)]
    if kind == "caster":
        horizon_h = max(problem.settings.plan.horizon_h, math.ceil(clock.cast_ready_s / 3600) + 24)
        return Draft(
            replace(problem, settings=problem.settings.changed("plan.horizon_h", horizon_h)), draft.plan
        ), inquiries
    return Draft(replace(problem, slabs=(*problem.slabs, *slabs)), draft.plan), inquiries


def from_the_command_line(folder, draft, inquiries):
    with tempfile.TemporaryDirectory() as scratch:
        slabs = write_records(Path(scratch, "slabs.csv"), draft.problem.slabs)
        asked, horizon_h = (
            write_records(Path(scratch, "inquiries.csv"), inquiries),
            draft.problem.settings.plan.horizon_h,
        )
        command = [
            sys.executable,
            "-m",
            "slabplan",
            "promise",
            folder / "orders.xlsx",
            slabs,
            folder / "best-plan.csv",
            asked,
        ]
        began = time.perf_counter()
        options = ["--set", f"plan.horizon_h={horizon_h}", "--json", Path(scratch, "promises.json")]
        subprocess.run([*command, *options], check=True, capture_output=True)
        return time.perf_counter() - began


def measure(folder, kind, options):
    whole = open_plan(folder / "orders.xlsx", folder / "slabs.xlsx", folder / "best-plan.csv")
    draft, inquiries = drawn_inquiries(whole, kind, options.inquiries, options.seed)
    seconds, promises = [], []
    for inquiry in inquiries:
        began = time.process_time()
        promises += draft.promise([inquiry])
        seconds.append(time.process_time() - began)
    for promise in (each for each in promises if each.done_by):
        check_promise(draft, promise)
    found, slowest = [each for each in promises if each.done_by], inquiries[seconds.index(max(seconds))]
    changed = [each.changed for each in found] or [0]
    cells = [
        folder.name,
        kind,
        f"{sum(each.is_met for each in promises)} of {len(promises)}",
        sum(not each.is_met for each in found),
        f"{statistics.median(changed):g}, {max(changed)}",
        sum(len(each.plan.units) > len(draft.plan.units) for each in found),
        f"{statistics.median(seconds):.1f}, {max(seconds):.1f}",
    ]
    if not options.in_memory:
        cells += [f"{from_the_command_line(folder, draft, each):.1f}" for each in ([slowest], inquiries)]
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--inquiries", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0, help="also the first of the tiny cases")
    parser.add_argument("--in-memory", action="store_true", help="leave the command line out")
    parser.add_argument("--tiny", type=int, default=0, metavar="N", help="draw so many tiny cases")
    options = parser.parse_args()
    if options.folders:
        print("| case | slabs from | met | later | changed: median, most | with a new unit |", end=" ")
        print("core seconds: median, most | command, the slowest | command, all |\n" + "|---" * 9 + "|")
    for folder in options.folders:
        for kind in options.kinds:
            measure(folder, kind, options)
    if options.tiny:
        met = {seed: against_enumeration(seed) for seed in range(options.seed, options.seed + options.tiny)}
        missed = [seed for seed, each in met.items() if each is False]
        can = sum(each is not None for each in met.values())
        print(f"Of the {can} dates that enumeration meets, {can - len(missed)} are met. Missed: {missed}")


if __name__ == "__main__":
    main()
