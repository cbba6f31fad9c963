"""Bundles, windows and the allocation of the whole horizon, against the whole plan that they stand for."""

from collections import Counter
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from slabplan import Plan, evaluate, solve
from slabplan.bench.generator import made_up_case
from slabplan.search.engine.arrays import ProblemArrays
from slabplan.search.engine.bundles import Bundles
from slabplan.search.engine.compiler.cache import prepare_kernels
from slabplan.search.engine.packing import rollable
from slabplan.search.engine.windows import Cutting, Window
from slabplan.search.engine.worker import Worker
from slabplan.search.hybrid import method, side_by_side
from slabplan.search.hybrid.differences import split_units
from slabplan.search.hybrid.dissolving import dissolve_a_unit
from slabplan.search.hybrid.long_plan import LongPlan
from slabplan.search.hybrid.mix import MoveMix
from slabplan.search.hybrid.tuning import Tuning
from slabplan.search.seeding import by_urgency
from slabplan.search.task import Task, Watch
from tests.builders import at, order, plan_of, problem_of, slab
from tests.drawn import drawn_problem, with_anything, with_heat, with_own_rules, with_piles
from tests.search.small_searches import EVERY_PLAN_LONG

TUNING = Tuning()


def worker_for(problem):
    prepare_kernels(print)
    return Worker(ProblemArrays(Task(problem), *rollable(Task(problem))))


def timeless(problem):
    """Bundles and windows price time only roughly."""
    settings = problem.settings.changed("plan.horizon_h", 500).changed("plan.due_dates", "soft")
    for key in ("weights.waiting", "orders.late_cost_per_t_h", "furnace.fuel_cost_per_gj"):
        settings = settings.changed(key, 0)
    return replace(problem, settings=settings)


def in_many_units(problem):
    return replace(problem, settings=problem.settings.changed("unit.max_slabs", 6).changed("unit.max_units", 12))


def value_of(worker, encoded):
    worker.state.penalties[:] = 0
    worker.load(encoded)
    return float(worker.counters["value"])


def stir(worker, mix):
    worker.anneal(300, 30.0, mix.menu(0), mix.made)
    return worker.current()


def test_a_change_to_a_window_costs_what_it_costs_the_whole_plan():
    changed = Counter()
    for seed in range(80):
        problem = timeless(
            [with_piles, with_own_rules, with_heat][seed % 3](in_many_units(drawn_problem(seed, 60, 12)), seed)
        )
        worker, rng = worker_for(problem), np.random.default_rng(seed)
        whole, plan = worker.arrays, worker.sequence(by_urgency(worker))
        if (units := len(split_units(plan))) < 3:
            continue
        before = value_of(worker, plan)
        cutting = Cutting(worker, [0, 1, units - 1, units], rng, TUNING.windows)
        windows = [Window(cutting, number) for number in range(3)]
        for number, window in enumerate(windows):
            worker.turn_to(window.arrays)
            own_before = value_of(worker, window.encoded)
            stirred = stir(worker, MoveMix.for_coils(window.arrays, TUNING.mix))
            own_change = value_of(worker, stirred) - own_before
            worker.turn_to(whole)
            merged = side_by_side.joined(
                [each.in_whole(stirred if each is window else each.encoded) for each in windows]
            )
            assert len(worker.admit(merged)) == len(merged), (seed, number)
            if not whole.mill["shuffle_cost"] or number == 2:  # a window does not know in what order later ones dig
                assert value_of(worker, merged) - before == pytest.approx(own_change, abs=1e-5), (seed, number)
                changed["piles" if whole.mill["shuffle_cost"] else "rules" if problem.settings.rules else "plain"] += (
                    own_change != 0
                )
    assert min(changed[kind] for kind in ("piles", "rules", "plain")) >= 5


def three_timed_units():
    """Each has two coils of 100 s. The second waits for its slabs until 2,000 s, so the mill idles for 900 s."""
    ready = {"available_at": at(seconds=2000)}
    slabs = [slab(f"S{n}", **ready if n in (2, 3) else {}) for n in range(6)]
    sections = {"plan": {"horizon_h": 2}, "mill": {"cold_reheat_min": 0}, "slabs": {"cold_wait_cost_per_h": 360}}
    problem = problem_of([order("O", quantity_t=147)], slabs, unit={"max_units": 5}, **sections)
    worker = worker_for(problem)
    worker.load_unpenalised(worker.arrays.encode(plan_of("S0:O S1:O", "S2:O S3:O", "S4:O S5:O").units))
    cutting = Cutting(worker, [0, 1, 2, 3], np.random.default_rng(0), TUNING.windows)
    return worker, [Window(cutting, number) for number in range(3)]


def test_a_window_starts_when_the_mill_is_free_and_gets_its_share_of_the_spare_time_and_units():
    worker, windows = three_timed_units()
    mills = [window.arrays.mill for window in windows]
    assert [mill["free_at_s"] for mill in mills] == [0, 1100, 3100]
    # The plan ends at 3,300 s of 7,200, and the first window may also use the idle time after it.
    assert [mill["horizon_s"] for mill in mills] == [200 + 4800 / 3, 2200 + 3900 / 3, 3300 + 3900 / 3]
    assert [mill["max_units"] for mill in mills] == [2, 2, 1]
    for window, start_s in zip(windows, (0, 2000, 3100), strict=True):
        worker.turn_to(window.arrays)
        worker.load(window.encoded)
        assert worker.units()["start_s"].tolist() == [start_s]


def test_a_window_pays_for_delaying_the_units_after_it():
    worker, windows = three_timed_units()
    whole = worker.arrays

    def costs(window):
        """What it costs to split its unit, as it sees that and in the whole plan."""
        split = window.encoded.copy()
        split["unit"] = [0, 1]
        worker.turn_to(window.arrays)
        own = value_of(worker, split) - value_of(worker, window.encoded)
        worker.turn_to(whole)
        plans = (
            [each.in_whole(coils if each is window else each.encoded) for each in windows]
            for coils in (split, window.encoded)
        )
        after, before = (value_of(worker, side_by_side.joined(plan)) for plan in plans)
        return own, after - before

    # A unit costs 500, and each slab that waits 900 s more costs 90. The idle time absorbs the first window's delay.
    assert [costs(window) for window in windows] == [pytest.approx((each, each)) for each in (590, 770, 590)]


def test_a_change_to_bundles_costs_what_it_costs_their_coils():
    shorter = 0
    for seed in range(40):
        problem = timeless(drawn_problem(seed, 60, 6))
        problem = replace(problem, settings=problem.settings.changed("order_switch.order_cost", 0))
        worker = worker_for(problem)
        whole, plan = worker.arrays, worker.sequence(by_urgency(worker))
        if not len(plan):
            continue
        before, bundles = value_of(worker, plan), Bundles(whole, plan, np.zeros(len(plan), bool))
        assert bundles.unbundle(bundles.encoded).tolist() == plan.tolist()
        worker.turn_to(bundles.arrays)
        own_before = value_of(worker, bundles.encoded)
        stirred = stir(worker, MoveMix.for_bundles(whole, TUNING.mix))
        own_change = worker.counters["value"] - own_before
        worker.turn_to(whole)
        assert value_of(worker, bundles.unbundle(stirred)) - before == pytest.approx(own_change, abs=1e-5), seed
        shorter += len(stirred) < 0.7 * len(plan) and own_change != 0
    assert shorter >= 10


def test_a_chain_of_any_length_completes_an_order():
    # Order n fits slabs n and n + 1, and the narrowest only slab 0. So each must take the one that suits it less.
    orders = [order(f"O{n}", width_mm=1000 + 200 * n) for n in range(14)]
    slabs = [slab(f"S{n}", width_mm=1000 + 200 * n) for n in range(15)]
    worker = worker_for(problem_of([order("short", width_mm=800), *orders], slabs))
    arrays = worker.arrays
    queue = np.arange(len(arrays.orders))  # widest first
    assert (worker.fill(np.full(15, -1), queue, np.zeros(15), 1.0) >= 0).sum() == 14
    assert (worker.complete(queue, 0) >= 0).sum() == 14
    made = {arrays.order_records[each].order_id: row for row, each in enumerate(worker.complete(queue, 1000))}
    assert made == {"short": 0} | {f"O{n}": n + 1 for n in range(14)}


def test_a_dissolved_unit_leaves_its_coils_in_the_others():
    problem = made_up_case(60, 30, seed=3)
    worker, rng = worker_for(problem), np.random.default_rng(0)
    plan = worker.sequence(by_urgency(worker))
    plan["unit"] = np.arange(len(plan)) // 10
    fewer = dissolve_a_unit(plan, worker.arrays, 1, rng, TUNING.dissolving)
    assert len(split_units(fewer)) == len(split_units(plan)) - 1
    assert sorted(coil[1:] for coil in fewer.tolist()) == sorted(coil[1:] for coil in plan.tolist())
    assert dissolve_a_unit(plan, worker.arrays, 0.1, rng, TUNING.dissolving) is None


def test_a_long_plan_is_allowed_under_every_setting_and_costs_what_the_kernels_say():
    rolled = 0
    for seed in range(40):
        problem = with_anything(drawn_problem(seed, 20 + seed, 4 + seed // 5), seed)
        if seed % 3:
            problem = in_many_units(replace(problem, settings=problem.settings.changed("plan.horizon_h", 6)))
        options = {"generations": 2, "seed": seed, "threads": 1 + seed % 3}
        found = method.search(Task(problem, **options), EVERY_PLAN_LONG)
        scored = evaluate(problem, Plan(found.units))
        assert scored.is_allowed, seed
        assert found.history[-1][1] == pytest.approx(scored.cost.total, abs=1e-4), seed
        if found.units and seed % 2:
            assert method.search(Task(problem, **options), EVERY_PLAN_LONG).units == found.units
            first, *later = found.units
            task = Task(problem, Plan((first[:1],)), (first[1:], *later), is_open=True, **options)
            if evaluate(problem, task.kept).is_allowed:
                assert evaluate(problem, task.whole_plan(method.search(task, EVERY_PLAN_LONG).units)).is_allowed, seed
        rolled += len(found.units) > 2
    assert rolled >= 10


@pytest.fixture(scope="module")
def three_days():
    problem = made_up_case(1500, 400, seed=1)
    later = [each.model_copy(update={"due": each.due + timedelta(hours=12)}) for each in problem.orders]
    return replace(problem, orders=tuple(later), settings=problem.settings.changed("unit.max_km", 60))


def test_a_long_plan_gets_better_with_more_work_and_leaves_no_order_short(three_days, monkeypatch):
    monkeypatch.setattr(method, "_Evolution", None)
    costs = []
    for generations in (3, 15):
        scored = evaluate(three_days, solve(three_days, generations=generations, threads=2).plan)
        costs.append(scored.cost.total)
    assert costs[1] < 0.98 * costs[0]
    assert all(outcome.is_complete for outcome in scored.orders)


def test_an_interrupted_long_plan_is_whole(three_days):
    watch = Watch(progress=lambda share, _cost: share > 0.06 and watch.stop.set())
    found = method.search(Task(three_days, generations=60, threads=2, watch=watch))
    scored = evaluate(three_days, Plan(found.units))
    assert (found.status, scored.is_allowed) == ("interrupted", True)
    assert sum(outcome.is_complete for outcome in scored.orders) >= 0.97 * len(scored.orders)


def test_a_forbidden_step_that_is_left_after_the_cooling_does_not_cost_its_unit(monkeypatch):
    """Two narrow orders stand before the wide ones, and the thin one may not follow any of those."""
    sizes = [(1100, 4), (1100, 4), (1400, 6), (1400, 6), (1250, 2)]
    orders = [order(f"O{n}", width_mm=width, gauge_mm=gauge, grade=f"G{n}") for n, (width, gauge) in enumerate(sizes)]
    slabs = [slab(f"S{n}", width_mm=width, grade=f"G{n}") for n, (width, _) in enumerate(sizes)]
    problem = problem_of(orders, slabs, warmup={"max_slabs": 0}, unit={"cost": 50})
    spoilt = plan_of(" ".join(f"S{n}:O{n}" for n in range(5))).units
    monkeypatch.setattr(LongPlan, "_cool_in_rounds", lambda self, *_: self.context.arrays.encode(spoilt))
    monkeypatch.setattr(LongPlan, "_try_windows", lambda _: None)
    plan = Plan(method.search(Task(problem, generations=2, threads=1), EVERY_PLAN_LONG).units)
    assert (len(plan.coils), evaluate(problem, plan).violations) == (5, ())
