"""Mend, Improve and Promise."""

from dataclasses import replace
from itertools import count

import pytest

from slabplan import Coil, Draft, load_plan
from slabplan.desk.editor import proposals
from slabplan.desk.editor.editor import editing
from slabplan.desk.editor.edits import Join, Note, Pin, Put, Split, TakeOut
from slabplan.desk.editor.plain_mends import with_pins_given_way
from slabplan.desk.listener import SILENT
from slabplan.desk.searching import Effort
from slabplan.nights.rework import prepare_rework
from slabplan.search.hybrid.method import search
from tests.board.small_mill import FORMULA, slab_ids
from tests.known_cases import case_folder, load_case

EFFORT = Effort(generations=5, threads=1)


def test_a_mend_pushes_out_as_many_as_are_too_many_and_does_nothing_else(editor):
    editor.edit(TakeOut(slab_ids=["1C2"]))
    editor.edit(Put(coils=[coil for coil in editor.draft.plan.coils if coil.order_id == "B2"], beside="3B0"))
    mend = proposals.mend(editor.draft, EFFORT, SILENT)
    assert [change.what for change in mend.changes] == ["moved"]
    editor.edit(mend.edit)
    assert editor.draft.evaluation.is_allowed
    assert "2B0 2B1 2B2" in " ".join(slab_ids(editor.draft.plan)[2])
    assert len(editor.draft.plan.coils) == 29, "neither a short order nor the slab that was taken out is added"


@pytest.mark.parametrize("seed", range(4))  # on some, the search shuffles a unit at the same price
def test_units_that_cannot_be_one_get_their_roll_change_back(editor, seed):
    before = editor.draft.plan
    editor.edit(Join(slab_id="2A0"))
    mend = proposals.mend(editor.draft, EFFORT._replace(seed=seed), SILENT)
    assert (mend.lines[0], mend.draft.plan) == ("It changes the rolls before slab 3A0.", before)


def test_a_mend_is_the_same_on_a_quick_computer_and_a_slow_one(editor):
    editor.edit(Join(slab_id="2A0"))
    draft = editor.draft
    task = prepare_rework(draft.problem, draft.plan, draft.as_stored(), only_mends=True).task
    quick, slow = (search(replace(task, timer=count(step=tick_s).__next__)) for tick_s in (1e-5, 1e-2))
    assert (quick.units, quick.evaluations) == (slow.units, slow.evaluations)


def test_only_the_pins_that_are_to_blame_give_way(editor):
    editor.edit(Put(coils=[Coil("3B0", "B3")], beside="1B1"))
    allowed = editor.draft.plan
    editor.edit(Put(coils=[Coil("2A0", "A2"), Coil("2A1", "A2")], beside="2C1"))
    assert with_pins_given_way(editor.draft).plan == allowed


def test_a_mend_says_which_pin_it_could_not_leave(editor):
    editor.edit(Put(coils=[Coil("2A0", "A2")], beside="2C1"))
    editor.edit(Note(slab_ids=["2A0"], note="mine"))
    mend = proposals.mend(editor.draft, EFFORT, SILENT)
    assert [change.slab_id for change in mend.changes] == ["2A0"]
    assert "The plan could not leave 1 pinned slab (2A0) in place" in mend.lines[-1]
    assert mend.draft.plan.annotation("2A0").note == "mine"


def test_a_frozen_slab_that_is_put_on_hold_is_mended_out(mill):
    mill.replan()
    mill.slabs.write_text(
        mill.slabs.read_text().replace(
            "1A1,A,1270.0,230.0,25.0,,,,1,,False,False", "1A1,A,1270.0,230.0,25.0,,,,1,,False,True"
        )
    )
    with editing(mill.files, mill.plan) as editor:
        assert [each.rule for each in editor.draft.evaluation.violations] == ["hold"]
        editor.edit(proposals.mend(editor.draft, EFFORT, SILENT).edit)
        assert editor.draft.evaluation.is_allowed
        assert slab_ids(editor.draft.plan)[0][:3] == ["1A0", "1A2", "1A3"]


def test_an_improvement_keeps_the_frozen_coils_the_pins_and_what_was_taken_out(mill):
    frozen = [coil for coil in mill.replan(generations=0).coils if coil.slab_id in mill.opened().plan.frozen]
    with editing(mill.files, mill.plan) as editor:
        for edit in (Split(slab_id="3C0"), TakeOut(slab_ids=["2A3"]), Pin(slab_ids=["2B1"], is_pinned=True)):
            editor.edit(edit)
        before, better = editor.draft, proposals.improve(editor.draft, EFFORT, SILENT)
        assert editor.draft is before
        editor.edit(better.edit)
        editor.save()
    plan, scored = mill.opened().plan, mill.opened().evaluation
    assert scored.cost.total == better.draft.evaluation.cost.total < before.evaluation.cost.total - 500
    assert (plan.coils[: len(frozen)], plan.pins, plan.roll_changes) == (frozen, before.plan.pins, [Coil("3C0", "C3")])
    assert "2A3" not in plan.placings


def test_a_proposal_that_was_taken_outlives_the_board(mill):
    with editing(mill.files, mill.plan) as editor:
        editor.edit(proposals.improve(editor.draft, EFFORT, SILENT).edit)
        taken = editor.draft
    with editing(mill.files, mill.plan) as editor:
        assert (editor.draft.plan, editor.draft.evaluation.cost) == (taken.plan, taken.evaluation.cost)
        assert editor.draft.plan != mill.opened().plan


def test_only_a_promise_for_an_order_of_the_book_can_be_taken(editor):
    new = proposals.promise(
        editor.draft,
        {"order_id": "Q", "grade": "A", "width_mm": "1250", "gauge_mm": "4", "quantity_t": "24"},
        displace=False,
    )
    assert (new.lines[1][:6], new.edit, [change.slab_id for change in new.changes]) == ("  Yes:", None, ["free2"])
    editor.edit(proposals.promise(editor.draft, FORMULA, displace=False).edit)
    assert [coil.order_id for coil in editor.draft.plan.pins] == [FORMULA] * 2


def test_on_a_full_mill_slabs_that_would_keep_it_waiting_for_hours_upset_little():
    problem = load_case("yard")
    draft = Draft(problem, load_plan(problem, case_folder("yard") / "best-plan.csv"))
    edited = draft.move([coil.slab_id for coil in draft.plan.units[3][-6:]], unit=2)
    mend = proposals.mend(edited, Effort(threads=2), SILENT)
    assert not edited.evaluation.is_allowed
    assert mend.draft.evaluation.is_allowed
    assert len(mend.changes) < 100


def test_a_grade_that_nobody_knows_is_queried(editor):
    asked = {"order_id": "Q", "grade": "AA", "width_mm": "1250", "gauge_mm": "4", "quantity_t": "24"}
    assert 'no order and no slab has that grade: "AA"' in "".join(
        proposals.promise(editor.draft, asked, displace=False).lines
    )
