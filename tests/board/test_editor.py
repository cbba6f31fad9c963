"""Edits, their undoing, and saving: nothing is lost, and nothing is overwritten unsaid."""

import random
import shutil
from contextlib import ExitStack
from dataclasses import replace

import pytest

import slabplan
from slabplan import Coil
from slabplan.desk.editor.editor import BreachError, WrittenMeanwhileError, editing
from slabplan.desk.editor.edits import ChangeSlab, Join, Note, Pin, Put, Split, TakeOut, Wait
from slabplan.desk.errors import BusyError, OutputError, UsageError
from slabplan.desk.locks import locked
from slabplan.desk.saving import Outputs
from tests.board.small_mill import FORMULA, MARKUP, slab_ids
from tests.builders import at, sheet_rows, write_csv

MOVE = Put(coils=[Coil("2B0", "B2")], beside="3B1")
NOTE = Note(slab_ids=["3A0"], note="ask the roller")


def marks(plan):
    return [[(coil, plan.annotation(coil.slab_id)) for coil in unit] for unit in plan.units]


def test_tonights_replan_keeps_every_kind_of_edit(mill, editor):
    new = Put(coils=[Coil(MARKUP, FORMULA)], beside="1C0")
    waits = Wait(slab_id="3A0", until=at(hours=3))
    for edit in (MOVE, NOTE, new, waits, Split(slab_id="2C0"), TakeOut(slab_ids=["3C2"])):
        editor.edit(edit)
    editor.edit(ChangeSlab(slab_id="2A1", other_id="free2"))
    assert editor.save() == ["Saved plan.xlsx as revision 2."]
    assert mill.opened().evaluation.cost == editor.draft.evaluation.cost

    plan = mill.replan(generations=5)
    units, orders = slab_ids(plan), dict(plan.coils)
    assert " 3B0 2B0 3B1 " in " ".join(units[-1])
    assert (orders[MARKUP], orders["free2"], "3C2" in orders, "2A1" in orders) == (FORMULA, "A2", False, False)
    assert "2C0" in [unit[0] for unit in units]
    assert (plan.annotation("3A0").note, plan.units[-1].wait_until) == ("ask the roller", at(hours=3))


def test_a_moved_unit_and_joined_ones_stay_so_overnight(mill, editor):
    editor.edit(Put(coils=editor.draft.plan.units[2], beside="2A0", is_own_unit=True))
    editor.edit(Split(slab_id="2C0"))
    editor.edit(Join(slab_id="2A0"))
    editor.save()
    plan = mill.replan(generations=5)
    assert [plan.names.coils[slab_id].unit_id for slab_id in ("1A0", "3A0", "2A0", "2C0")] == ["U1", "U3", "U2", "U2"]
    assert plan.placings["3A0"].unit < plan.placings["2A0"].unit


@pytest.mark.parametrize(
    "edit",
    [
        Put(coils=[Coil("1A0", "A1")], beside="2A1"),
        Put(coils=[Coil("2A0", "A2")], beside="1A1"),
        Put(coils=[Coil("2A0", "A2")], beside="1C2", is_own_unit=True),
        TakeOut(slab_ids=["1A1"]),
        ChangeSlab(slab_id="2A1", other_id="1A1"),
        Split(slab_id="1A1"),
        Wait(slab_id="1C2", until=at(hours=1)),
    ],
)
def test_frozen_coils_do_not_move(mill, edit):
    frozen = mill.replan().frozen
    assert {"1A0", "1A1"} <= frozen
    with editing(mill.files, mill.plan) as editor:
        with pytest.raises(UsageError, match="Frozen coils do not move"):
            editor.edit(edit)
        editor.edit(Note(slab_ids=["1A0"], note="seen"))
        assert editor.draft.plan.frozen == frozen


def test_a_change_to_what_the_mill_should_have_charged_by_now_gets_a_warning(editor, monkeypatch):
    monkeypatch.setattr(type(editor), "now", at(minutes=12))
    assert "Take care" not in " ".join([*editor.edit(MOVE), *editor.edit(Note(slab_ids=["1A0"], note="x"))])
    assert editor.edit(TakeOut(slab_ids=["1C2"]))[-1].startswith("Take care: this changes coils from Mon 06:15 on")


def test_on_fresh_exports_the_furnace_is_frozen_and_the_saved_plan_is_whole(mill):
    rows = [line for line in mill.slabs.read_text().splitlines() if not line.startswith(("1A0", "1A1", "3A3"))]
    mill.slabs.write_text("\n".join(rows))
    mill.orders.write_text(mill.orders.read_text().replace("A1,A,1250.0,4.0,98.0", "A1,A,1250.0,4.0,49.0"))
    with editing(mill.files, mill.plan) as editor:
        assert "Without 3 rows" in editor.notices[0]
        assert editor.notices[1] == "Of those, the mill had not come to 1 slab: 3A3."
        assert {"1A2", "1A3"} <= editor.draft.plan.frozen
        editor.edit(MOVE)
        editor.save()
        assert mill.opened().evaluation.cost == editor.draft.evaluation.cost
    assert [strip.slab_id for strip in mill.opened().plan.opening] == ["1A0", "1A1"]


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("plan.outlook_after_h", "a save would hand all of it to the mill"),
        ("mill.roll_change_min", "20 coils another start"),
    ],
)
def test_a_plan_that_was_made_with_other_settings_gets_a_notice(mill, setting, words):
    problem = slabplan.load_problem(mill.orders, mill.slabs, overrides={setting: 0.5})
    slabplan.write_plan(problem, mill.opened().plan, mill.plan)
    with editing(mill.files, mill.plan) as editor:
        assert words in "".join(editor.notices)
    with editing(replace(mill.files, overrides=[f"{setting}=0.5"]), mill.plan) as editor:
        assert editor.notices == []


def test_a_plan_with_a_breach_is_saved_only_as_a_copy(mill, editor):
    before = mill.plan.read_bytes()
    assert "The plan breaks width_jump, width_climb." in editor.edit(Put(coils=[Coil("2A0", "A2")], beside="2C1"))
    with pytest.raises(BreachError, match="width_jump"):
        editor.save(overwrite=True)
    assert [editor.save_copy()[0][:34] for _ in range(2)] == [f"Saved a copy as plan.draft-{n}.xlsx." for n in (1, 2)]
    assert mill.plan.read_bytes() == before
    assert any(row["violations"] for row in sheet_rows(mill.plan.with_name("plan.draft-1.xlsx"), "Schedule"))


def test_a_plan_that_was_written_meanwhile_gets_the_edits_again(mill, editor):
    editor.edit(MOVE)
    editor.edit(NOTE)
    editor.edit(Note(slab_ids=["3C2"], note="scarf it"))
    theirs = mill.opened()
    theirs.edit([[coil for coil in unit if coil.slab_id != "3C2"] for unit in theirs.plan.units]).save(mill.plan)
    written = mill.plan.read_bytes()
    assert editor.changed_files() == [mill.plan]
    with pytest.raises(WrittenMeanwhileError):
        editor.save()
    assert mill.plan.read_bytes() == written

    editor.reopen()
    assert editor.notices == [
        "plan.xlsx has been written since you began. 2 of your 3 unsaved edits could be made again.",
        'Not made again: write "scarf it" on slab 3C2. The plan does not roll slab 3C2.',
    ]
    assert editor.save() == ["Saved plan.xlsx as revision 3."]
    assert (mill.opened().plan.placings["2B0"].unit, "3C2" in mill.opened().plan.placings) == (3, False)


def test_what_is_replaced_on_purpose_is_kept_and_its_revision_is_not_used_again(mill, editor):
    editor.edit(MOVE)
    mill.replan()
    theirs = mill.plan.read_bytes()
    assert editor.save(overwrite=True) == ["Saved plan.xlsx as revision 3."]
    assert mill.plan.with_name("plan.previous.xlsx").read_bytes() == theirs
    assert editor.changed_files() == []


def test_saving_takes_the_nightly_jobs_lock_and_heeds_excel(mill, editor):
    editor.edit(MOVE)
    with locked(mill.plan), pytest.raises(BusyError):
        editor.save()
    with mill.plan.open("rb"):  # which is the sign on Windows
        mill.plan.with_name("~$plan.xlsx").touch()
        with pytest.raises(OutputError, match="may be open in Excel"):
            editor.save()
    assert not editor.is_saved


def test_one_planner_has_a_plan_open_only_once(mill, editor):
    with pytest.raises(BusyError, match="already have a board open"), editing(mill.files, editor.path):
        pass


def test_a_plain_table_is_saved_as_a_workbook_beside_it_with_the_flat_file(mill):
    rows = [("unit", "slab_id", "order_id"), (1, "1A0", "A1")]
    table, flat = write_csv(mill.plan.with_name("mine.csv"), rows), mill.plan.with_name("flat.csv")
    before = table.read_bytes()
    with editing(mill.files, table, Outputs(csv=flat)) as editor:
        shutil.copyfile(mill.plan, table.with_suffix(".xlsx"))
        with pytest.raises(WrittenMeanwhileError):
            editor.save()
        editor.save(overwrite=True)
        editor.edit(Note(slab_ids=["1A0"], note="later"))
    with editing(mill.files, table) as editor:
        assert editor.notices[0].startswith("This is mine.xlsx, as mine.csv is saved there.")
        assert editor.save() == ["Saved mine.xlsx as revision 3."]
    assert slab_ids(slabplan.open_plan(mill.orders, mill.slabs, table.with_suffix(".xlsx")).plan) == [["1A0"]]
    assert table.read_bytes() == before
    assert "1A0" in flat.read_text()


def test_a_damaged_journal_is_put_aside_and_said(mill):
    with editing(mill.files, mill.plan) as editor:
        editor.edit(NOTE)
    (journal,) = mill.plan.parent.glob(".plan.xlsx.edits-*.json")
    journal.write_bytes(journal.read_bytes()[:-9])
    with editing(mill.files, mill.plan) as editor:
        assert "cannot be read" in editor.notices[0]
    assert "ask the roller" in next(mill.plan.parent.glob(".plan.xlsx.*damaged*")).read_text()


NOTES = FORMULA, MARKUP, "007", "1e5", "#N/A", "yes", "'quoted'", "冷装 ü", "_x000A_", "2026-01-05", "-", "TRUE", ""


def drawn_edit(rng, units, free):
    """With what it must do to `units` and `free`, which are plain lists of [slab, order, note] and of slabs."""
    unit = rng.choice(units)
    first = rng.randrange(len(unit))
    block, rank = unit[first : first + rng.choice([1, 1, 2, 4])], units.index(unit)
    ids, others = [each[0] for each in block], [each for unit in units for each in unit if each not in block]
    match rng.choice(["put"] * 5 + ["note"] * 3 + ["add", "out", "slab", "split", "join", "pin", "wait"]):
        case "put" | "add" as kind if others and (kind == "put" or free):
            block = block if kind == "put" else [[free.pop(rng.randrange(len(free))), block[0][1], ""]]
            alike = [each for each in others if each[1][0] == block[0][1][0]]
            beside, is_after, is_own = rng.choice(alike or others), rng.random() < 0.5, rng.random() < 0.1
            unit[:] = [each for each in unit if each not in block]
            host = next(each for each in units if beside in each)
            if is_own:
                units.insert(units.index(host) + is_after, block)
            else:
                host[host.index(beside) + is_after : host.index(beside) + is_after] = block
            return Put(
                coils=[Coil(*each[:2]) for each in block], beside=beside[0], is_after=is_after, is_own_unit=is_own
            )
        case "out" if len(others) > 20:
            unit[first : first + len(block)] = []
            free += ids
            return TakeOut(slab_ids=ids)
        case "slab" if free and rng.random() < 0.5:
            block[0][0], free[0] = free[0], block[0][0]
            return ChangeSlab(slab_id=ids[0], other_id=block[0][0])
        case "slab" if others:
            other = rng.choice(others)
            block[0][::2], other[::2] = other[::2], block[0][::2]
            return ChangeSlab(slab_id=ids[0], other_id=block[0][0])
        case "split" if first:
            units[rank : rank + 1] = unit[:first], unit[first:]
            return Split(slab_id=ids[0])
        case "join" if rank + 1 < len(units):
            unit += units.pop(rank + 1)
            return Join(slab_id=ids[0])
        case "pin":
            return Pin(slab_ids=ids, is_pinned=rng.random() < 0.5)
        case "wait":
            return Wait(slab_id=ids[0], until=rng.choice([None, at(minutes=rng.randint(1, 200))]))
    note = rng.choice(NOTES)
    for each in block:
        each[2] = note
    return Note(slab_ids=ids, note=note)


def as_lists(plan):
    return [[[*coil, plan.annotation(coil.slab_id).note] for coil in unit] for unit in plan.units]


def test_a_thousand_edits_undos_saves_and_restarts_lose_no_coil_and_no_note(mill):
    rng, revisions, restarts = random.Random(0), [1], 0
    with ExitStack() as running:
        editor = running.enter_context(editing(mill.files, mill.plan))
        expected, now = [as_lists(editor.draft.plan)], 0
        for _ in range(1000):
            turn, is_allowed = rng.random(), editor.draft.evaluation.is_allowed
            if turn < (0.15 if is_allowed else 0.7) and editor.history.to_undo:
                editor.undo()
                now -= 1
            elif turn > 0.92 and editor.history.to_redo:
                editor.redo()
                now += 1
            elif turn < 0.21 and is_allowed and not editor.is_saved:
                editor.save()
                saved = mill.opened()
                assert (marks(saved.plan), saved.plan) == (marks(editor.draft.plan), editor.draft.plan)
                assert saved.evaluation.cost == editor.draft.evaluation.cost
                revisions.append(saved.plan.names.revision)
            elif turn < 0.24 and editor.history.to_undo:
                before, restarts = marks(editor.draft.plan), restarts + 1
                running.close()  # which writes nothing, so it is as good as a kill
                editor = running.enter_context(editing(mill.files, mill.plan))
                assert marks(editor.draft.plan) == before
                earlier = len(editor.history.since_saved()[0])  # one more can be undone only as far as the file
                if earlier > now or "before the last save" in str(editor.history.since_saved()[0]):
                    expected, now = [as_lists(mill.opened().plan), *expected[now - earlier + 1 :]], earlier
            else:
                units = [[list(each) for each in unit] for unit in expected[now]]
                rolled = {each[0] for unit in units for each in unit}
                edit = drawn_edit(rng, units, [key for key in editor.problem.slab_by_id if key not in rolled])
                if editor.edit(edit) != ["Nothing has changed."]:
                    expected[now + 1 :], now = [[unit for unit in units if unit]], now + 1
                assert [unit for unit in units if unit] == expected[now]
            assert as_lists(editor.draft.plan) == expected[now]
            assert editor.draft.evaluation == slabplan.evaluate(editor.problem, editor.draft.plan)
    assert revisions == list(range(1, len(revisions) + 1))
    assert min(len(revisions), restarts) > 10
