"""Writes what was learnt into a mill.toml, and tells its own lines from those that were set by hand."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import tomlkit

from slabplan.calibrate.grades import GradePair, grade_lines
from slabplan.calibrate.habits.names import Offered
from slabplan.calibrate.lessons import Lesson
from slabplan.calibrate.seals import seal_of
from slabplan.calibrate.times.stops import RecurringStop
from slabplan.calibrate.units import History
from slabplan.model.settings import setting_fields
from slabplan.model.wording import brief, count
from slabplan.reports.settings_edits import with_additions
from slabplan.reports.settings_template import toml_value

_OWN_LINE = "# learn:"
_HABIT_CODE = r"\bh([0-9a-f]{6})(?:=(-?\d+(?:\.\d+)?))?"


def without_preface(text: str) -> tuple[str, Offered]:
    """With the codes that the preface had, of the habits that were written before."""
    lines = text.splitlines(keepends=True)
    found = re.findall(_HABIT_CODE, "".join(line for line in lines if line.startswith(_OWN_LINE)))
    codes = {code: float(edge or 0) for code, edge in found}
    return "".join(line for line in lines if not line.startswith(_OWN_LINE)).lstrip("\n"), codes


def with_lessons(text: str, lessons: list[Lesson], pairs: list[GradePair]) -> str:
    lines: dict[str, list[str]] = defaultdict(list)
    for key, value, evidence in sorted(lessons, key=lambda lesson: list(setting_fields()).index(lesson.key)):
        section, name = key.split(".")
        lines[section].append(f"{name} = {written(value)}  # learnt {_seal(value)}: {evidence}")
    return with_additions(with_additions(text, lines, replacing=True).decode(), {"grades": grade_lines(pairs)}).decode()


def with_preface(
    text: str, lessons: list[Lesson], history: History, offered: Offered, stops: list[RecurringStop]
) -> str:
    first, last = history.log.rolled_at[0], history.log.rolled_at[-1]
    unlearnt = ", ".join(unlearnt_keys(lessons))
    paragraphs = [
        f"The lines marked as learnt come from {count(len(history.log.rolled_at), 'coil')} that were rolled from "
        f"{first:%Y-%m-%d} to {last:%Y-%m-%d}. You may change any: its code then no longer fits, and learn keeps it.",
        f"A log cannot tell these, so they keep their defaults unless you set them: {unlearnt}.",
    ]
    if stops:
        paragraphs.append(stops_proposal(stops))
    if offered:
        paragraphs.append(
            "The rules marked as learnt are the mill's habits. You may change one, make it hard by deleting its cost, "
            "or delete it. These codes stand for them, so that learn does not write a deleted one again: "
            + " ".join(f"h{code}={brief(edge)}".removesuffix("=0") for code, edge in sorted(offered.items()))
        )
    preface = (
        f"{_OWN_LINE} {line}\n" for each in paragraphs for line in textwrap.wrap(each, 110, break_on_hyphens=False)
    )
    return f"{''.join(preface)}\n{text.lstrip()}"


def stops_proposal(stops: list[RecurringStop]) -> str:
    found = "; ".join(f"{toml_value(stop.periods)[1:-1]} in {stop.evidence}" for stop in stops)
    return (
        f"The mill stood at the same times again and again: {found}. For now, that counts among the delays. If these "
        "stops are planned, add them to calendar.stops, set mill.max_pause_min, and learn again."
    )


def unlearnt_keys(lessons: list[Lesson]) -> list[str]:
    learnt = {"grades", "paces", "rules", *(lesson.key for lesson in lessons)}
    return [
        key for key in setting_fields() if key not in learnt and not key.startswith(("input.", "columns.", "plan."))
    ]


def keys_set_by_hand(text: str) -> set[str]:
    sealed = set(re.findall(r"(?m)^\s*(?:\w+\.)?(\w+)\s*=.*# learnt (\w+):", text))
    return {
        key
        for key, value in _entries(tomlkit.parse(text).unwrap())
        if (key.partition(".")[2], _seal(value)) not in sealed
    }


def _entries(values: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for section, table in values.items():
        yield from ((f"{section}.{name}", value) for name, value in (table.items() if isinstance(table, dict) else ()))


def written(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(written, value))}]"
    return f"{value:g}" if isinstance(value, int | float) else str(value)


def _seal(value: Any) -> str:
    return seal_of(written(value))
