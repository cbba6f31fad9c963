"""Gives an account of how the files are read."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from slabplan.desk.listener import Listener
from slabplan.desk.opening import Files
from slabplan.desk.saving import write_json
from slabplan.inputs.findings import Findings
from slabplan.inputs.grid import column_letters
from slabplan.inputs.reading import Reading
from slabplan.inputs.rule_advice import reach, values_lacking
from slabplan.inputs.tables.naming.matching import Match
from slabplan.inputs.tables.table import Table
from slabplan.model.calendar import Span
from slabplan.model.own_rules.kinds import ChangeoverRule
from slabplan.model.own_rules.sentences import sentence
from slabplan.model.problem import Problem, Source


@dataclass(frozen=True)
class Validation:
    """Files with faults have an account too. Its first four fields are as the JSON has them."""

    tables: dict[str, dict[str, Any]]
    rules: list[dict[str, Any]]
    calendar: dict[str, list[dict[str, Any]]]
    outlook: dict[str, Any] | None
    sources: list[Source]
    findings: Findings

    @property
    def is_sound(self) -> bool:
        return not self.findings.of("fault")

    def conclude(self, json: Path | None, listener: Listener) -> None:
        """Tells the findings and saves the account, and only then raises the faults."""
        listener.tell(self.findings)
        findings = [
            {"level": each.level, **each.place._asdict(), "kind": each.kind, "detail": each.detail, "mend": each.mend}
            for each in self.findings.items
        ]
        document = {"valid": self.is_sound, "tables": self.tables, "rules": self.rules, "calendar": self.calendar}
        document |= {"outlook": self.outlook, "findings": findings}
        write_json(json, document, self.sources, listener)
        self.findings.raise_faults()


def validate(files: Files) -> Validation:
    reading = files.read()
    problem = None if reading.findings.of("fault") else reading.problem(files.given_start(reading))
    rules, calendar = (_rule_accounts(problem), _calendar_account(problem)) if problem else ([], {})
    tables = {role: _account(each, reading) for role, each in reading.tables.items()}
    outlook = _outlook_account(problem) if problem else None
    return Validation(tables, rules, calendar, outlook, reading.sources, reading.findings)


def _account(found: Table, reading: Reading) -> dict[str, Any]:
    columns = [
        {
            "letter": column_letters(match.index),
            "header": match.header,
            "column": match.column.name,
            "measure": _unit(found, match),
        }
        for match in sorted(
            (each for name in found.matches for each in found.parts(name)), key=lambda match: match.index
        )
    ]
    if found.layout.role == "orders":
        tonnes = [order.quantity_t for _, order in reading.orders if not order.hold]
    else:
        tonnes = [slab.weight_t for _, slab in reading.slabs]
    origin = {
        "file": found.grid.file,
        "form": found.grid.form,
        "sheet": found.grid.sheet,
        "header_row": found.header.number,
    }
    return origin | {
        "columns": columns,
        "carried": list(found.carried.values()),
        "records": len(tonnes),
        "total_t": sum(tonnes),
    }


def _unit(found: Table, match: Match) -> str | None:
    if (index := found.unit_columns.get(match.column.name)) is not None:
        return f"as in column {column_letters(index)}"
    is_formatted = any((row.number, match.index) in found.grid.number_formats for row in found.rows)
    return "as each cell shows" if match.unit and is_formatted else match.unit


def _rule_accounts(problem: Problem) -> list[dict[str, Any]]:
    accounts: list[dict[str, Any]] = []
    for rule in problem.settings.rules:
        reaches = {key: reach(problem, selector) for key, selector in rule.selectors.items()}
        counts = {key: each._asdict() | {"text": str(each)} for key, each in reaches.items()}
        accounts.append({"name": rule.name, "sentence": sentence(rule), "matches": counts, "evidence": rule.evidence})
        if isinstance(rule, ChangeoverRule):
            (lacking, known), steps = values_lacking(problem, rule), rule.steps
            sizes = {"rows": len(steps.befores), "columns": len(steps.afters), "forbidden": steps.forbidden}
            accounts[-1]["table"] = sizes | {"known": known, "lacking": lacking}
    return accounts


def _outlook_account(problem: Problem) -> dict[str, Any] | None:
    clock = problem.clock
    if clock.outlook_s is None or clock.outlook_s >= clock.horizon_s:
        return None
    return {
        "start": clock.moment(clock.outlook_s),
        "end": clock.end,
        "cast_from": clock.moment(clock.cast_ready_s) if problem.plans_casting else None,
    }


def _calendar_account(problem: Problem) -> dict[str, list[dict[str, Any]]]:
    clock = problem.clock

    def times(span: Span) -> dict[str, Any]:
        return {"start": clock.moment(span.start_s), "end": clock.moment(span.end_s)}

    shifts = [{"name": name} | times(span) for span, name in clock.shifts(0, clock.horizon_s)]
    return {"shifts": shifts, "stops": list(map(times, clock.stops_between(0, clock.horizon_s)))}
