"""Each thing that the bound sees, on a case whose least cost can be worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from slabplan import Settings, evaluate
from slabplan.model.own_rules.changeovers import FORBIDDEN, ChangeoverTable
from slabplan.model.own_rules.kinds import ChangeoverRule
from slabplan.search.bounds import method, steps
from slabplan.search.bounds.bottlenecks import Bottlenecks
from slabplan.search.bounds.deadline import Deadline
from slabplan.search.bounds.program import Program, Sum
from slabplan.search.task import Task
from tests.builders import at, order, plan_of, problem_of, slab

FREE = {"allocation": 0, "waiting": 0, "order_switch": 0}


@pytest.fixture(autouse=True)
def _as_a_large_case(monkeypatch):
    """A search in whole numbers would hide what the linear programs miss."""
    monkeypatch.setattr(method, "FEW_SLABS", -1)


def bound_of(problem, *rules):
    settings = Settings.model_validate(problem.settings.values() | {"rules": rules})
    return method.prove(Task(replace(problem, settings=settings)), None, math.inf).bound


def slabs(number, **fields):
    return [slab(f"S{each}", **fields) for each in range(number)]


def coils(number, order_id="O", **fields):
    return order(order_id, quantity_t=24.5 * number, **fields)


def test_no_part_of_a_slab_is_rolled_into_a_tolerance():
    # A fourth coil would go 17 t over, so one slab is left, at 25.
    assert bound_of(problem_of([coils(3)], slabs(4), weights=FREE)) == pytest.approx(525)


def test_a_long_unit_does_not_make_up_for_a_short_one():
    # No step joins the two. The thick coil is 0.208 km long, and the others come to 12.5 km.
    orders = [coils(20), coils(1, "thick", gauge_mm=12)]
    problem = problem_of(orders, slabs(21), weights=FREE, unit={"min_km": 5, "cost": 100})
    assert bound_of(problem) == pytest.approx(200 + 10 * (5 - 0.208), abs=0.1)


def test_a_window_late_in_the_unit_forces_the_dear_step():
    orders = [coils(2, "wide", width_mm=1270), coils(2, "narrow")]
    problem = problem_of(orders, slabs(4), weights=FREE, warmup={"max_slabs": 0})
    window = {"name": "late", "kind": "window", "coils": {"order_id": "wide"}, "from_km": 1}
    assert (bound_of(problem), bound_of(problem, window)) == pytest.approx((505, 550), abs=0.1)


def test_it_prices_a_jump_rule_and_a_changeover_table():
    orders = [coils(1, name, carried={"finish": finish}) for name, finish in (("a", 850), ("b", 870), ("c", 890))]
    problem = problem_of(orders, slabs(3), weights=FREE)
    jump = {"name": "finish", "kind": "jump", "column": "finish", "rise": [[20, 7]], "fall": [[20, 30]]}
    assert bound_of(problem, jump) == pytest.approx(514, abs=0.1)
    # The cheap steps between a and b make a circle, which no unit can go round.
    cells = [[0, 1, 60], [1, 0, 40], [FORBIDDEN, 70, 0]]
    table = ChangeoverRule(name="table", kind="changeover", column="order_id", table="t.csv")
    assert bound_of(problem, table.with_steps(ChangeoverTable("abc", "abc", cells))) == pytest.approx(541, abs=0.1)


@pytest.mark.parametrize(
    ("wanted", "heat_c", "sections"),
    [
        ({}, 800, {"furnace": {"fuel_cost_per_gj": 10, "cooling_h": 1}}),
        ({"due": at(minutes=10)}, None, {"orders": {"late_cost_per_t_h": 5}}),
        ({}, 800, {"mill": {"max_pause_min": 60}, "calendar": {"stops": ["06:10-07:00"]}}),
    ],
    ids=["fuel", "lateness", "waiting through a stop"],
)
def test_it_sees_what_a_queue_of_coils_costs(wanted, heat_c, sections):
    sections |= {"plan": {"horizon_h": 3}, "unit": {"cost": 0}, "weights": {"allocation": 0}}
    problem = problem_of([coils(60, **wanted)], slabs(60, temperature_c=heat_c), **sections)
    only_plan = evaluate(problem, plan_of(" ".join(f"S{each}:O" for each in range(60))))
    assert only_plan.is_allowed
    assert 0.88 < bound_of(problem) / only_plan.cost.total <= 1


def test_it_sees_the_hours_of_a_rule():
    # In an hour, 18 coils of 100 s start before 06:30, and 12 of these 30 do not.
    problem = problem_of([coils(30)], slabs(30), weights=FREE, plan={"horizon_h": 1}, unit={"cost": 0})
    assert (
        1100 - 1e-3 < bound_of(problem, {"name": "dear", "kind": "hours", "never": "06:30-08:00", "cost": 100}) <= 1200
    )


def test_steps_that_are_no_columns_at_first_give_the_same_bound(monkeypatch):
    orders = [coils(1, f"O{each}", width_mm=1100 + 17 * each, gauge_mm=3 + each % 3 / 2) for each in range(12)]
    problem = problem_of(orders, slabs(12), weights=FREE)
    monkeypatch.setattr(steps, "FIRST_STEPS", 99)
    with_all = bound_of(problem)
    monkeypatch.setattr(steps, "FIRST_STEPS", 0)
    assert bound_of(problem) == pytest.approx(with_all, rel=0.002)
    assert with_all > 520


def test_a_bottleneck_is_the_set_behind_the_weakest_steps():
    tails, heads, flows = np.array([(9, 0, 1), (0, 1, 0.3), (1, 2, 1), (2, 1, 0.7), (0, 3, 0.7)]).T
    bottlenecks = Bottlenecks(tails.astype(int), heads.astype(int), flows, 9)
    assert [bottlenecks.before(2, wanted) for wanted in (1, 0.3, 0.4)] == [[2, 1], None, [2, 1]]


@pytest.mark.parametrize(("is_best", "stages"), [(True, 0), (False, 1)], ids=["optimal", "far off"])
def test_it_stops_at_a_proven_optimum_and_at_a_gap_that_is_of_no_use(is_best, stages, monkeypatch):
    problem, tighten, calls = problem_of([coils(4)], slabs(4), weights=FREE), method.Branches.tighten, []
    monkeypatch.setattr(method.Branches, "tighten", lambda *given: calls.append(tighten(*given)))
    if is_best:  # a unit is then full, so that the allocation alone proves it
        problem = problem_of([coils(4)], slabs(4), weights=FREE, unit={"max_slabs": 4})
    plan = plan_of("S0:O S1:O S2:O S3:O") if is_best else plan_of("S0:O S1:O", "S2:O S3:O")
    proof = method.prove(Task(problem), evaluate(problem, plan), math.inf)
    assert (proof.bound, proof.is_finished, len(calls)) == (pytest.approx(500), True, stages)


def test_a_program_with_no_solution_has_a_bound_above_any_cost():
    program = Program(Deadline(math.inf))
    program.at_least(3, Sum(program.add([1, 1], 5)))
    solved = program.solve()
    assert (solved.values, solved.bound > 1e9) == (None, True)
