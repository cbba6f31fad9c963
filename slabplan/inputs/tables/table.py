"""A table in a sheet, with its columns made out."""

from dataclasses import dataclass, field

from slabplan.inputs.findings import Place
from slabplan.inputs.grid import Grid, Row
from slabplan.inputs.tables.headers import Match
from slabplan.inputs.tables.vocabulary import Layout


@dataclass
class Table:
    layout: Layout
    grid: Grid
    header: Row
    matches: dict[str, Match]
    carried: dict[int, str]  # the headers that are not ours, by column
    contested: set[str]  # the columns for which there is more than one header
    rows: list[Row]
    ids: dict[int, str] = field(default_factory=dict)  # by row number, closed and faulty rows included

    def place(self, row: Row, name: str) -> Place:
        return self.grid.place(row.number, self.matches[name].index)
