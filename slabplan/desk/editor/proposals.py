"""The changes that slabplan works out when it is asked. Each is shown before it is taken."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from slabplan.desk.draft import Draft
from slabplan.desk.editor.edits import Replace
from slabplan.desk.editor.outcomes import outcome_lines
from slabplan.desk.editor.plain_mends import with_pins_given_way, with_roll_changes
from slabplan.desk.errors import UsageError
from slabplan.desk.listener import Listener
from slabplan.desk.searching import Effort, rework
from slabplan.explain.changes import Change, changes
from slabplan.inputs.findings import Findings
from slabplan.inputs.inquiries import inquiry_of
from slabplan.model.problem import Source
from slabplan.model.result import Origin
from slabplan.model.wording import count, some
from slabplan.nights.rework import mend_change_cost

#: A mend changes up to about so many coils before it would rather move what the planner has pinned.
CHANGES_FOR_AN_EDIT = 80
_MEND = "mend the plan"


class Proposal(NamedTuple):
    lines: list[str]
    draft: Draft | None = None  # that would result, unless it is the plan as it stands
    changes: Sequence[Change] = ()
    edit: Replace | None = None  # that takes it, if it can be taken


def mend(draft: Draft, effort: Effort, listener: Listener) -> Proposal:
    """The least of three ways, by the total and a price for each coil that is changed. A tie goes to the plainest."""
    if draft.evaluation.is_allowed:
        return Proposal(["The plan breaks no rule, so there is nothing to mend."])
    ways = []
    if (parted := with_roll_changes(draft)).evaluation.is_allowed:
        openers = {unit[0].slab_id for unit in parted.plan.units} - {unit[0].slab_id for unit in draft.plan.units}
        ways.append((_proposed(draft, parted, _MEND, f"It changes the rolls before slab {some(sorted(openers))}."), 0))
    if (undone := with_pins_given_way(draft)).evaluation.is_allowed:
        why = "It moves what you have pinned, as no small mend was found that leaves it in place."
        ways.append((_proposed(draft, undone, _MEND, why), CHANGES_FOR_AN_EDIT))
    searched = rework(draft, effort._replace(time_limit=None, generations=None), listener, only_mends=True)
    ways.append((_proposed(draft, searched, _MEND), 0))
    change_cost = mend_change_cost(draft.problem)

    def price(way: tuple[Proposal, int]) -> float:
        proposal, more = way
        return round((proposal.draft or draft).evaluation.cost.total + change_cost * (len(proposal.changes) + more), 2)

    return min(ways, key=price)[0]


def improve(draft: Draft, effort: Effort, listener: Listener) -> Proposal:
    found = rework(draft, effort, listener)
    if draft.evaluation.is_allowed and found.plan == draft.plan:
        price = f"replan.change_cost, which is {draft.problem.settings.replan.change_cost:g} for each coil"
        return Proposal([f"No change was found that keeps the pins and gains more than {price}."])
    return _proposed(draft, found, "improve the plan")


def promise(draft: Draft, asked: str | Mapping[str, object], *, displace: bool) -> Proposal:
    """For an order of the book by its id, or for a new one by its columns."""
    if not draft.evaluation.is_allowed:
        raise UsageError("The plan breaks a rule, so nothing can be promised on it. Mend it first.")
    findings, order_id = Findings(), asked if isinstance(asked, str) else None
    inquiries = [] if isinstance(asked, str) else inquiry_of(asked, draft.problem, findings)
    (answer,) = draft.promise(inquiries, order=order_id, displace=displace)
    lines = [*answer.lines, *findings.warnings()]
    if answer.problem is None or answer.plan is None or answer.plan == draft.plan:
        return Proposal(lines)
    found = Draft(answer.problem, answer.plan)
    rise = found.evaluation.cost.total - draft.evaluation.cost.total
    lines.append(f"With the terms waiting and unused, which that cost leaves out, the total changes by {rise:+,.2f}.")
    if order_id is None:
        lines.append(f"To take this, add {answer.order_id} to the orders file, and promise it as an order of the book.")
    edit = Replace.by(found.plan, f"fit order {order_id} in") if order_id else None
    return Proposal(lines, found, _changes(draft, found), edit)


def _proposed(draft: Draft, found: Draft, deed: str, *first_lines: str) -> Proposal:
    edit = Replace.by(found.plan, deed)
    taken = Draft(found.problem, edit.made_on(found.problem, draft.plan))
    differences = _changes(draft, taken)
    outlook = {coil.slab.slab_id for coil in draft.report.zoning.outlook}
    of_outlook = sum(change.slab_id in outlook for change in differences)
    changed = count(len(differences), "coil") + f", {of_outlook:,} of them in the outlook" * bool(of_outlook)
    lines = [*first_lines, f"It changes {changed}.", *outcome_lines(draft, taken)]
    if new_units := len(taken.plan.units) - len(draft.plan.units):
        lines.append(f"It has {count(abs(new_units), 'unit')} {'more' if new_units > 0 else 'fewer'}.")
    return Proposal([*lines, *(found.result.warnings if found.result else ())], taken, differences, edit)


def _changes(before: Draft, after: Draft) -> list[Change]:
    origin = Origin(replace(before.plan, outlook=frozenset()), Source("plan", "", ""))
    return changes(after.problem, origin, after.plan)
