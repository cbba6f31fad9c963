"""What the board says of a place while coils are dragged is what the evaluator says once they are dropped there."""

import random
from dataclasses import replace

import pytest

from slabplan import Coil, Draft, solve
from slabplan.desk.editor import choices
from slabplan.desk.editor.edits import Put, TakeOut, Wait
from slabplan.desk.errors import UsageError
from slabplan.desk.searching import Effort, Search, replan
from slabplan.model.evaluator import evaluate_after
from slabplan.model.fit import fits
from tests.drawn import drawn_problem, with_anything


def drawn_draft(seed, rng):
    """Every third is one that a re-plan has frozen in part, and every fourth has a planner's wait."""
    problem = with_anything(drawn_problem(seed, slabs=20, orders=7), seed)
    draft = Draft(problem, solve(problem, generations=1, seed=seed, threads=1).plan)
    if seed % 3 == 0 and draft.plan.units:
        problem = replace(problem, settings=problem.settings.changed("replan.freeze_min", 6))
        draft = Draft(
            problem, replan(problem, Search(Effort(None, 1, seed, 1)), Draft(problem, draft.plan).as_stored()).plan
        )
    if seed % 4 == 0 and len(draft.plan.units) > 1 and draft.plan.units[-1][0].slab_id not in draft.plan.frozen:
        wait = Wait(slab_id=draft.plan.units[-1][0].slab_id, until=problem.clock.moment(60 * rng.randint(1, 4)))
        draft = Draft(problem, wait.made_on(problem, draft.plan))
    return draft


def blocks(draft, rng):
    """Each with the plan in which it is dragged: some neighbours, a unit, and a coil that has been taken out."""
    for unit in draft.plan.units:
        if free := [coil for coil in unit if coil.slab_id not in draft.plan.frozen]:
            first = rng.randrange(len(free))
            yield draft, free[first : first + rng.randint(1, 3)]
            yield draft, free
            without = TakeOut(slab_ids=[free[first].slab_id]).made_on(draft.problem, draft.plan)
            yield Draft(draft.problem, without), [free[first]]


def test_each_place_has_the_evaluators_verdict_and_cost():
    allowed = barred = 0
    for seed in range(48):
        rng = random.Random(seed)
        for draft, coils in blocks(drawn_draft(seed, rng), rng):
            dropping = choices.dropping(draft, coils)
            if dropping.gap or not draft.evaluation.is_allowed:
                continue
            within = [drop for unit in draft.evaluation.units for drop in dropping.in_unit(unit.number)]
            assert set(dropping.best_by_unit().values()) <= set(within)
            for drop in [*within, *dropping.as_own_unit()]:
                put = Put(coils=coils, beside=drop.beside, is_after=drop.is_after, is_own_unit=drop.is_own_unit)
                if drop.fault and drop.fault.rule == "furnace":
                    with pytest.raises(UsageError, match="Frozen"):
                        put.made_on(draft.problem, draft.plan)
                    continue
                scored = Draft(draft.problem, put.made_on(draft.problem, draft.plan)).evaluation
                assert scored == evaluate_after(draft.evaluation, draft.problem, put.made_on(draft.problem, draft.plan))
                if drop.fault:
                    assert drop.fault.rule in {each.rule for each in scored.violations}, (seed, drop)
                else:
                    assert scored.violations == (), (seed, drop)
                    assert drop.cost == pytest.approx(scored.cost.total - draft.evaluation.cost.total, abs=1e-6), seed
                allowed, barred = allowed + (not drop.fault), barred + bool(drop.fault)
    assert min(allowed, barred) > 500


def test_a_gap_that_breaks_a_rule_is_named(editor):
    middle = [coil for coil in editor.draft.plan.units[1] if coil.order_id == "B2"]
    tight = editor.problem.settings.changed("transition.width_drop_mm", [[100, 1]])
    draft = Draft(replace(editor.problem, settings=tight), editor.draft.plan)
    assert choices.dropping(draft, middle).gap.rule == "width_jump"
    assert choices.dropping(draft, middle[:2]).gap is None


def test_a_short_order_is_offered_just_what_it_lacks(editor):
    coils = choices.coils_for(editor.draft, "=1+1")
    assert [coil.order_id for coil in coils] == ["=1+1"] * 2
    editor.edit(Put(coils=coils, beside="2B0"))
    assert editor.draft.evaluation.is_allowed
    for order_id, words in (("=1+1", "lacks nothing"), ("far", "No free slab fits order far")):
        with pytest.raises(UsageError, match=words):
            choices.coils_for(editor.draft, order_id)


def test_the_slabs_on_offer_are_all_that_fit_both_ways(editor):
    problem, offers = editor.problem, choices.other_slabs(editor.draft, "2B0")
    orders = {slab_id: problem.order_book[order_id] for slab_id, order_id in editor.draft.plan.coils}
    own = problem.slab_by_id["2B0"]
    fitting = [each.slab_id for each in problem.slabs if each is not own and fits(problem, each, orders["2B0"])]
    assert {each.slab.slab_id for each in offers} == {
        key for key in fitting if fits(problem, own, orders.get(key, orders["2B0"]))
    }
    assert [each.holder for each in offers[:3]] == [None] * 3


def test_an_unknown_coil_is_refused(editor):
    with pytest.raises(UsageError, match="no slab nothing"):
        choices.dropping(editor.draft, [Coil("nothing", "A1")])
