"""A table of a report. Its headers are the names of the input columns and of the JSON's keys."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

from slabplan.model.plan import Strip
from slabplan.model.records import Record, Slab
from slabplan.model.stored import TO_CAST, strip_fields
from slabplan.model.wording import bare


class Tone(Enum):
    """What a line stands for, which a format may show by colour."""

    PLAIN = auto()
    ALTERNATE = auto()  # every other unit
    MILD = auto()  # a warm-up coil, or a late order
    NOTICE = auto()
    CALL = auto()  # someone has to act
    ALARM = auto()
    OUTLOOK = auto()  # not for the mill


class Line(NamedTuple):
    values: dict[str, Any]  # by header
    tone: Tone = Tone.PLAIN
    opens_group: bool = False
    opens_page: bool = False
    is_bold: bool = False


@dataclass
class TableView:
    headers: list[str]
    lines: list[Line]
    key_columns: int = 0  # how many stay in sight when the table is scrolled sideways
    carried: list[str] = field(default_factory=list)  # the planner's own headers, which follow ours
    leading: list[str] = field(default_factory=list)  # those of either kind that come first, in this order
    printed: slice | None = None  # the columns that are printed, if not all
    printed_lines: int | None = None  # how many of the lines are printed, if not all
    widest: dict[str, int] = field(default_factory=dict)  # by header, the letters past which a cell's text is wrapped

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys((*self.leading, *self.headers, *self.carried)))

    @classmethod
    def of_rows(cls, headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> "TableView":
        return cls(list(headers), [Line(dict(zip(headers, row, strict=True))) for row in rows])

    def carry(self, records: Sequence[Record | None], owner: str, but_for: Collection[str] = ()) -> None:
        """Adds the own columns of each line's record, under a longer name where the table already has theirs."""
        taken = {bare(header) for header in [*self.headers, *self.carried]}
        for header in next((record.carried for record in records if record), {}):
            if bare(header) in but_for:
                continue
            name = f"{header} ({owner} file)" if bare(header) in taken else header
            self.carried.append(name)
            for line, record in zip(self.lines, records, strict=True):
                line.values[name] = record.carried.get(header) if record else None


class Section(NamedTuple):
    """A part of a page that is read from top to bottom."""

    title: str
    sentences: Sequence[tuple[str, Tone]] = ()
    tables: Sequence[TableView] = ()  # side by side


def yes(flag: bool) -> str:
    return "yes" if flag else ""


def strip_values(strip: Strip) -> dict[str, Any]:
    return strip_fields(strip) | {"hot": yes(strip.hot)}


def slab_values(slab: Slab) -> dict[str, Any]:
    return {
        "slab_id": slab.slab_id,
        "slab_order_id": slab.order_id,
        "available_at": slab.available_at,
        "slab_grade": slab.grade,
        "slab_width_mm": slab.width_mm,
        "thickness_mm": slab.thickness_mm,
        "weight_t": slab.weight_t,
        TO_CAST: yes(slab.is_to_cast),
    }
