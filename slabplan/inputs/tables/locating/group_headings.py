"""The rows that name a group of orders or slabs, such as "North Works (2)", with its tonnes or without."""

import re
from bisect import bisect_left
from itertools import accumulate

from slabplan.inputs.findings import Findings, quoted
from slabplan.inputs.grid import Cell, Row, plain
from slabplan.inputs.tables.locating.labels import IdForms, is_wording
from slabplan.inputs.tables.locating.totals import ROUNDING, weight_in
from slabplan.inputs.tables.naming.vocabulary import ORDERS, SLABS
from slabplan.inputs.tables.table import Table

#: The id, the two sizes and the weight.
_COLUMNS = {
    ORDERS: ("order_id", "width_mm", "gauge_mm", "quantity_t"),
    SLABS: ("slab_id", "width_mm", "thickness_mm", "weight_t"),
}
_COUNTED = re.compile(r".*\(\d+\)")
_NOT_TO_ROLL = re.compile(
    r"\b(hold|held|blocked|closed|cancell?ed|completed?|delivered|rejected|scrap(ped)?|do not|gesperrt|storniert"
    r"|erledigt|abgeschlossen)\b|封锁|冻结|取消|关闭"
)


def without_group_headings(table: Table, findings: Findings) -> list[Row]:
    """A row that may as well be a record with blanks is kept, and so becomes a fault."""
    if table.layout not in _COLUMNS or not set(table.layout.needed) <= set(table.matches):
        return table.rows
    groups = _Groups(table)
    headings = groups.headings() if groups.labels else {}
    for at, is_plain in sorted(headings.items()):
        place, label = table.grid.place(table.rows[at].number), groups.labels[at]
        if is_plain:
            findings.note(place, "a row that names a group is skipped", quoted(label))
        else:
            kind = "a row with no sizes sums the rows under it, and is skipped as their heading"
            findings.warn(place, kind, quoted(label), "If it is no heading, fill in its grade and sizes.")
        if _NOT_TO_ROLL.search(plain(str(label))):
            kind = f"the {table.layout.role} of this group are read like any others"
            findings.warn(place, kind, quoted(label), "If they must not be rolled, delete them or put them on hold.")
    return [row for at, row in enumerate(table.rows) if at not in headings]


class _Groups:
    """Rows are known by their place in `table.rows`."""

    def __init__(self, table: Table) -> None:
        self._table, self._rows = table, table.rows
        self._id, *self._sizes, self._weight = (table.matches[name].index for name in _COLUMNS[table.layout])
        self._grade, self._summed = table.matches["grade"].index, table.matches[_COLUMNS[table.layout][-1]]
        self._sizeless = [at for at, row in enumerate(self._rows) if self._is_sizeless(row)]
        self.labels = {at: label for at in self._sizeless if (label := self._label(self._rows[at])) != ""}

    def headings(self) -> dict[int, bool]:
        """Each with whether its label alone shows that it is one."""
        sizeless = set(self._sizeless)
        records = [at for at in range(len(self._rows)) if at not in sizeless]
        ids = IdForms(self._rows[at].at(self._id) for at in records)
        named = {at for at in self.labels if self._is_plainly_a_name(at, ids, records)}
        bare = [at for at in named if self._rows[at].at(self._weight) == ""] if records else []
        sums = self._sums(sizeless)
        sums = {at: rows for at, rows in sums.items() if at in named or self._rows[at].at(self._grade) == ""}
        proven = {at for at, rows in sums.items() if at in named or rows > 1}
        # A label like an id, over one row of the same weight, is a heading only in a table that opens with one.
        if proven and 0 in sums:
            proven |= {at for at, rows in sums.items() if rows > 0}
        return {at: at in named for at in (*bare, *proven)}

    def _is_sizeless(self, row: Row) -> bool:
        """A heading that counts its rows may add up their sizes too."""
        if row.at(self._sizes[0]) == "":
            return all(row.at(index) == "" for index in self._sizes)
        return row.at(self._grade) == "" and bool(_COUNTED.fullmatch(str(row.at(self._id))))

    def _label(self, row: Row) -> Cell:
        """One with tonnes and no id is left to the search for totals."""
        is_bare = row.at(self._weight) == ""
        return row.at(self._grade) if row.at(self._id) == "" and is_bare else row.at(self._id)

    def _is_plainly_a_name(self, at: int, ids: IdForms, records: list[int]) -> bool:
        row, label, following = self._rows[at], self.labels[at], bisect_left(records, at)
        below = self._rows[records[following]] if following < len(records) else Row(0, [])
        if label == below.at(self._id):  # an order's own row, over those of its lines
            return "order_line" in self._table.matches and row.at(self._table.matches["order_line"].index) == ""
        if label in below.cells and type(label) is str and not label.isdigit():  # what the rows are grouped by
            return True
        has_grade_too = "" not in (row.at(self._id), row.at(self._grade))
        is_merged = (row.number, self._id) in self._table.grid.spans
        return not has_grade_too and (is_merged or (is_wording(label) and not ids.could_have(label)))

    def _sums(self, sizeless: set[int]) -> dict[int, int]:
        """The labelled rows whose weight is that of a run of records: how many lie under it, or 0 if they lie above."""
        sums: dict[int, int] = {}
        edges = [0, *self._sizeless, len(self._rows)]
        counts = [0, *accumulate(at not in sizeless for at in range(len(self._rows)))]
        for mark in ".,":
            weights = [weight_in(row, self._summed, mark) for row in self._rows]
            above = [0, *accumulate(0 if at in sizeless else weight for at, weight in enumerate(weights))]
            ends = sorted((above[at], at) for at in edges)
            for at in (at for at in self.labels if weights[at]):
                for sign in (-1, 1):
                    wanted = above[at] + sign * weights[at]
                    total, end = ends[min(bisect_left(ends, (wanted - ROUNDING, 0)), len(ends) - 1)]
                    if abs(total - wanted) <= ROUNDING:
                        sums[at] = max(sums.get(at, 0), counts[end] - counts[at])
        return sums
