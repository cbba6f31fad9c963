"""The mill's own rules: what each demands, what it cost, and where it is broken."""

from dataclasses import asdict

from slabplan.model.own_rules.cells import Value, column_key
from slabplan.model.own_rules.kinds import QuotaRule
from slabplan.model.own_rules.on_the_clock import quota_totals
from slabplan.model.own_rules.sentences import quantity, sentence
from slabplan.model.plan import Strip
from slabplan.model.problem import Problem
from slabplan.model.stored import STRIP_COLUMNS, header_of
from slabplan.reports.report import Report
from slabplan.reports.views.table import Line, TableView, Tone

_HEADERS = "rule", "breaches", "rule_cost", "unit_id", "coil_no", "unit", "position", "slab_id", "order_id", "meaning"


def rules_view(report: Report) -> TableView:
    lines = []
    for rule, cost, breaches in report.rule_outcomes:
        tone = Tone.PLAIN if not breaches else Tone.ALARM if rule.is_hard else Tone.MILD
        values = {"rule": rule.name, "breaches": len(breaches), "rule_cost": cost, "meaning": sentence(rule)}
        values["evidence"] = rule.evidence
        lines.append(Line(values, tone, opens_group=True))
        for breach, price in breaches:
            name = report.plan.names.coils.get(breach.slab_id or "")
            meaning = f"{breach.detail} (cost {price:,.2f})" if price else breach.detail
            lines.append(Line(asdict(breach) | (name._asdict() if name else {}) | {"meaning": meaning}))
        if isinstance(rule, QuotaRule) and rule.is_on_the_clock:
            for part, total, _ in quota_totals(report.problem, rule, report.evaluation.coils):
                lines.append(Line({"meaning": f"{part.name}: {quantity(round(total, 1), rule.measure)}"}))
    has_habits = any(rule.is_habit for rule in report.problem.settings.rules)
    return TableView([*_HEADERS, *["evidence"] * has_habits], lines)


def rule_headers(problem: Problem, *, beside_the_clock: bool = False) -> dict[str, str]:
    """By key, those of the columns that the rules read and that a strip does not have anyway."""
    shown = set(map(column_key, STRIP_COLUMNS[1:6]))
    return {
        key: header_of(name, beside_the_clock=beside_the_clock)
        for key, name in problem.rulebook.names.items()
        if key not in shown
    }


def rule_cells(headers: dict[str, str], strip: Strip) -> dict[str, Value]:
    return {headers[key]: value for key, value in strip.cells if key in headers}
