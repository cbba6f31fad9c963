"""One text of settings, as Notepad saves it and as people type it: mill.toml, a scenario or an option."""

import json
import re
import tomllib
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from slabplan.inputs.findings import Findings, Place, quoted
from slabplan.inputs.formats.decoding import decode
from slabplan.inputs.grid import tidy
from slabplan.model.sections import MOST_NESTING

Key = Sequence[str | int]
_TYPED_BY_HAND = str.maketrans("\u00a0\u3000“”„‘’＝，", '  """\'\'=,')
OPTION = "--set"
_EXAMPLE = 'Write key = value, with text in "quotes", numbers like 24.5 and times like 2026-01-05T06:00:00.'
_TEXT_OR_COMMENT = r'''"""(?:\\[\s\S]|[^\\])*?"{3,5}|'{3}[\s\S]*?'{3,5}|"(?:\\.|[^"\\\n])*"?|'[^'\n]*'?|#.*'''
#: Python refuses to read or print a number of some thousand digits.
_MOST_DIGITS = 400


class SettingsText:
    """`values` holds all that could be parsed."""

    def __init__(self, file: str, text: str, findings: Findings) -> None:
        self._file, self._findings = file, findings
        self._lines = [tidy(line) for line in re.split(r"\r\n|\r|\n", text)]
        self.values: dict[str, Any] = {}
        self._lost_lines: set[int] = set()  # by number
        self.strict_lines = self._parse()

    @classmethod
    def of_option(cls, assignment: str, findings: Findings) -> "SettingsText":
        """From `section.key=value`. Text needs no quotes, and neither does a rule's name in `rules.NAME.key`."""
        key, has_value, value = (part.strip() for part in assignment.partition("="))
        if not _is_a_value(value):
            value = value if value.startswith(("[", "{")) else json.dumps(value, ensure_ascii=False)
        if rule := re.fullmatch(r"""rules\.["']?(.+?)["']?\.(\w+)""", key):
            text = f"[[rules]]\nname = {json.dumps(rule[1], ensure_ascii=False)}\n{rule[2]} = {value}"
        else:
            text = f"{key} = {value}" if has_value else key
        return cls(f"{OPTION} {assignment}", text, findings)

    def rule_names(self) -> list[str]:
        return names_of(self.values.get("rules"))

    def torn_tables(self, section: str) -> list[int]:
        """The indexes of those rules or paces that have lost a line to a fault."""
        tables = self.values.get(section)
        indexes = range(len(tables) if isinstance(tables, list) and self._lost_lines else 0)
        return [index for index in indexes if self.may_have_lost(section, f"#{index}")]

    def may_have_lost(self, *key: str) -> bool:
        """Whether a line that sets some of it was passed over, or cut off."""
        return any(path[: len(key)] == list(key) for path in self._lost_paths)

    @cached_property
    def _lost_paths(self) -> list[list[str]]:
        return [path for number, path in self._paths() if number in self._lost_lines] if self._lost_lines else []

    def _at(self, line: int | None) -> Place:
        return Place(self._file, None, f"line {line}" if line and not self._file.startswith(OPTION) else None)

    def _parse(self) -> list[str]:
        """A line that is not TOML is tried with plain quotes and spaces, then reported and passed over."""
        lines = list(self._lines)
        for read_as in (lines, map(_retyped, lines)):
            if excess := _first_excess("\n".join(read_as)):
                index, kind, mend = excess
                self._findings.fault(self._at(index + 1), kind, quoted(lines[index]), mend)
                self._cut(lines, index)
        for _ in range(2 * len(lines) + 1):
            try:
                self.values = tomllib.loads("\n".join(lines))
                break
            except tomllib.TOMLDecodeError as error:
                found = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", str(error))
                index = int(found[1]) - 1 if found and found[1] else max(i for i, line in enumerate(lines) if line)
                if (retyped := _retyped(lines[index])) != lines[index]:
                    lines[index] = retyped
                    continue
                problem = str(error)[: found.start()] if found else str(error)
                twice = "twice" in problem or "overwrite" in problem
                kind = "this is set twice" if twice else f"this cannot be read ({problem.lower()})"
                mend = _mend_for(lines[index], twice=twice)
                if len(lines) == len(self._lines):  # not an error that cutting the file short has made
                    place = self._at(index + 1)
                    self._findings.fault(place, kind, quoted(self._lines[index]), mend)
                if twice or not _stands_alone(lines[: index + 1]):  # what follows would only mislead
                    self._cut(lines, index)
                else:
                    lines[index] = ""
                    self._lost_lines.add(index + 1)
        return lines

    def _cut(self, lines: list[str], index: int) -> None:
        self._lost_lines.update(range(index + 1, len(lines) + 1))
        del lines[index:]

    def place(self, key: Key) -> tuple[int, Place]:
        """The longest start of this key that a line sets, and that line. The third rule has the key rules, #2."""
        wanted = [part for part in key if isinstance(part, str)]
        best, depth = None, 0
        for number, path in self._paths():
            shared = min(len(path), len(wanted))
            if shared > depth and path[:shared] == wanted[:shared]:
                best, depth = number, shared
        return depth, self._at(best)

    def _paths(self) -> Iterator[tuple[int, list[str]]]:
        """Each line's number, and in full the heading or key that it belongs to."""
        section: list[str] = []
        path = section
        counts = {"rules": -1, "paces": -1}
        for number, line in enumerate(self._lines, start=1):
            if heading := re.match(r"\[\[?([^\[\],]+)\]\]?\s*(#|$)", line):
                path = section = _key_parts(heading[1])
                if section and section[0] in counts:
                    counts[section[0]] += len(section) == 1
                    section.insert(1, f"#{counts[section[0]]}")
            elif "=" in line and not line.startswith("#"):
                path = section + _key_parts(line.partition("=")[0])
            yield number, path


def names_of(rules: Any) -> list[str]:
    """One for each entry, even for one that is no table."""
    tables = rules if isinstance(rules, list) else []
    return [str(each.get("name")).strip() if isinstance(each, dict) else "" for each in tables]


def _is_a_value(text: str) -> bool:
    """One that is past a limit counts, so that it is refused for that."""
    try:
        return bool(_first_excess(f"value = {text}") or tomllib.loads(f"value = {text}"))
    except tomllib.TOMLDecodeError:
        return False


def _first_excess(text: str) -> tuple[int, str, str] | None:
    """The index of the first line that the parser could not bear, with what is wrong and its mend."""
    opened: list[tuple[int, bool]] = []  # for each bracket, the depth within it and whether keys stand there
    depth, is_in_key = 0, True
    for found in re.finditer(rf"{_TEXT_OR_COMMENT}|\w+|[][{{}}.,=\n]", text):
        token = found[0]
        if token in ("[", "{"):
            depth, is_in_key = depth + 1, is_in_key or token == "{"
            opened.append((depth, is_in_key))
        elif token in ("]", "}"):
            del opened[-1:]
        elif token == "," or (token == "\n" and not opened):
            depth, is_in_key = opened[-1] if opened else (0, True)
        elif token in (".", "="):
            depth, is_in_key = depth + (token == "." and is_in_key), token == "." and is_in_key
        if depth > MOST_NESTING:
            fault = "this is nested too deeply", f"The limit is {MOST_NESTING} lists and tables within one another."
        elif token[0].isdigit() and len(token) > _MOST_DIGITS:
            fault = f"a number has more than {_MOST_DIGITS} digits", "Write a smaller one."
        else:
            continue
        return text.count("\n", 0, found.start()), *fault
    return None


def _retyped(line: str) -> str:
    """TOML needs a time's seconds, and has no hour 24. In quotes, that is read as any other date is."""

    def strict(found: re.Match[str]) -> str:
        if not found["hour"]:
            return found[0]
        return (
            f'"{found[0]}"'
            if int(found["hour"]) >= 24
            else f"{found['minute']}{found['seconds'] or ':00'}{found['zone']}"
        )

    moment = r"(?P<minute>\d{4}-\d\d-\d\d[Tt ](?P<hour>\d\d):\d\d)(?P<seconds>:[\d.]+)?(?P<zone>[Zz]|[+-][\d:]+|)"
    return re.sub(f"{_TEXT_OR_COMMENT}|{moment}", strict, line.translate(_TYPED_BY_HAND))


def _stands_alone(lines: list[str]) -> bool:
    """Whether the last of these can be left out: it is a whole setting, or one period in a list of several lines."""
    if "=" not in lines[-1]:
        return _has_bare_time(lines[-1]) and _is_closed(lines[-1]) and not _is_closed("\n".join(lines))
    return _is_closed("\n".join(lines))


def _is_closed(text: str) -> bool:
    unquoted = re.sub(_TEXT_OR_COMMENT, "", text)
    return unquoted.count("[") == unquoted.count("]") and unquoted.count("{") == unquoted.count("}")


def _has_bare_time(line: str) -> bool:
    """A time of day that is neither in quotes nor part of a date."""
    return bool(re.search(r"(?<![\d:])(?<!-\d\d[Tt ])\d\d?:\d\d", re.sub(_TEXT_OR_COMMENT, "", line)))


def _mend_for(line: str, *, twice: bool) -> str:
    if twice and re.match(r"\[rules\]|(name|kind)\s*=", line):
        return "Head each rule [[rules]], with two brackets on each side."
    if twice and re.match(r"\[paces\]|seconds\s*=", line):
        return "Head each pace [[paces]], with two brackets on each side."
    if _has_bare_time(line):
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
