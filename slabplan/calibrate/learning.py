"""Learns a mill's settings from its log, and says how well they fit it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from slabplan.calibrate.grades import grade_pairs
from slabplan.calibrate.habits.coils import Coils
from slabplan.calibrate.habits.finding import habits_in
from slabplan.calibrate.habits.in_file import HabitOutcome, offered_now, with_habits
from slabplan.calibrate.learnt_file import (
    keys_set_by_hand,
    stops_proposal,
    unlearnt_keys,
    with_lessons,
    with_preface,
    without_preface,
    written,
)
from slabplan.calibrate.lessons import FEWEST_UNITS, Lesson, ProfileLessons, fit_lessons, warmup_lessons
from slabplan.calibrate.margins import MarginTrial
from slabplan.calibrate.profiles import Profile, profile_limits
from slabplan.calibrate.times.delays import delay_lessons
from slabplan.calibrate.times.paces import PaceLessons, with_paces
from slabplan.calibrate.times.stops import RecurringStop, recurring_stops
from slabplan.calibrate.units import History
from slabplan.inputs.findings import Findings
from slabplan.inputs.production_log import ProductionLog
from slabplan.inputs.reading import Reading
from slabplan.inputs.settings_text import as_toml
from slabplan.model.limits import TOLERANCE
from slabplan.model.own_rules.sentences import conditions
from slabplan.model.records import grade_key
from slabplan.model.settings import Settings
from slabplan.model.wording import count

#: Limits come from the units of these last days, and from at least so many.
RECENT, FEWEST_RECENT_UNITS = timedelta(days=28), 100
#: The limits on a slab's fit are those of machines, so they get at most this margin.
FIT_MARGIN = 0.25
#: With fewer units, the limits are unsure.
ENOUGH_UNITS = 30
#: A habit has drifted if its median has moved by this share, and by this many standard errors.
DRIFT_SHARE, DRIFT_ERRORS = 0.12, 3


@dataclass(frozen=True)
class Learning:
    settings: Settings
    toml: str  # the text of the new mill.toml
    warnings: tuple[str, ...]
    history: History
    lessons: list[Lesson]
    kept: dict[str, Any]  # the values set by hand that differ from the lessons
    before: Settings
    trial: MarginTrial
    refusals: dict[str, list[str]]  # why, for each unit that the settings do not allow
    habits: list[HabitOutcome]
    stops: list[RecurringStop]  # that the calendar lacks

    @property
    def allowed_share(self) -> float:
        """Of the log's units."""
        return 1 - len(self.refusals) / len(self.history.units)

    def differences(self) -> Iterator[tuple[str, str, str]]:
        """Each key whose lesson differs from what it was, with both as mill.toml writes them."""
        before = self.before.by_key()
        for key, value, _ in self.lessons:
            if (was := written(before[key])) != written(value):
                yield key, was, written(value)

    @property
    def stops_proposal(self) -> str:
        return stops_proposal(self.stops) if self.stops else ""

    def paces(self) -> Iterator[tuple[str, float, str]]:
        """Each one's coils in words, its seconds and its evidence."""
        return ((conditions(pace.coils), pace.seconds, pace.evidence or "yours") for pace in self.settings.paces)

    @property
    def unlearnt(self) -> list[str]:
        return unlearnt_keys(self.lessons)


def learn_from(log: ProductionLog, reading: Reading, present: Path | None, *, overwrite: bool) -> Learning:
    """`present` is the mill.toml that the `reading` has read. Without `overwrite`, what was set by hand stays."""
    history, before = History.of(log), reading.settings
    text = as_toml(present.read_bytes()) if present else ""
    fixed = (set() if overwrite else keys_set_by_hand(text)) | reading.overridden
    recent = _recent_units(history)

    lessons = list(warmup_lessons([Profile(log, unit, before) for unit in recent]))
    warmed = _taught(before, lessons, fixed)
    of_profiles = ProfileLessons(history, recent, warmed)
    of_paces = PaceLessons(history, recent)
    lessons += [
        *of_profiles.lessons(),
        *fit_lessons(history, recent, min(FIT_MARGIN, of_profiles.trial.margins.wide)),
        *of_paces.lessons(),
    ]
    if not log.has("hardness"):
        lessons = [each for each in lessons if "hardness" not in each.key]
    text, offered = without_preface(text)
    if len(recent) >= FEWEST_UNITS:
        text = with_paces(text, of_paces.paces(), overwrite=overwrite)
    paced = before.model_copy(update={"paces": reading.settings_from(text).paces})
    taught, stops = _taught(paced, lessons, fixed), recurring_stops(history, recent, before)
    lessons += delay_lessons(history, recent, taught)
    text = with_lessons(text, [each for each in lessons if each.key not in fixed], grade_pairs(log))
    habits: list[HabitOutcome] = []
    if len(recent) >= FEWEST_UNITS:  # a shorter log says nothing for a habit, and nothing against one
        rules = [habit.rule(taught) for habit in habits_in(Coils.of(history, recent, taught), taught)]
        text, habits = with_habits(text, rules, offered, overwrite=overwrite)
    toml = with_preface(text, lessons, history, offered_now(offered, habits), stops)
    settings = reading.settings_from(toml)

    _warn(history, recent, settings, reading.findings)
    learnt = _taught(before, lessons, set()).by_key()
    kept = {each.key: value for each in lessons if (value := settings.by_key()[each.key]) != learnt[each.key]}
    warnings, refusals = reading.findings.warnings(), _refusals(history, settings)
    return Learning(
        settings, toml, warnings, history, lessons, kept, before, of_profiles.trial, refusals, habits, stops
    )


def _recent_units(history: History) -> list[slice]:
    since = history.log.rolled_at[-1] - RECENT
    return history.units[-max(FEWEST_RECENT_UNITS, sum(history.began(unit) >= since for unit in history.units)) :]


def _taught(settings: Settings, lessons: list[Lesson], fixed: set[str]) -> Settings:
    values = settings.values()
    for key, value, _ in lessons:
        section, name = key.split(".")
        if key not in fixed:
            values[section][name] = value
    return Settings.model_validate(values)


def _refusals(history: History, settings: Settings) -> dict[str, list[str]]:
    limits, misfits = profile_limits(settings), _misfits(history.log, settings)
    reasons = (
        [
            *Profile(history.log, unit, settings, history.at_pace).breaches(limits),
            *(why for why, coils in misfits.items() if coils[unit].any()),
        ]
        for unit in history.units
    )
    return {history.name(unit): why for unit, why in zip(history.units, reasons, strict=True) if why}


def _misfits(log: ProductionLog, settings: Settings) -> dict[str, Any]:
    """For each limit on allocation, which coils are past it."""
    limits, numbers = settings.allocation, log.numbers
    reductions, ratios = numbers["slab_width_mm"] - numbers["width_mm"], numbers["thickness_mm"] / numbers["gauge_mm"]
    excesses = {
        "max_width_reduction_mm": reductions - limits.max_width_reduction_mm,
        "max_width_spread_mm": -reductions - limits.max_width_spread_mm,
        "max_reduction_ratio": ratios - limits.max_reduction_ratio,
        "min_reduction_ratio": limits.min_reduction_ratio - ratios,
    }
    found = {f"a slab is past allocation.{name}": excess > TOLERANCE for name, excess in excesses.items()}
    for slab_grade, grade, *_ in grade_pairs(log):
        if (grade_key(slab_grade), grade_key(grade)) not in settings.grade_pairs:
            pairs = zip(log.texts["slab_grade"], log.texts["grade"], strict=True)
            found[f"{slab_grade} is not listed under [grades] for {grade}"] = np.array(
                [each == (slab_grade, grade) for each in pairs]
            )
    return found


def _warn(history: History, recent: list[slice], settings: Settings, findings: Findings) -> None:
    log, units = history.log, history.units
    if history.are_units_guessed:
        kind = "the log has no unit column, so the roll changes were found from the pauses and the width profile"
        mend = "If that is far from what the mill rolled, export the unit's number too."
        findings.warn(
            log.place,
            kind,
            f"{count(len(units), 'unit')} of {len(log.rolled_at) / len(units):.0f} coils on average",
            mend,
        )
    if len(units) < ENOUGH_UNITS:
        kind = f"the log is too short, with {count(len(units), 'unit')}"
        unsure = "the largest steps, km limits, warm-up and roll wear are unsure, and rare grades are missing"
        findings.warn(log.place, kind, unsure, "Learn again from a week or more.")
    lacking = [
        name for name in ("grade", "slab_grade", "slab_width_mm", "thickness_mm", "hardness") if not log.has(name)
    ]
    if lacking:
        mend = (
            "What depends on that is not learnt. If the log has it, name its header under [columns.log] in mill.toml."
        )
        findings.warn(log.place, f"no column is read as {' or '.join(lacking)}", mend=mend)
    later = recent if len(units) - len(recent) >= ENOUGH_UNITS else units[len(units) // 2 :]
    if len(later) >= ENOUGH_UNITS and (drifts := list(_drifts(history, units[: -len(later)][-1000:], later, settings))):
        kind = f"the mill's habits have drifted since {history.began(later[0]):%Y-%m-%d}"
        findings.warn(
            log.place,
            kind,
            "; ".join(drifts),
            f"The limits follow the units from {history.began(recent[0]):%Y-%m-%d} on.",
        )


def _drifts(history: History, earlier: list[slice], later: list[slice], settings: Settings) -> Iterator[str]:
    def habits(unit: slice) -> dict[str, float]:
        needs = Profile(history.log, unit, settings).needs()
        return {
            "a unit's km": needs["unit.max_km"],
            "a unit's slabs": needs["unit.max_slabs"],
            "its largest fall in width": needs["transition.width_drop_mm"],
            "its longest run of one width": needs["unit.same_width_max_km"],
            "the seconds for a coil": float(np.median(history.gaps_s[unit])),
        }

    periods = [[habits(unit) for unit in units] for units in (earlier, later)]
    for name in periods[0][0]:
        was, now = (np.array([each[name] for each in period]) for period in periods)
        error = math.sqrt(was.var() / len(was) + now.var() / len(now))
        shift = abs(np.median(now) - np.median(was))
        if shift > DRIFT_SHARE * np.median(was) and shift > DRIFT_ERRORS * error:
            yield f"{name} went from {np.median(was):.0f} to {np.median(now):.0f}"
