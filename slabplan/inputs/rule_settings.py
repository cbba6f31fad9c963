"""Checks the [[rules]] and [[paces]] of mill.toml one by one, so that each fault gets its own line and mend."""

from collections.abc import Callable, Container
from typing import Any

from pydantic import BaseModel, ValidationError

from slabplan.inputs.findings import Findings, Place, as_written, nearest, quoted
from slabplan.inputs.grid import plain
from slabplan.model.own_rules.kinds import KINDS, AnyRule
from slabplan.model.periods import Shifts
from slabplan.model.settings import name_clash
from slabplan.model.shared_settings import Pace

_KEYWORDS = "kind", "per", "measure"
_CLOCK_WORDS = {"time", "hour", "hours", "h", "shift", "day"}
_CLOCK_MEND = 'For times, use the kind "hours" with only or never, or a quota with per = "shift" or "day".'
_EXAMPLES = dict.fromkeys(("coils", "first", "then"), '{ surface = "exposed" }')
_EXAMPLES |= {
    "name": '"Exposed panels"',
    "column": '"finish_c"',
    "seconds": "150",
    "per": '"unit"',
    "table": '"changeovers.xlsx"',
    "need": '{ slab.scarfed = "yes" }',
}


def sound_rules(
    tables: Any, shifts: Shifts | None, place: Callable[..., Place], torn: Container[int], findings: Findings
) -> list[AnyRule]:
    """`place` gives the line of a rule by its index, or of one of its keys. `shifts` is None if those are faulty.

    The `torn` rules have a line that could not be read, so they are not told what they lack.
    """
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        findings.fault(place(), "rules cannot be so", mend="Head each rule [[rules]], with two brackets on each side.")
        return []
    rules: list[AnyRule] = []
    for index, table in enumerate(tables):
        table = table | {key: plain(table[key]).strip(" .") for key in _KEYWORDS if isinstance(table.get(key), str)}
        subject = f"the rule {quoted(table['name'])}" if "name" in table else "this rule"
        for key, kind, detail, mend in _faults(table, rules, shifts):
            if key in table or index not in torn:
                findings.fault(place(index, key), f"{subject} {kind}", detail, mend)
    return rules


def sound_paces(tables: Any, place: Callable[..., Place], torn: Container[int], findings: Findings) -> list[Pace]:
    """`place` and `torn` are as for the rules."""
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        findings.fault(place(), "paces cannot be so", mend="Head each pace [[paces]], with two brackets on each side.")
        return []
    paces = []
    for index, table in enumerate(tables):
        try:
            paces.append(Pace.model_validate(table))
        except ValidationError as errors:
            for key, kind, detail, mend in (_worded(error, "A pace", Pace) for error in errors.errors()):
                if key in table or index not in torn:
                    findings.fault(place(index, key), f"this pace {kind}", detail, mend)
    return paces


def _faults(table: dict[str, Any], rules: list[AnyRule], shifts: Shifts | None) -> list[tuple[str, str, str, str]]:
    """Each with its key. A rule that has none joins the `rules`."""
    kind = as_written(table.get("kind", ""))
    if kind not in KINDS:
        like = nearest(kind, KINDS)
        mend = f'Did you mean "{like}"?' if like else f"Give kind as one of {', '.join(map(quoted, KINDS))}."
        return [("kind", "is of an unknown kind" if kind else "has no kind", kind and quoted(kind), mend)]
    try:
        rule = KINDS[kind].model_validate(table)
    except ValidationError as errors:
        return [_worded(error, f"A rule of the kind {kind}", KINDS[kind]) for error in errors.errors()]
    if clash := name_clash(rule, rules):
        return [("name", "cannot be so named", "", _as_sentence(clash))]
    if fault := rule.calendar_fault(shifts or {}):
        return [] if shifts is None else [(fault[0], f"has a wrong {fault[0]}", "", _as_sentence(fault[1]))]
    rules.append(rule)
    return []


def _worded(error: Any, subject: str, table: type[BaseModel]) -> tuple[str, str, str, str]:
    key, keys = str((*error["loc"], "")[0]), list(table.model_fields)
    if error["type"] == "extra_forbidden":
        if _CLOCK_WORDS & set(key.split("_")) and "kind" in keys and "only" not in keys:
            return key, f"has no key {key}", "", _CLOCK_MEND
        like = nearest(key, keys)
        mend = f"Did you mean {like}?" if like else f"{subject} has the keys {', '.join(keys)}."
        return key, f"has no key {key}", "", mend
    if error["type"] == "missing" and len(error["loc"]) == 1:
        return key, f"lacks {key}", "", f"Add a line like {key} = {_EXAMPLES[key]}."
    mend = error["msg"].removeprefix("Value error, ").replace("Input should", "It should")
    if key in ("rise", "fall") and error["type"] != "value_error":
        mend = "Write rows of [up to and including, cost], like [[20, 0], [40, 15]]"
    shown = "" if isinstance(error["input"], dict) else quoted(error["input"])
    return key, f"has a wrong {key}" if key else "cannot be so", shown, _as_sentence(mend)


def _as_sentence(words: str) -> str:
    is_key = "_" in words.partition(" ")[0] or words.startswith("min ")
    return f"{words[0] if is_key else words[0].upper()}{words[1:].rstrip('.')}."
