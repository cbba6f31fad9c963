"""The desk's jobs with no file."""

from dataclasses import replace

import pytest

from slabplan import Coil, Draft, InputError, load_problem, read_plan
from slabplan.bench.generator import made_up_case
from slabplan.bench.simulated_mill import Mishaps, SimulatedMill
from slabplan.desk.listener import Listener
from slabplan.desk.searching import Effort, Search, Watch, replan, solve
from slabplan.model.plan import Annotation, Unit
from tests.builders import at, order, plan_of, problem_of, slab

QUICK = Search(Effort(generations=3, threads=1))


@pytest.fixture
def draft():
    problem = problem_of([order("A", quantity_t=98), order("B", quantity_t=49)], [slab(f"S{n}") for n in range(1, 8)])
    plan = plan_of("S1:A S2:A S3:A S4:A", "S5:B S6:B")
    return Draft(problem, replace(plan, annotations={"S2": Annotation(note="keep dry")}))


def pinned(draft):
    return [coil.slab_id for coil in draft.plan.pins]


def test_a_move_pins_the_coils_that_were_moved_however_many_they_pass(draft):
    moved = draft.move(["S2", "S3", "S4"], unit=1, position=1)
    assert (moved.plan, pinned(moved)) == (plan_of("S2:A S3:A S4:A S1:A", "S5:B S6:B"), ["S2", "S3", "S4"])
    assert moved.plan.annotation("S2") == Annotation(True, "keep dry")
    assert (draft.plan.units[0][0].slab_id, pinned(draft)) == ("S1", [])


def test_a_move_may_empty_a_unit_or_open_one(draft):
    joined, split = draft.move(["S5", "S6"], unit=1), draft.move("S4", unit=3)
    assert [len(each.plan.units) for each in (joined, split)] == [1, 3]
    units = [each.evaluation.cost.units for each in (joined, draft, split)]
    assert units == [500, 1000, 1500]


def test_a_unit_keeps_its_attributes_through_a_move(draft):
    first, second = draft.plan.units
    waiting = draft.edit([first, Unit(second, wait_until=at(hours=3))])
    assert waiting.move("S4", unit=2, position=1).evaluation.units[1].start_s == 3 * 3600


def test_an_edit_pins_what_was_added_moved_or_given_another_order(draft):
    edited = draft.edit(plan_of("S2:A S3:B S7:A", "S5:B S1:A S6:B").units)
    assert (pinned(edited), edited.plan.annotation("S2")) == (["S3", "S7", "S1"], Annotation(False, "keep dry"))
    assert pinned(edited.edit(edited.plan.units[1:])) == ["S1"]


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda draft: draft.move("S7", unit=1), 'does not roll slab "S7"'),
        (lambda draft: draft.move("S1", unit=4), "give one from 1 to 3"),
        (lambda draft: draft.move("S1", unit=1, position=5), "give one from 1 to 4"),
        (lambda draft: draft.edit([[Coil("S9", "A")]]), 'no slab "S9"'),
        (lambda draft: draft.edit([[Coil("S1", "C")]]), 'no open order "C"'),
        (lambda draft: draft.explain(), "either an order or a slab"),
    ],
)
def test_a_wrong_request_says_what_would_be_right(draft, edit, words):
    with pytest.raises(ValueError, match=words):
        edit(draft)


def test_a_search_reports_its_progress_and_can_be_cancelled():
    shares = []
    watch = Watch(progress=lambda share, _cost: (shares.append(share), share > 0.1 and watch.stop.set()))
    found = solve(made_up_case(100, 30, seed=1), Search(Effort(generations=50, threads=1)), listener=Listener(watch))
    assert (found.result.status, found.evaluation.is_allowed, bool(found.plan.units)) == ("interrupted", True, True)
    assert shares[0] < 0.1 < shares[-1] < 0.2


def test_a_night_in_memory_is_the_night_on_files(tmp_path):
    problem = made_up_case(120, 40, seed=2)
    earlier = solve(problem, QUICK)
    earlier = earlier.move(earlier.plan.coils[-1].slab_id, unit=len(earlier.plan.units))
    earlier.save(tmp_path / "plan.json")
    mill = SimulatedMill(problem, problem.settings, {}, lead_h=100, seed=0)
    mill.roll(problem, earlier.plan, earlier.evaluation.coils[20].end_s / 3600, Mishaps(held=2, reweighed=5))
    today = load_problem(*mill.export(tmp_path), start=mill.now)

    in_memory, on_files = (
        replan(today, QUICK, each) for each in (earlier.as_stored(), read_plan(tmp_path / "plan.json"))
    )
    assert in_memory.plan.opening
    assert in_memory.plan.pins == earlier.plan.pins != []
    assert (in_memory.plan, in_memory.evaluation.cost) == (on_files.plan, on_files.evaluation.cost)
    with pytest.raises(InputError, match="seems cut short"):
        replan(replace(today, slabs=today.slabs[::2], sources=()), QUICK, earlier.as_stored())
