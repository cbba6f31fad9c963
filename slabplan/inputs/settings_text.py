"""One text of settings, as Notepad saves it and as people type it: mill.toml, a scenario or an option."""

import json
import re
import tomllib
from collections.abc import Sequence
from typing import Any

from slabplan.inputs.findings import Findings, Place, quoted
from slabplan.inputs.formats.decoding import decode
from slabplan.inputs.grid import tidy

Key = Sequence[str | int]
_TYPED_BY_HAND = str.maketrans("\u00a0\u3000“”„‘’＝，", '  """\'\'=,')
OPTION = "--set"
_EXAMPLE = 'Write key = value, with text in "quotes", numbers like 24.5 and times like 2026-01-05T06:00:00.'


class SettingsText:
    """`values` holds all that could be parsed."""

    def __init__(self, file: str, text: str, findings: Findings) -> None:
        self._file, self._findings = file, findings
        self._lines = [tidy(line) for line in re.split(r"\r\n|\r|\n", text)]
        self.values: dict[str, Any] = {}
        self.strict_lines = self._parse()

    @classmethod
    def of_option(cls, assignment: str, findings: Findings) -> "SettingsText":
        """From `section.key=value`. Text needs no quotes, and neither does a rule's name in `rules.NAME.key`."""
        key, has_value, value = (part.strip() for part in assignment.partition("="))
        try:
            tomllib.loads(f"value = {value}")
        except tomllib.TOMLDecodeError:
            value = value if value.startswith(("[", "{")) else json.dumps(value, ensure_ascii=False)
        if rule := re.fullmatch(r"""rules\.["']?(.+?)["']?\.(\w+)""", key):
            text = f"[[rules]]\nname = {json.dumps(rule[1], ensure_ascii=False)}\n{rule[2]} = {value}"
        else:
            text = f"{key} = {value}" if has_value else key
        return cls(f"{OPTION} {assignment}", text, findings)

    def rule_names(self) -> list[str]:
        tables = self.values.get("rules")
        return (
            [str(each.get("name")).strip() for each in tables if isinstance(each, dict)]
            if isinstance(tables, list)
            else []
        )

    def _at(self, line: int | None) -> Place:
        return Place(self._file, None, f"line {line}" if line and not self._file.startswith(OPTION) else None)

    def _parse(self) -> list[str]:
        """A line that is not TOML is tried with plain quotes and spaces, then reported and passed over."""
        lines = list(self._lines)
        for _ in range(2 * len(lines) + 1):
            try:
                self.values = tomllib.loads("\n".join(lines))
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
                mend = _mend_for(lines[index], twice=twice)
                if len(lines) == len(self._lines):  # not an error that cutting the file short has made
                    place = self._at(index + 1)
                    self._findings.fault(place, kind, quoted(self._lines[index]), mend)
                if twice or "=" not in lines[index] or "array" in problem:  # what follows would only mislead
                    del lines[index:]
                else:
                    lines[index] = ""
        return lines

    def place(self, key: Key) -> tuple[int, Place]:
        """The longest start of this key that a line sets, and that line. The third rule has the key rules, #2."""
        wanted = [part for part in key if isinstance(part, str)]
        section: list[str] = []
        best, depth, counts = None, 0, {"rules": -1, "paces": -1}
        for number, line in enumerate(self._lines, start=1):
            if heading := re.match(r"\[\[?([^\[\],]+)\]\]?\s*(#|$)", line):
                path = section = _key_parts(heading[1])
                if section and section[0] in counts:
                    counts[section[0]] += len(section) == 1
                    section.insert(1, f"#{counts[section[0]]}")
            elif "=" in line and not line.startswith("#"):
                path = section + _key_parts(line.partition("=")[0])
            else:
                continue
            shared = min(len(path), len(wanted))
            if shared > depth and path[:shared] == wanted[:shared]:
                best, depth = number, shared
        return depth, self._at(best)


def _mend_for(line: str, *, twice: bool) -> str:
    if twice and re.match(r"\[rules\]|(name|kind)\s*=", line):
        return "Head each rule [[rules]], with two brackets on each side."
    if twice and re.match(r"\[paces\]|seconds\s*=", line):
        return "Head each pace [[paces]], with two brackets on each side."
    if re.search(r"=[\s\[]*(\w{3}\W+)*\d\d?:\d\d", line):
        return 'Put a time of day or a period in quotes, like "06:00" or "Tue 06:00-14:00".'
    if twice:
        return "Keep one, and keep each [section] in one place."
    return "Write a decimal with a point, like 24.5." if re.search(r"=\s*-?\d+,\d", line) else _EXAMPLE


def as_toml(data: bytes) -> str:
    """A sound file's text, with what was typed loosely made strict."""
    text = decode(data).text
    loose, strict = re.split(r"\r\n|\r|\n", text), SettingsText("", text, Findings()).strict_lines
    return "\n".join(old if old.strip(" \t") == new else new for old, new in zip(loose, strict, strict=True))


def _key_parts(text: str) -> list[str]:
    return ["".join(groups) for groups in re.findall(r""""([^"]*)"|'([^']*)'|([^\s."']+)""", text)]
