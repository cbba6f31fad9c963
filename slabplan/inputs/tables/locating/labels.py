"""Tells a label that stands in the column of ids, such as "North Works", from an id."""

import re
from collections.abc import Iterable

from slabplan.inputs.grid import Cell


class IdForms:
    """The patterns of letters, figures and signs that a table's ids have."""

    def __init__(self, ids: Iterable[Cell]) -> None:
        self._forms = set(map(_form, ids))

    def could_have(self, cell: Cell) -> bool:
        return _form(cell) in self._forms


def is_wording(cell: Cell) -> bool:
    """Words as people write them, and not a code."""
    return type(cell) is str and bool(re.search(r"[^\W\d_]", cell)) and not re.fullmatch(r"[\w./-]*\d[\w./-]*", cell)


def _form(cell: Cell) -> str:
    text = f"{cell:.15g}" if type(cell) is float else str(cell)
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", text))
