"""What reading the files turned up. All of it is collected first, so that one run lists every fault."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Literal, NamedTuple

from slabplan.model.wording import printable

Level = Literal["fault", "warning", "note"]

#: How many places are shown for each kind of finding.
SHOWN = 4


class Place(NamedTuple):
    file: str
    sheet: str | None = None
    cell: str | None = None  # an address such as B7, or a line of mill.toml

    @property
    def row(self) -> int | None:
        found = re.fullmatch(r"(?:row |cell [A-Z]+)(\d+)", self.cell or "")
        return int(found[1]) if found else None

    def __str__(self) -> str:
        return ", ".join(part for part in (self.file, self.sheet and f"sheet {self.sheet}", self.cell) if part)


@dataclass(frozen=True, slots=True)
class Finding:
    """Findings of one file with the same `kind` and `mend` are shown together."""

    level: Level
    place: Place
    kind: str
    detail: str = ""  # the value, and what else differs from place to place
    mend: str = ""


@dataclass
class Findings:
    items: list[Finding] = field(default_factory=list)

    def fault(self, place: Place, kind: str, detail: str = "", mend: str = "") -> None:
        """Something that would make a plan wrong."""
        self.items.append(Finding("fault", place, kind, detail, mend))

    def warn(self, place: Place, kind: str, detail: str = "", mend: str = "") -> None:
        """Something odd, or that will spoil the plan."""
        self.items.append(Finding("warning", place, kind, detail, mend))

    def note(self, place: Place, kind: str, detail: str = "") -> None:
        """Something that was skipped or converted."""
        self.items.append(Finding("note", place, kind, detail))

    def of(self, *levels: Level) -> list[Finding]:
        return [finding for finding in self.items if finding.level in levels]

    def warnings(self) -> tuple[str, ...]:
        return tuple(grouped(self.of("warning")))

    def raise_faults(self) -> None:
        if faults := self.of("fault"):
            raise InputError(faults)


class InputError(Exception):
    """The files have faults. The message lists them all, each with its place, value and mend."""

    def __init__(self, faults: Sequence[Finding]) -> None:
        super().__init__("\n".join(grouped(faults)))
        self._faults = faults

    def __reduce__(self) -> tuple[object, ...]:
        """So that it can pass from one process to another."""
        return type(self), (self._faults,)


class UnreadableError(Exception):
    """A file or a value cannot be read at all."""

    def __init__(self, kind: str, mend: str) -> None:
        super().__init__(f"{kind}. {mend}")
        self.kind, self.mend = kind, mend


def grouped(findings: Iterable[Finding]) -> list[str]:
    """One paragraph for each kind, with its count and its first few places."""
    groups: dict[tuple[Place, str, str], list[Finding]] = defaultdict(list)
    for finding in findings:
        groups[finding.place._replace(cell=None), finding.kind, finding.mend].append(finding)
    paragraphs = []
    for (place, kind, mend), members in groups.items():
        if len(members) == 1:
            detail = members[0].detail and f": {members[0].detail}"
            lines = [f"{members[0].place}: {kind}{detail}. {mend}".rstrip()]
        else:
            lines = [f"{place}: {kind} ({len(members):,} times). {mend}".rstrip()]
            lines += ["  " + ": ".join(filter(None, (each.place.cell, each.detail))) for each in members[:SHOWN]]
            if len(members) > SHOWN:
                lines.append(f"  and {len(members) - SHOWN:,} more")
        paragraphs.append("\n".join(map(printable, lines)))
    return paragraphs


def quoted(value: object) -> str:
    text = as_written(value)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def as_written(value: object, levels: int = 10) -> str:
    """Lists and tables as mill.toml has them, since Python would spell out the types of what they hold."""

    def entry(each: object) -> str:
        return "..." if not levels else f"'{each}'" if isinstance(each, str) else as_written(each, levels - 1)

    if isinstance(value, list | tuple) and not hasattr(value, "_fields"):  # a broken cell has words of its own
        return f"[{', '.join(map(entry, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {entry(each)}" for key, each in value.items()) + "}"
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def nearest(word: str, choices: Iterable[str], likeness: float = 0.6) -> str | None:
    by_case = {choice.casefold(): choice for choice in choices}
    return next((by_case[match] for match in get_close_matches(word.casefold(), by_case, 1, likeness)), None)
