"""Plays a week of nights on a case, and prints the tables in docs/benchmarks.md.

    python benchmarks/nights.py CASES/week

Run it with the machine otherwise idle.
"""

import argparse
import copy
import tempfile
from collections import defaultdict
from datetime import datetime
from pathlib import Path

from slabplan import Problem, Result, evaluate, load_plan, load_problem, replan, solve, write_plan
from slabplan.bench.simulated_mill import FULL_NIGHT, Mishaps, SimulatedMill
from slabplan.model.evaluation import RolledCoil
from slabplan.model.matching import SlabIndex
from slabplan.model.plan import Plan
from slabplan.model.rules.fulfilment import short_and_excess_t
from slabplan.model.sequences import changed_coils

NIGHTS, HORIZON_H, LEAD_H = 7, 36, 24
EVENTS = {
    "nothing": Mishaps(),
    "a slab held": Mishaps(held=1),
    "the last slab of a unit skipped": Mishaps(skips_last_of_unit=True),
    "a slab re-weighed": Mishaps(reweighed=1),
    "a blank weight": Mishaps(blank_weights=1),
    "an order cancelled": Mishaps(cancelled_orders=1),
    "a slab three hours late": Mishaps(late_slabs=1),
    "a half-hour stop ahead": Mishaps(stop_ahead=True),
    "the mill 40 minutes behind": Mishaps(delay_min=40),
}


def plan_night(mill: SimulatedMill, folder: Path, seconds: float, change_cost: float) -> tuple[Problem, Result]:
    mill.settings = mill.settings.changed("replan.change_cost", change_cost)
    return replan(*mill.export(folder), folder / "plan.json", start=mill.now, time_limit=seconds, threads=2)


def night_row(name: str, mill: SimulatedMill, folder: Path, options: argparse.Namespace) -> tuple[Problem, Result]:
    problem, result = plan_night(mill, folder, options.seconds, options.change_cost)
    if [strip.slab_id for strip in result.plan.opening] != mill.on_rolls:
        raise SystemExit(f"{name}: the plan is on the wrong rolls")
    total, changed, same_ids, dearer = evaluate(problem, result.plan).cost.total, "", "", ""
    if result.origin:
        remaining = changed_coils(problem, result.origin.plan, Plan())
        changed = f"{changed_coils(problem, result.origin.plan, result.plan) / max(1, remaining):.1%} of {remaining}"
        before, after = result.origin.plan.names.coils, result.plan.names.coils
        kept = sum(before[each].unit_id == after[each].unit_id for each in before.keys() & after.keys())
        same_ids = f"{kept / max(1, remaining):.1%}"
        free = evaluate(problem, plan_night(mill, folder, options.seconds, 0)[1].plan).cost.total
        dearer = f"{total / free - 1:+.1%} ({total - free:+,.0f})"
    alerts = len(result.origin.alerts) if result.origin else 0
    print(f"| {name} | {changed} | {same_ids} | {total:,.0f} | {dearer} | {alerts} |", flush=True)
    return problem, result


def outcome(world: Problem, coils: list[tuple[RolledCoil, datetime]]) -> str:
    made_t: dict[str, float] = defaultdict(float)
    for coil, _ in coils:
        made_t[coil.order.order_id] += coil.coil_t
    short = [
        order for order in world.order_book.values() if short_and_excess_t(world, order, made_t[order.order_id])[0]
    ]
    rolled = {coil.slab.slab_id for coil, _ in coils}
    left = SlabIndex(world, (slab for slab in world.slabs if slab.slab_id not in rolled))
    starved = sum(any(left.fitting(order)) for order in short)
    late_t = sum(coil.coil_t for coil, end in coils if world.clock.seconds(end) > world.clock.due_s(coil.order))
    wait_h = max(world.clock.seconds(end) - world.clock.ready_s(coil.slab) for coil, end in coils) / 3600
    units = sum(coil.position == 1 for coil, _ in coils)
    return f"{len(short)} | {starved} | {late_t:,.0f} | {len(world.slabs) - len(coils)} | {wait_h:.0f} | {units}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--change-cost", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", choices=["events", "week"])
    options = parser.parse_args()
    world = load_problem(options.folder / "orders.xlsx", options.folder / "slabs.xlsx")
    between_h = world.settings.plan.horizon_h / (NIGHTS - 1)
    cast_for = dict(load_plan(world, options.folder / "plant-plan.csv").coils)
    mill = SimulatedMill(world, world.settings.changed("plan.horizon_h", HORIZON_H), cast_for, LEAD_H, options.seed)

    print("| night | coils changed | same unit_id | total | against a change_cost of 0 | alerts |\n|" + "---|" * 6)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for night in range(1, NIGHTS + 1):
            problem, result = night_row(str(night), mill, folder, options)
            write_plan(problem, result, folder / "plan.json")
            if night == 1 and options.only != "week":
                for event, mishaps in EVENTS.items():
                    disturbed = copy.deepcopy(mill)
                    disturbed.roll(problem, result.plan, 5, mishaps)
                    night_row(f"five hours on: {event}", disturbed, folder, options)
            if options.only == "events":
                return
            mill.roll(problem, result.plan, between_h if night < NIGHTS else HORIZON_H, FULL_NIGHT)

    print(
        "\n| | orders short | with a slab left that fits | tonnes late | slabs left | longest wait, h | units |\n|"
        + "---|" * 7
    )
    print(f"| {NIGHTS} nights | {outcome(world, mill.rolled)} |")
    whole = evaluate(world, solve(world, time_limit=NIGHTS * options.seconds, threads=2).plan)
    print(f"| one plan | {outcome(world, [(coil, world.clock.moment(coil.end_s)) for coil in whole.coils])} |")


if __name__ == "__main__":
    main()
