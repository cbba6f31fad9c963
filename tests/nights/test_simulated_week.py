"""Nights in a row at a small mill, with every mishap."""

from dataclasses import replace
from datetime import timedelta

import pytest

from slabplan import evaluate, replan, write_plan
from slabplan.bench.generator import made_up_case
from slabplan.bench.simulated_mill import FULL_NIGHT, Mishaps, SimulatedMill
from slabplan.model.sequences import changed_coils
from tests.nights.played import NIGHTS as MANY_NIGHTS
from tests.nights.played import play, small_mill

ROUGH = replace(FULL_NIGHT, skipped_share=0.03, reweighed=5, held=1)
NIGHTS = [
    Mishaps(),
    ROUGH,
    replace(ROUGH, skips_last_of_unit=True, stop_ahead=True),
    replace(ROUGH, cancelled_orders=1, blank_weights=1),
    replace(ROUGH, late_slabs=2, vanished=1, delay_min=5),
    ROUGH,
]


def world(seed):
    problem = made_up_case(420, 110, seed=seed)
    slabs = [
        each.model_copy(update={"available_at": problem.start + timedelta(minutes=2 * index - 400)})
        for index, each in enumerate(problem.slabs)
    ]
    settings = problem.settings
    for key, value in {"plan.horizon_h": 4, "unit.max_km": 25, "unit.min_km": 5, "replan.freeze_min": 30}.items():
        settings = settings.changed(key, value)
    return replace(problem, slabs=tuple(slabs), settings=settings)


def test_every_night_gets_a_plan_that_the_mill_can_follow(tmp_path):
    problem = world(seed=0)
    mill = SimulatedMill(problem, problem.settings, {}, lead_h=1, seed=0)
    ahead, nights_on_rolls = [], 0
    for mishaps in [*NIGHTS, None]:
        files = mill.export(tmp_path)
        problem, result = replan(*files, tmp_path / "plan.xlsx", start=mill.now, generations=5, threads=1)
        write_plan(problem, result, tmp_path / "plan.xlsx")
        plan, scored = result.plan, evaluate(problem, result.plan)
        assert scored.is_allowed
        assert [strip.slab_id for strip in plan.opening] == mill.on_rolls
        nights_on_rolls += bool(plan.opening)

        named = " ".join(result.warnings)
        untouched = [coil for coil in ahead[:8] if coil.slab_id not in named]
        assert [coil for coil in plan.coils[:8] if coil in untouched] == untouched
        if mishaps:
            ahead = mill.roll(problem, plan, 1.5, mishaps)
    assert nights_on_rolls >= 2  # or the checks on the rolls would have had nothing to check


@pytest.mark.parametrize("with_log", [True, False])
def test_thirty_nights_with_every_trouble_alone_and_mixed(tmp_path, with_log, monkeypatch):
    monkeypatch.setattr(
        "slabplan.explain.trials.Trials.of", lambda *_: []
    )  # no night reads the reasons, which are slow
    nights = list(play(small_mill(seed=0), tmp_path, 1, 0, with_log=with_log, generations=1, threads=1))
    assert [(name, faults) for name, _, faults in nights if faults] == []
    assert [plan.names.revision for _, plan, _ in nights] == list(range(1, MANY_NIGHTS + 2))
    assert sum(bool(plan.opening and plan.frozen) for _, plan, _ in nights) > MANY_NIGHTS / 3  # or little was checked


@pytest.mark.parametrize("mishaps", [Mishaps(), Mishaps(held=1), Mishaps(cancelled_orders=1)])
def test_one_event_changes_few_coils_where_a_free_search_changes_many(tmp_path, mishaps):
    problem = made_up_case(250, 70, seed=1)
    mill = SimulatedMill(problem, problem.settings.changed("replan.freeze_min", 30), {}, lead_h=48, seed=0)
    problem, result = replan(*mill.export(tmp_path), tmp_path / "plan.json", start=mill.now, generations=3, threads=1)
    write_plan(problem, result, tmp_path / "plan.json")
    remaining = len(mill.roll(problem, result.plan, 1, mishaps))
    changed = {}
    for cost in (10, 0):
        mill.settings = mill.settings.changed("replan.change_cost", cost)
        today, found = replan(*mill.export(tmp_path), tmp_path / "plan.json", start=mill.now, generations=10, threads=1)
        changed[cost] = changed_coils(today, result.plan, found.plan)
        before, after = result.plan.names.coils, found.plan.names.coils
        kept_ids = sum(before[each].unit_id == after[each].unit_id for each in before.keys() & after.keys())
        assert not cost or kept_ids >= 0.95 * remaining
    assert changed[10] <= 0.05 * remaining < changed[0]
