"""Plays nights with an outlook on a case until all is rolled, and prints the table in docs/benchmarks.md.

    python benchmarks/outlook.py CASES/week

Run it with the machine otherwise idle.
"""

import argparse
import tempfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from slabplan import Problem, evaluate, load_problem, replan, solve, write_plan
from slabplan.bench.simulated_mill import FULL_NIGHT, Mishaps, SimulatedMill
from slabplan.model.evaluation import Evaluation
from slabplan.model.plan import Plan
from slabplan.model.sequences import changed_coils

SETTINGS = {"plan.horizon_h": 168, "plan.outlook_after_h": 36}
KNOWN_H, CAST_COST, MOST_NIGHTS = 48, 5, 12
WEEKS = {
    "all slabs, calm": (False, Mishaps()),
    "caster, calm": (True, Mishaps()),
    "all slabs, disturbed": (False, FULL_NIGHT),
    "caster, disturbed": (True, FULL_NIGHT),
}


def with_a_caster(world: Problem) -> Problem:
    until = world.start + timedelta(hours=KNOWN_H)
    slabs = tuple(slab for slab in world.slabs if (slab.available_at or world.start) <= until)
    return replace(world, slabs=slabs, settings=world.settings.changed("caster.cost_per_t", CAST_COST))


def play(world: Problem, mishaps: Mishaps, options: argparse.Namespace) -> tuple[Evaluation, list[float]]:
    """What the mill has rolled in the end, and the share of the planned coils that each night changed."""
    mill, seen, shares = SimulatedMill(world, world.settings, {}, 10_000, options.seed), {}, []
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "plan.json"
        for night in range(MOST_NIGHTS):
            files = mill.export(path.parent)
            effort = {"time_limit": options.seconds, "threads": 2, "seed": options.seed + night}
            problem, result = replan(*files, path, start=mill.now, **effort)
            if not result.plan.units:
                break
            if result.origin and (remaining := changed_coils(problem, result.origin.plan, Plan())):
                shares.append(changed_coils(problem, result.origin.plan, result.plan) / remaining)
            write_plan(problem, result, path)
            seen |= mill.slabs
            is_last = evaluate(problem, result.plan).units[-1].end_s < 3600 * options.hours  # or it would never end
            mill.roll(problem, result.plan, options.hours, Mishaps(has_arrivals=True) if is_last else mishaps)
            if not mill.slabs:
                break
    return evaluate(replace(world, slabs=tuple((seen | mill.slabs).values())), mill.rolled_plan()), shares


def row(name: str, rolled: Evaluation, single: Evaluation, shares: list[float], *, is_comparable: bool = True) -> str:
    cells = (
        name,
        sum(not order.is_complete for order in rolled.orders),
        f"{sum(order.late_t for order in rolled.orders):,.0f}",
        len(rolled.units),
        f"{len(rolled.unrolled) / (len(rolled.unrolled) + len(rolled.coils)):.1%}",
        f"{max(shares):.1%}" if shares else "",
        f"{rolled.cost.total:,.0f} ({rolled.cost.total / single.cost.total - 1:+.1%})" if is_comparable else "",
    )
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=30, help="of search a night")
    parser.add_argument("--single-seconds", type=float, default=120, help="of search for the single plan")
    parser.add_argument("--hours", type=float, default=24, help="between two nights")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="the weeks whose names have this, such as calm")
    options = parser.parse_args()
    world = load_problem(options.folder / "orders.xlsx", options.folder / "slabs.xlsx", overrides=SETTINGS)
    single = evaluate(world, solve(world, time_limit=options.single_seconds, threads=2, seed=options.seed).plan)

    print(
        "| week | orders short | tonnes late | units | slabs left | most changed in a night | total |\n|" + "---|" * 7
    )
    print(row("one plan", single, single, []), flush=True)
    for name, (casts, mishaps) in WEEKS.items():
        if options.only in name:
            rolled, shares = play(with_a_caster(world) if casts else world, mishaps, options)
            print(row(name, rolled, single, shares, is_comparable=not casts), flush=True)


if __name__ == "__main__":
    main()
