"""The coils that habits are learnt from, with those of the log's own columns that describe an order."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, time, timedelta

import numpy as np

from slabplan.calibrate.units import History
from slabplan.inputs.grid import Cell
from slabplan.model.own_rules.cells import as_number, as_text, as_value, column_key, is_of_slab, model_field
from slabplan.model.precedent.rolled import SIZES, Flags, Rolled
from slabplan.model.settings import Settings

#: A column describes an order if no more than this share of its changes come within one. A crew's name does not.
MOST_CHANGES_WITHIN = 0.05
#: A column with more texts than this holds names and not kinds; one with fewer numbers holds kinds.
MOST_KINDS, FEWEST_NUMBERS = 30, 3


@dataclass(frozen=True)
class Coils:
    rolled: Rolled
    begins_run: Flags  # of one order's coils. A planner places runs, so each is one piece of evidence.
    own_numbers: list[str]  # the columns of `rolled` that are the log's own
    own_kinds: dict[str, dict[str, Flags]]  # by column and text, the coils that have it

    @classmethod
    def of(cls, history: History, recent: list[slice], settings: Settings) -> "Coils":
        span = slice(recent[0].start, recent[-1].stop)
        rolled = history.rolled(settings, span)
        orders = np.unique([each or "" for each in history.log.texts["order_id"][span]], return_inverse=True)[1]
        columns = orders.astype(float), *(np.nan_to_num(rolled.column(name)) for name in (*SIZES, "grade"))
        begins_run = np.any([rolled.count_since(values) == 1 for values in columns], axis=0)
        numbers, kinds = {}, {}
        for header, cells in history.log.carried.items():
            if not _describes_orders(header, cells[span], rolled, begins_run):
                continue
            values = [as_value(cell) for cell in cells[span]]
            number_of = {value: as_number(value) for value in set(values) - {None}}
            if None not in number_of.values() and len(number_of) >= FEWEST_NUMBERS:
                numbers[header] = np.array([number_of.get(value) for value in values], float)
            elif len(number_of) <= MOST_KINDS:
                kinds[header] = _kinds([as_text(value) for value in values])
        return cls(replace(rolled, numbers=rolled.numbers | numbers), begins_run, list(numbers), kinds)

    @property
    def units(self) -> int:
        return int(self.rolled.unit[-1]) + 1

    def units_with(self, coils: Flags) -> int:
        return len(np.unique(self.rolled.unit[coils]))


def _describes_orders(header: str, cells: list[Cell], rolled: Rolled, begins_run: Flags) -> bool:
    key = column_key(header)
    if (
        not key
        or model_field(key)
        or is_of_slab(key)
        or any(isinstance(each, date | time | timedelta) for each in cells)
    ):
        return False
    codes = np.unique([str(cell) for cell in cells], return_inverse=True)[1].astype(float)
    changes = (rolled.count_since(codes) == 1) & (rolled.position > 1)
    is_a_counter = len(np.unique(codes)) > np.count_nonzero(np.diff(codes)) / 2
    return bool(not is_a_counter and (changes & ~begins_run).sum() <= MOST_CHANGES_WITHIN * changes.sum())


def _kinds(texts: list[str]) -> dict[str, Flags]:
    """Each under its most usual spelling. In a rule, a star would stand for any characters."""
    spellings: dict[str, str] = {}
    for text, _ in Counter(texts).most_common():
        spellings.setdefault(text.casefold(), text)
    folded = np.array([text.casefold() for text in texts])
    return {text: folded == key for key, text in spellings.items() if text and "*" not in text}
