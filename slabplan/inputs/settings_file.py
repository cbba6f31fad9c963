"""Checks mill.toml, with whatever is laid over it, and makes the Settings."""

from collections.abc import Callable, Iterable, Sequence
from copy import deepcopy
from datetime import date
from functools import partial, reduce
from typing import Any

from pydantic import ValidationError

from slabplan.inputs.cells.dates import parse_moment
from slabplan.inputs.findings import Findings, Place, UnreadableError, nearest, quoted
from slabplan.inputs.grid import plain
from slabplan.inputs.rule_settings import sound_paces, sound_rules
from slabplan.inputs.settings_text import Key, SettingsText, names_of
from slabplan.inputs.tables.naming.log_vocabulary import LAYOUTS
from slabplan.model.problem import Problem
from slabplan.model.settings import Settings, setting_fields
from slabplan.model.stakes import MEND, excessive_stake

_KEYWORDS = (
    ("plan", "due_dates"),
    ("transition", "gauge_unit"),
    ("input", "date_order"),
    ("replan", "gone_when"),
    ("yard", "layers_from"),
)


class SettingsReader:
    """Each of the `layers` overrides those before it, key by key. Rules of the same name are one rule."""

    def __init__(self, layers: Sequence[SettingsText], findings: Findings) -> None:
        self._layers, self._findings = layers, findings
        self._values: dict[str, Any] = reduce(_merged, (deepcopy(layer.values) for layer in layers), {})

    def read(self) -> Settings:
        """Faulty settings are reported and left at their defaults, so that the other files can still be checked."""
        self._soften()
        rules = self._values.pop("rules", [])
        self._values["paces"] = sound_paces(
            self._values.get("paces", []), self.place_in_pace, self._torn_paces(), self._findings
        )
        given_shifts = self._section("calendar").get("shifts")
        are_shifts_torn = any(layer.may_have_lost("calendar", "shifts") for layer in self._layers)
        if are_shifts_torn:
            self._section("calendar").pop("stops", None)  # they may name the shifts
        settings = self._sound_settings()
        shifts = (
            None if are_shifts_torn or (given_shifts and not settings.calendar.shifts) else settings.calendar.shifts
        )
        self._check_columns(settings)
        place, torn = partial(self._rule_place, rules), self._torn_rules(rules)
        return settings.with_rules(sound_rules(rules, shifts, place, torn, self._findings))

    def _torn_rules(self, tables: Any) -> set[int]:
        names = {layer.rule_names()[index] for layer in self._layers for index in layer.torn_tables("rules")}
        return {index for index, name in enumerate(names_of(tables)) if name in names}

    def _torn_paces(self) -> list[int]:
        return next((layer.torn_tables("paces") for layer in reversed(self._layers) if "paces" in layer.values), [])

    def _sound_settings(self) -> Settings:
        while True:
            try:
                return Settings.model_validate(self._values)
            except ValidationError as errors:
                self._forget([self._report(error) for error in errors.errors()])

    def _section(self, name: str) -> dict[str, Any]:
        section = self._values.get(name)
        return section if isinstance(section, dict) else {}

    def _soften(self) -> None:
        """Accepts keywords in any case, and dates in quotes or with an offset."""
        for section, name in _KEYWORDS:
            if isinstance(word := self._section(section).get(name), str):
                self._section(section)[name] = plain(word).strip(" .")
        plan = self._section("plan")
        try:
            zone = Settings.model_validate({"plan": {"timezone": plan.get("timezone")}}).plan.timezone
        except ValidationError:
            zone = None  # reported with the other settings
        for name in ("start", "downtime"):
            try:
                if name in plan:
                    plan[name] = self._moments(name, plan[name], zone)
            except UnreadableError:
                del plan[name]

    def _moments(self, name: str, value: Any, zone: str | None) -> Any:
        """It reports the first that cannot be read, and then raises."""
        if isinstance(value, list):
            return [self._moments(name, each, zone) for each in value]
        try:
            date_order = str(self._section("input").get("date_order"))
            return parse_moment(value if isinstance(value, date) else str(value), zone, date_order)
        except UnreadableError as error:
            self._findings.fault(self._place(("plan", name)), f"plan.{name} {error.kind}", quoted(value), error.mend)
            raise

    def _report(self, error: Any) -> Key:
        key: Key = error["loc"]
        name = ".".join(part for part in key if isinstance(part, str))
        if error["type"] == "extra_forbidden":
            self._findings.fault(self._place(key), f"there is no setting {name}", mend=_spelling_mend(key))
            return key
        mend = error["msg"].removeprefix("Value error, ").replace("Input should", "It should")
        about = setting_fields().get(".".join(map(str, key[:2])))
        if about and error["type"] in ("missing", "too_long", "tuple_type"):
            mend = f"Write a list in square brackets. {about.description}"
        elif error["type"] in ("dict_type", "model_type"):
            mend = 'Write it like "A" = { "B" = 2 }' if key[0] == "grades" else f"Write [{name}] on a line of its own"
        shown = "" if isinstance(error["input"], dict) or key[0] == "calendar" else quoted(error["input"])
        self._findings.fault(
            self._place(key), f"{name} cannot be so", shown, f"{mend[0].upper()}{mend[1:].rstrip('.')}."
        )
        return key

    def _forget(self, keys: list[Key]) -> None:
        """Takes out each faulty setting, or its whole section where that is not one table of keys."""
        for section, *rest in keys:
            values = self._values.get(str(section))
            if rest and isinstance(values, dict):
                if (section, rest[0]) == ("calendar", "shifts"):  # the stops may name them
                    values.pop("stops", None)
                values.pop(rest[0], None)
            else:
                self._values.pop(str(section), None)

    def _check_columns(self, settings: Settings) -> None:
        for role, layout in LAYOUTS.items():
            names = [column.name for column in layout.columns]
            for name in getattr(settings.columns, role):
                if name not in names:
                    like = nearest(name, names)
                    mend = f"Did you mean {like}?" if like else f'Write column = "your header", for {", ".join(names)}.'
                    self._findings.fault(
                        self._place(("columns", role, name)), f"{role} have no column {name}", mend=mend
                    )

    def place_of(self, key: str) -> Place:
        return self._place(key.split("."))

    def place_in_rule(self, name: str, key: str) -> Place:
        layers = [layer for layer in self._layers if name in layer.rule_names()]
        return _deepest(layer.place(("rules", f"#{layer.rule_names().index(name)}", key)) for layer in layers)

    def place_in_pace(self, index: int = 0, key: str = "") -> Place:
        """The last layer that has any paces has them all."""
        layers = [layer for layer in self._layers if "paces" in layer.values]
        return _deepest(layer.place(("paces", f"#{index}", key)) for layer in layers[-1:])

    def _rule_place(self, tables: Any, index: int | None = None, key: str = "") -> Place:
        if index is None or len(self._layers) == 1:
            return self._place(("rules", f"#{index or 0}", key))
        return self.place_in_rule(str(tables[index].get("name")).strip(), key)

    def _place(self, key: Key) -> Place:
        return _deepest(layer.place(key) for layer in self._layers)


def check_prices(
    problem: Problem, place_of: Callable[[str], Place], place_in_rule: Callable[[str, str], Place], findings: Findings
) -> None:
    """Only the orders and the slabs tell what the prices come to."""
    if stake := excessive_stake(problem):
        place = place_in_rule(stake.rule, stake.key) if stake.rule else place_of(stake.key)
        findings.fault(place, "the prices are too large", str(stake), MEND)


def _deepest(places: Iterable[tuple[int, Place]]) -> Place:
    """Of equals, the last layer's."""
    return max(reversed(list(places)), key=lambda each: each[0], default=(0, Place("mill.toml")))[1]


def _merged(under: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    for key, value in over.items():
        old = under.get(key)
        if key == "shifts" and isinstance(old, dict) and isinstance(value, dict) and value.keys() - old.keys():
            under[key] = value  # shifts with other names are another pattern, and no addition to this one
        elif isinstance(old, dict) and isinstance(value, dict):
            _merged(old, value)
        elif key == "rules" and isinstance(old, list) and isinstance(value, list):
            for table in value:
                named = [
                    each
                    for each in old
                    if isinstance(each, dict) and isinstance(table, dict) and each.get("name") == table.get("name")
                ]
                named[0].update(table) if named else old.append(table)
        else:
            under[key] = value
    return under


def _spelling_mend(key: Key) -> str:
    if key[0] == "columns":
        return 'Put it under [columns.orders], [columns.slabs] or [columns.plan], like weight_t = "your header".'
    known = [name.split(".") for name in setting_fields() if "." in name]
    if len(key) == 1 and (section := nearest(str(key[0]), Settings.model_fields, 0.75)):
        return f"Did you mean [[{section}]]?" if section in ("rules", "paces") else f"Did you mean [{section}]?"
    if homes := [f"[{section}]" for section, name in known if name == key[-1]]:
        return f"It belongs under {' or '.join(homes)}."
    if like := nearest(str(key[-1]), (name for section, name in known if section == key[0])):
        return f"Did you mean {like}?"
    like = nearest(str(key[-1]), (name for _, name in known))
    home = next((section for section, name in known if name == like), None)
    return (
        f"Did you mean {like}, under [{home}]?"
        if like
        else "Delete it; slabplan init writes a file with every setting."
    )
