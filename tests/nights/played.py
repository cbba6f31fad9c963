"""Plays nights on a simulated mill, and holds each plan against what the mill knows to be true.

python -m tests.nights.played 0 20 [CASE]   plays thirty nights for each of these seeds, with a log and without
"""

import random
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

from slabplan import InputError, evaluate, load_plan, load_problem, replan, write_plan
from slabplan.bench.generator import made_up_case
from slabplan.bench.simulated_mill import Mishaps, SimulatedMill
from slabplan.bench.simulated_planner import Edited, Edits, edit_schedule

NIGHTS = 30
#: A balance may be so far off, as a coil's weight is only known roughly once its slab's row is gone.
BALANCE_SLACK_T = 3


class Trouble(NamedTuple):
    mishaps: Mishaps = Mishaps()
    edits: Edits = Edits()


#: Each alone. A lag is by so many coils, and a breakdown lasts three hours.
TROUBLES = {
    "the balances lag": Trouble(Mishaps(balances_lag=9)),
    "the yard list lags": Trouble(Mishaps(yard_lags=9)),
    "units out of turn": Trouble(Mishaps(swaps_units=True)),
    "slabs get their real ids": Trouble(Mishaps(casts=True)),
    "the mill's own plan": Trouble(Mishaps(goes_own_way=True)),
    "a breakdown": Trouble(Mishaps(breakdown_h=3)),
    "a coil is rejected": Trouble(Mishaps(rejected=1)),
    "skips, holds and new weights": Trouble(Mishaps(skipped_share=0.04, reweighed=5, held=1)),
    "a row is deleted": Trouble(edits=Edits(deletes_row=True)),
    "a roll change is made": Trouble(edits=Edits(makes_roll_change=True)),
    "a start is typed": Trouble(edits=Edits(types_start=True)),
    "the Schedule is sorted": Trouble(edits=Edits(sorts_by="order_id")),
}
#: Of any two of these at once, only a log can show what was rolled.
BLINDING = {"the balances lag", "the yard list lags", "the mill's own plan"}


def troubles(rng, *, with_log):
    """Each once alone, and then three at a time."""
    drawn = [[name] for name in rng.sample(list(TROUBLES), len(TROUBLES))]
    while len(drawn) < NIGHTS:
        names = rng.sample(list(TROUBLES), 3)
        if with_log or len(BLINDING.intersection(names)) < 2:
            drawn.append(names)
    for names in drawn:
        mishaps, edits = (
            {key: value for name in names for key, value in vars(TROUBLES[name][part]).items() if value}
            for part in (0, 1)
        )
        yield ", ".join(names), Mishaps(has_arrivals=True, **mishaps), Edits(**edits)


def small_mill(seed):
    """It rolls about 30 coils between two plans, in units of about 20."""
    world = made_up_case(1100, 260, seed=seed)
    cast_for = {}
    for order in world.orders:
        own = (
            each for each in world.slabs if each.slab_id not in cast_for and 0 <= each.width_mm - order.width_mm <= 100
        )
        cast_for |= {
            each.slab_id: order.order_id for each, _ in zip(own, range(round(order.quantity_t / 22)), strict=False)
        }
    turn = {slab_id: index for index, slab_id in enumerate(cast_for)}
    slabs = [
        each.model_copy(update={"available_at": world.start + timedelta(minutes=2 * turn.get(each.slab_id, 0) - 300)})
        for each in world.slabs
    ]
    settings = world.settings
    for key, value in {
        "plan.horizon_h": 5,
        "unit.max_slabs": 22,
        "unit.min_km": 5,
        "warmup.min_slabs": 2,
        "replan.freeze_min": 20,
        "mill.hot_reheat_min": 20,
        "mill.cold_reheat_min": 20,
    }.items():
        settings = settings.changed(key, value)
    return SimulatedMill(replace(world, slabs=tuple(slabs)), settings, cast_for, lead_h=1.5, seed=seed)


def play(mill, folder, hours, seed, *, with_log, **effort):
    """Yields each night's troubles, its plan, and what is untrue in that."""
    rng, workbook, edited = random.Random(seed), folder / "plan.xlsx", Edited()
    name, mishaps = "the first", Mishaps()
    for following in [*troubles(rng, with_log=with_log), None]:
        files = *mill.export(folder), workbook
        options = effort | {"start": mill.now, "log": folder / "log.csv" if with_log else None}
        try:
            problem, result = replan(*files, **options)
        except InputError as error:
            if with_log or not (mishaps.goes_own_way and "has not followed this plan" in str(error)):
                yield name, None, [f"it is refused: {error}"]
                return
            problem, result = replan(*files, **options, new_rolls=True)
        write_plan(problem, result, workbook)
        in_furnace = [] if mishaps.goes_own_way else mill.in_furnace
        yield name, result.plan, [*untruths(mill, problem, result, in_furnace), *undone(mill, problem, result, edited)]
        if any(coil.slab_id not in mill.slabs for coil in result.plan.coils):
            return  # the mill cannot follow it
        if following:
            stood_h, (name, mishaps, edits) = mishaps.breakdown_h, following
            ahead = {coil.slab_id for coil in mill.roll(problem, result.plan, stood_h + hours, mishaps)}
            edited = edit_schedule(workbook, edits, ahead & mill.slabs.keys(), rng)


def untruths(mill, problem, result, in_furnace):
    """A plan may change rolls that could go on only where nothing is frozen, or where a planner said so."""
    plan, said = result.plan, " ".join(result.warnings)
    yield from (f"it breaks {each.rule}" for each in evaluate(problem, plan).violations)
    opening, on_rolls = (
        [mill.real_ids.get(each, each) for each in ids]
        for ids in ([strip.slab_id for strip in plan.opening], mill.on_rolls)
    )
    is_changed = plan.coils[0] in plan.roll_changes or not plan.frozen
    if opening != on_rolls and (opening or not is_changed):
        yield f"it is on the wrong rolls: {len(opening)} coils, against {len(on_rolls)}"
    yield from (f"a slab is rolled twice: {coil.slab_id}" for coil in plan.coils if coil.slab_id not in mill.slabs)
    for order_id, order in mill.orders.items():
        believed_t = problem.order_book[order_id].quantity_t if order_id in problem.order_book else 0
        if abs(believed_t - max(0, order.quantity_t)) > BALANCE_SLACK_T:
            yield f"a balance is wrong: {order_id} lacks {order.quantity_t:.0f} t, and is planned for {believed_t:.0f}"
    frozen = {coil for coil in plan.coils if coil.slab_id in plan.frozen}
    for coil in in_furnace:
        if coil not in frozen and coil.slab_id not in said:
            yield f"a slab leaves the furnace unsaid: {coil.slab_id}"


def undone(mill, problem, result, edited):
    placings, said = result.plan.placings, " ".join(result.warnings)
    starts = {coil.slab.slab_id: problem.clock.moment(coil.start_s) for coil in evaluate(problem, result.plan).coils}
    if edited.deleted in placings:
        yield "a deleted row is back"
    if (slab_id := edited.opens_unit) and slab_id not in said and placings.get(slab_id, (0, 0))[1] != 1:
        yield "a roll change is undone unsaid"
    if edited.waits and (slab_id := edited.waits[0]) not in said and starts.get(slab_id, mill.now) < edited.waits[1]:
        yield "a typed start is ignored unsaid"


def real_mill(case, seed):
    world = load_problem(case / "orders.xlsx", case / "slabs.xlsx")
    cast_for = dict(load_plan(world, case / "plant-plan.csv").coils)
    return SimulatedMill(world, world.settings.changed("plan.horizon_h", 14), cast_for, lead_h=2, seed=seed)


def main(first, end, case=None):
    for with_log in (True, False):
        nights, tally = 0, Counter()
        for seed in range(int(first), int(end)):
            mill, hours = (real_mill(Path(case), seed), 3) if case else (small_mill(seed), 1)
            with tempfile.TemporaryDirectory() as folder:
                for number, (name, _, faults) in enumerate(
                    play(mill, Path(folder), hours, seed, with_log=with_log, generations=1, threads=1)
                ):
                    nights += 1
                    tally.update({fault.partition(":")[0] for fault in faults})
                    if faults:
                        print(f"seed {seed}, night {number} ({name}): {'; '.join(faults[:3])}", flush=True)
        print(
            f"{'With' if with_log else 'Without'} a log, {nights} nights: {dict(tally) or 'nothing is untrue'}",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
