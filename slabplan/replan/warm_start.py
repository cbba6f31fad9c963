"""An earlier plan as the starting point of a search, which `solve --from` is."""

from dataclasses import dataclass

from slabplan.inputs.findings import Findings, Place
from slabplan.inputs.plans.stored_plan import StoredPlan
from slabplan.model.evaluator import evaluate
from slabplan.model.plan import Plan
from slabplan.model.problem import Problem
from slabplan.model.result import Origin
from slabplan.model.wording import some
from slabplan.replan.carry_over import carry_over


@dataclass(frozen=True)
class WarmStart:
    plan: Plan  # what is left of the earlier plan today
    origin: Origin


def warm_start(stored: StoredPlan, problem: Problem, keep_units: int, findings: Findings) -> WarmStart:
    """`findings` gets what there is to say about carrying the plan over."""
    carried = carry_over(stored, problem, findings, keeping=keep_units > 0)
    violations = evaluate(problem, carried).violations
    if broken := [each.rule for each in violations if each.unit is None or each.unit > keep_units]:
        kind = "the plan breaks rules on today's files, and will be mended"
        findings.warn(Place(stored.source.path), kind, some(broken))
    return WarmStart(carried, Origin(stored.as_filed(), stored.source, findings.warnings()))
