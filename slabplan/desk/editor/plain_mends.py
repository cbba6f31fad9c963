"""Two mends that need no search, and that a search seldom finds, as they move many coils at once."""

from itertools import groupby

from slabplan.desk.draft import Draft
from slabplan.desk.editor.edits import Put
from slabplan.fitting.dropping import Dropping, Scorer


def with_roll_changes(draft: Draft) -> Draft:
    """One more in each unit that breaks a rule, if any helps."""
    return Draft(draft.problem, Scorer(draft.problem, draft.plan, draft.evaluation).with_roll_changes())


def with_pins_given_way(draft: Draft) -> Draft:
    """Each run of pinned coils that is to blame for a breach goes to its cheapest place that keeps the rules."""
    scorer, movable = None, {coil for coil in draft.plan.pins if coil.slab_id not in draft.plan.frozen}
    runs = [list(run) for unit in draft.plan.units for is_pin, run in groupby(unit, movable.__contains__) if is_pin]
    for run in runs:
        scorer = scorer or Scorer(draft.problem, draft.plan, draft.evaluation)
        if not (dropping := Dropping(scorer, run)).is_to_blame:
            continue
        if drops := [each for each in (*dropping.best_by_unit().values(), *dropping.as_own_unit()) if not each.fault]:
            beside, is_after, is_own_unit, *_ = min(drops, key=lambda drop: drop.cost or 0)
            put = Put(coils=run, beside=beside, is_after=is_after, is_own_unit=is_own_unit)
            draft, scorer = Draft(draft.problem, put.made_on(draft.problem, draft.plan)), None
    return draft
