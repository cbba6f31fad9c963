"""The clock, with worked numbers. A coil takes 100 s, and a roll change 900 s."""

import pickle
from dataclasses import replace
from itertools import count

import pytest

from slabplan import Coil, Plan, evaluate, solve
from slabplan.model.plan import MillState, Unit
from slabplan.model.strips import strip_of
from tests.builders import at, order, plan_of, problem_of, slab
from tests.drawn import drawn_problem, with_clock


def stopped(*stops, ready_s=0, pause_min=0):
    """The third of its four slabs is ready then."""
    slabs = [slab(f"S{number}", available_at=at(seconds=ready_s * (number == 3))) for number in range(1, 5)]
    downtime = [[at(seconds=first), at(seconds=last)] for first, last in stops]
    return problem_of(
        [order("O", quantity_t=98)],
        slabs,
        plan={"downtime": downtime},
        mill={"cold_reheat_min": 0, "max_pause_min": pause_min},
    )


def times(problem, state=MillState(), missing=0, wait_until=None):
    coils = [(each, problem.orders[0]) for each in problem.slabs[:3]]
    found = problem.clock.time_unit(state, coils, missing, wait_until)
    return found.start_s, [span.start_s for span in found.coils]


def running(problem, free_at_s=0):
    return MillState((strip_of(problem, problem.slabs[3], problem.orders[0]),), free_at_s, resumes=True)


def test_a_fresh_unit_waits_until_it_can_roll_unbroken():
    assert times(stopped(), MillState(free_at_s=50), missing=2) == (50, [250, 350, 450])
    assert times(stopped(ready_s=1000), missing=1) == (700, [800, 900, 1000])
    assert times(stopped((300, 400))) == (0, [0, 100, 200])
    assert times(stopped((299, 400), (650, 700))) == (700, [700, 800, 900])
    assert times(stopped(), wait_until=at(seconds=5000)) == (5000, [5000, 5100, 5200])


def test_the_unit_on_the_rolls_pauses_for_a_stop_and_for_a_late_slab():
    problem = stopped((150, 400))
    assert times(problem, running(problem)) == (0, [0, 400, 500])
    assert times(problem, running(problem, 100)) == (400, [400, 500, 600])
    assert times(problem, replace(running(problem), resumes=False)) == (400, [400, 500, 600])
    late = stopped(ready_s=1000)
    assert times(late, running(late)) == (0, [0, 100, 1000])


def test_a_unit_starts_as_soon_as_its_pause_is_short_enough():
    assert times(stopped((150, 400), pause_min=5)) == (0, [0, 400, 500])
    assert times(stopped((150, 400), pause_min=4.5)) == (30, [30, 400, 500])
    assert times(stopped((150, 400), pause_min=4)) == (400, [400, 500, 600])
    assert times(stopped(ready_s=1000, pause_min=5), missing=1) == (400, [500, 600, 1000])


@pytest.mark.parametrize("seed", range(60))
def test_a_start_is_the_first_second_that_keeps_the_pause(seed):
    problem = with_clock(drawn_problem(seed), seed)
    clock, coils = problem.clock, list(zip(problem.slabs[:5], problem.orders, strict=True))
    roll_times, earliest = ([figure(*coil) for coil in coils] for figure in (clock.roll_time_s, clock.earliest_s))
    walks = (clock.one_by_one(from_s, roll_times, earliest) for from_s in count())
    first = next(each for each in walks if each[-1].end_s - each[0].start_s - sum(roll_times) <= clock.max_pause_s)
    assert clock.time_unit(MillState(), coils).coils == first


@pytest.mark.parametrize(("pause_min", "frozen", "rules"), [(13, (), ["pause"]), (14, (), []), (0, ["S3"], [])])
def test_the_unit_on_the_rolls_waits_long_only_for_a_frozen_slab(pause_min, frozen, rules):
    problem = stopped(ready_s=1000, pause_min=pause_min)
    plan = replace(plan_of("S1:O S2:O S3:O"), state=running(problem), frozen=frozen)
    assert [each.rule for each in evaluate(problem, plan).violations] == rules


def test_a_coils_time_is_its_orders_then_a_paces_then_its_slabs_with_the_allowance():
    orders = [order("own", roll_time_s=60, hardness=7), order("hard", hardness=7), order("soft")]
    paces = [{"coils": {"hardness": {"min": least}}, "seconds": seconds} for least, seconds in ((6, 140), (5, 120))]
    problem = problem_of(orders, [slab("own", roll_time_s=20), slab("plain")], paces=paces, delays={"percent": 22.5})
    clock = problem.clock
    assert [clock.roll_time_s(problem.slabs[0], each) for each in orders] == [74, 172, 24]  # halves go to the even
    assert (clock.roll_time_s(problem.slabs[1], orders[2]), clock.roll_change_s) == (122, 1102)


def test_a_safe_time_grows_with_the_root_of_the_time():
    clock = problem_of([], [], delays={"spread_h": 8}).clock
    assert [clock.safe_s(3600 * hours) / 3600 for hours in (0, 6, 24, 96)] == [0, 10, 32, 112]


def test_an_evaluation_has_each_stretch_of_a_unit_that_pauses():
    problem = stopped((150, 400))
    (unit,) = evaluate(problem, replace(plan_of("S1:O S2:O S3:O"), state=running(problem))).units
    assert (unit.stretches, unit.rolling_s) == ([(0, 100), (400, 600)], 300)


def test_stops_that_overlap_count_once():
    clock = stopped((-50, 100), (300, 600), (400, 500), (550, 700)).clock
    assert clock.stops_between(0, 650) == [(0, 100), (300, 650)]
    assert (clock.open_s(0, 650), clock.open_s(650, 0)) == (200, 0)
    assert (clock.latest_start_s(750, 100), clock.latest_start_s(800, 100)) == (200, 700)


@pytest.mark.parametrize(("stop", "spare_s"), [((0, 0), 1100), ((0, 400), 1100), ((0, 1500), 500)])
def test_a_roll_change_within_a_stop_takes_no_spare_time(stop, spare_s):
    assert stopped(stop).clock.spare_s(0, 2000, changes_rolls=True) == spare_s


def test_a_plan_of_plain_tuples_is_one_of_units():
    coils = (Coil("S1", "O"), Coil("S2", "O"))
    plan, waiting = Plan((coils,)), Plan([Unit(coils, wait_until=at(hours=2))])
    assert (plan.units, hash(plan.units), repr(plan.units)) == ((coils,), hash((coils,)), repr((coils,)))
    assert plan == Plan([list(coils)]) != waiting
    assert pickle.loads(pickle.dumps(waiting)) == waiting
    on_rolls = Plan((coils,), running(stopped()).opening)
    assert replace(on_rolls, units=(coils[:1],)).opening == on_rolls.opening != ()
    assert replace(on_rolls, opening=()) == plan


def test_a_kept_unit_keeps_its_attributes_through_a_search():
    problem, earlier = stopped(), Plan([Unit([Coil("S1", "O")], wait_until=at(hours=2))])
    found = solve(problem, earlier=earlier, keep_units=1, generations=2, threads=1)
    scored = evaluate(problem, found.plan)
    assert [unit.start_s for unit in scored.units] == [7200, 8200]
    assert found.history[-1][1] == pytest.approx(scored.cost.total)
