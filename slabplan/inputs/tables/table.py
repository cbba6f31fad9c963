"""A table in a sheet, with its columns made out."""

from dataclasses import dataclass, field
from itertools import islice

from slabplan.inputs.cells.weeks import Week
from slabplan.inputs.findings import Place
from slabplan.inputs.grid import Cell, Grid, Row
from slabplan.inputs.tables.naming.matching import Match
from slabplan.inputs.tables.naming.vocabulary import Layout

NOTHING = {"", "-", "–", "—", "NULL", "null"}
_SAMPLED = 50


@dataclass
class Table:
    layout: Layout
    grid: Grid
    header: Row
    matches: dict[str, Match]
    carried: dict[int, str]  # the headers that are not ours, by column
    rows: list[Row]
    contested: set[str] = field(default_factory=set)  # the columns for which there is more than one header
    further: dict[str, list[Match]] = field(default_factory=dict)  # where a column is spread over several
    rule_columns: list[Match] = field(default_factory=list)  # the carried ones that the mill's own rules read
    unit_columns: dict[str, int] = field(default_factory=dict)  # where a column's unit is given row by row
    ids: dict[int, str] = field(default_factory=dict)  # by row number, closed and faulty rows included
    due_weeks: dict[int, Week] = field(default_factory=dict)  # by row number
    delivery_of: dict[str, str] = field(default_factory=dict)  # the ids with a schedule line, and each without it

    def place(self, row: Row, name: str) -> Place:
        return self.grid.place(row.number, self.matches[name].index)

    def column(self, index: int) -> list[Cell]:
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def sample(self, index: int) -> list[Cell]:
        """A column's first different cells that are not blank."""
        return list(islice((cell for cell in dict.fromkeys(self.column(index)) if cell not in NOTHING), _SAMPLED))

    def matched_indexes(self) -> set[int]:
        return {each.index for name in self.matches for each in self.parts(name)}

    def unmatched(self) -> dict[int, str]:
        """The headers that name none of our columns."""
        matched = self.matched_indexes()
        return {index: str(cell) for index, cell in enumerate(self.header.cells) if index not in matched}

    def parts(self, name: str) -> list[Match]:
        return [self.matches[name], *self.further.get(name, ())]
