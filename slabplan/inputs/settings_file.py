"""Reads mill.toml as Notepad saves it and as people type it."""

import re
import tomllib
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from pydantic import ValidationError

from slabplan.inputs.cells.dates import parse_moment
from slabplan.inputs.findings import Findings, Place, UnreadableError, nearest, quoted
from slabplan.inputs.formats.decoding import decode
from slabplan.inputs.grid import plain, tidy
from slabplan.inputs.rule_settings import sound_rules
from slabplan.inputs.tables.vocabulary import LAYOUTS
from slabplan.model.settings import Settings, setting_fields

Key = Sequence[str | int]

_TYPED_BY_HAND = str.maketrans("\u00a0\u3000“”„‘’＝，", '  """\'\'=,')
_KEYWORDS = (
    ("plan", "due_dates"),
    ("transition", "gauge_unit"),
    ("input", "date_order"),
    ("replan", "gone_when"),
    ("yard", "layers_from"),
)
_EXAMPLE = 'Write key = value, with text in "quotes", numbers like 24.5 and times like 2026-01-05T06:00:00.'


def parse_settings(file: str, data: bytes, findings: Findings) -> tuple[Settings, Callable[[str, str], Place]]:
    """Faulty settings are reported and left at their defaults, so that the other files can still be checked.

    With them comes a way to find the line of a rule's key, by the rule's name.
    """
    settings_file = _SettingsFile(file, tidy_lines(decode(data).text), findings)
    return settings_file.read(), settings_file.place_in_rule


def as_toml(data: bytes) -> str:
    """A sound file's text, with what was typed loosely made strict."""
    text = decode(data).text
    loose, strict = re.split(r"\r\n|\r|\n", text), _SettingsFile("", tidy_lines(text), Findings()).strict_lines()
    return "\n".join(old if old.strip(" \t") == new else new for old, new in zip(loose, strict, strict=True))


def tidy_lines(text: str) -> str:
    return "\n".join(tidy(line) for line in re.split(r"\r\n|\r|\n", text))


class _SettingsFile:
    def __init__(self, file: str, text: str, findings: Findings) -> None:
        self._file, self._lines, self._findings = file, text.split("\n"), findings
        self._values: dict[str, Any] = {}
        self._rule_names: list[str] = []

    def read(self) -> Settings:
        self.strict_lines()
        self._soften()
        if (tables := self._values.get("rules")) is not None:
            self._values["rules"] = sound_rules(tables, self._rule_place, self._findings)
            names = (
                (table.get("name") for table in tables if isinstance(table, dict)) if isinstance(tables, list) else ()
            )
            self._rule_names = [str(name).strip() for name in names]
        while True:
            try:
                settings = Settings.model_validate(self._values)
            except ValidationError as errors:
                faulty = [self._report(error) for error in errors.errors()]
                self._forget(faulty)
            else:
                self._check_columns(settings)
                return settings

    def strict_lines(self) -> list[str]:
        """A line that is not TOML is tried with plain quotes and spaces, then reported and passed over."""
        lines = list(self._lines)
        for _ in range(2 * len(lines) + 1):
            try:
                self._values = tomllib.loads("\n".join(lines))
                break
            except tomllib.TOMLDecodeError as error:
                found = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", str(error))
                index = int(found[1]) - 1 if found and found[1] else max(i for i, line in enumerate(lines) if line)
                retyped = re.sub(
                    r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d)(?![:\d])", r"\1:00", lines[index].translate(_TYPED_BY_HAND)
                )
                if retyped != lines[index]:
                    lines[index] = retyped
                    continue
                problem = str(error)[: found.start()] if found else str(error)
                twice = "twice" in problem or "overwrite" in problem
                kind = "this is set twice" if twice else f"this cannot be read ({problem.lower()})"
                mend = "Keep one, and keep each [section] in one place." if twice else _EXAMPLE
                if len(lines) == len(self._lines):  # not an error that cutting the file short has made
                    place = Place(self._file, None, f"line {index + 1}")
                    self._findings.fault(place, kind, quoted(self._lines[index]), mend)
                if twice or "=" not in lines[index] or "array" in problem:  # what follows would only mislead
                    del lines[index:]
                else:
                    lines[index] = ""
        return lines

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
                    plan[name] = self._moments(plan[name], zone)
            except UnreadableError as error:
                self._findings.fault(
                    self._place(("plan", name)), f"plan.{name} {error.kind}", quoted(plan.pop(name)), error.mend
                )

    def _moments(self, value: Any, zone: str | None) -> Any:
        if isinstance(value, list):
            return [self._moments(each, zone) for each in value]
        return parse_moment(
            value if isinstance(value, date) else str(value), zone, str(self._section("input").get("date_order"))
        )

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
        shown = "" if isinstance(error["input"], dict) else quoted(error["input"])
        self._findings.fault(
            self._place(key), f"{name} cannot be so", shown, f"{mend[0].upper()}{mend[1:].rstrip('.')}."
        )
        return key

    def _forget(self, keys: list[Key]) -> None:
        """Takes out each faulty setting, or its whole section where that is not one table of keys."""
        for section, *rest in keys:
            values = self._values.get(str(section))
            if rest and isinstance(values, dict):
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

    def place_in_rule(self, name: str, key: str) -> Place:
        return self._rule_place(self._rule_names.index(name), key) if name in self._rule_names else Place(self._file)

    def _rule_place(self, index: int = 0, key: str = "") -> Place:
        return self._place(("rules", f"#{index}", key))

    def _place(self, key: Key) -> Place:
        """The line that sets the longest start of this key. The third of the [[rules]] has the key rules, #2."""
        wanted = [part for part in key if isinstance(part, str)]
        section: list[str] = []
        best, depth, rule = None, 0, -1
        for number, line in enumerate(self._lines, start=1):
            if heading := re.match(r"\[\[?([^\[\],]+)\]\]?\s*(#|$)", line):
                path = section = _key_parts(heading[1])
                if section[:1] == ["rules"]:
                    rule += len(section) == 1
                    section.insert(1, f"#{rule}")
            elif "=" in line and not line.startswith("#"):
                path = section + _key_parts(line.partition("=")[0])
            else:
                continue
            shared = min(len(path), len(wanted))
            if shared > depth and path[:shared] == wanted[:shared]:
                best, depth = f"line {number}", shared
        return Place(self._file, None, best)


def _key_parts(text: str) -> list[str]:
    return ["".join(groups) for groups in re.findall(r""""([^"]*)"|'([^']*)'|([^\s."']+)""", text)]


def _spelling_mend(key: Key) -> str:
    if key[0] == "columns":
        return 'Put it under [columns.orders], [columns.slabs] or [columns.plan], like weight_t = "your header".'
    known = [name.split(".") for name in setting_fields() if "." in name]
    if len(key) == 1 and (section := nearest(str(key[0]), Settings.model_fields, 0.75)):
        return f"Did you mean [{section}]?"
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
