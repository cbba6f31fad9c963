"""A mill's own rules laid on its slabs and orders: each coil's cells, and the selectors that it matches."""

from collections.abc import Iterable

from slabplan.model.own_rules.cells import AS_ORDERED, Cells, Value, column_key, is_of_slab, value_of
from slabplan.model.own_rules.kinds import AnyRule, MatchRule
from slabplan.model.own_rules.selectors import Selector, matches
from slabplan.model.records import Order, Slab


class Rulebook:
    """A selector is tested once for each different set of cells. Its number is its bit in `bits`."""

    def __init__(self, rules: tuple[AnyRule, ...], roll_time_s: float) -> None:
        """`roll_time_s` is the mill's, which stands for a slab's blank one."""
        self.rules, self._roll_time_s = rules, roll_time_s
        #: The columns that the rules read: by key, the name as it is first spelt.
        self.names = column_names(self.rules)
        self.selectors: list[Selector] = []
        self._numbers: dict[tuple[str, str], int] = {}
        for rule in self.rules:
            for key, selector in rule.selectors.items():
                if key != "need":
                    self.selectors += [selector] * (selector not in self.selectors)
                    self._numbers[rule.name, key] = self.selectors.index(selector)
        self.matches = [rule for rule in self.rules if isinstance(rule, MatchRule)]
        self._keys = {of_slab: [key for key in self.names if is_of_slab(key) == of_slab] for of_slab in (False, True)}
        self._readers = {key: self._selectors_that_read(key) for key in self.names}
        self._failed: dict[tuple[str, Value], int] = {}
        self._cells: dict[int, tuple[Slab | Order, Cells]] = {}

    def number(self, rule: AnyRule, key: str = "coils") -> int:
        return self._numbers[rule.name, key]

    def cells(self, record: Slab | Order) -> Cells:
        if not self.names:
            return ()
        if id(record) not in self._cells:  # the record is kept with them, so that its id stays its own
            keys = self._keys[isinstance(record, Slab)]
            self._cells[id(record)] = record, tuple((key, value_of(record, key, self._roll_time_s)) for key in keys)
        return self._cells[id(record)][1]

    def cells_in(self, record: Slab | Order, keys: Iterable[str]) -> Cells:
        return tuple(cell for cell in self.cells(record) if cell[0] in keys)

    def bits(self, cells: Cells) -> int:
        """The selectors that none of these cells fails. A slab's and an order's cells may be given alone."""
        failed = 0
        for cell in cells:
            if cell not in self._failed:
                readers = self._readers[cell[0]]
                self._failed[cell] = sum(
                    1 << each for each in readers if not matches(self.selectors[each], dict([cell]))
                )
            failed |= self._failed[cell]
        return ~failed

    def chooses(self, rule: AnyRule, cells: Cells, key: str = "coils") -> bool:
        return bool(self.bits(cells) >> self.number(rule, key) & 1)

    def is_unmet(self, rule: MatchRule, cells: Cells) -> bool:
        return self.chooses(rule, cells) and not matches(
            rule.need, dict(cell for cell in cells if cell[1] != AS_ORDERED)
        )

    def _selectors_that_read(self, key: str) -> list[int]:
        return [number for number, selector in enumerate(self.selectors) if key in map(column_key, selector)]


def column_names(rules: Iterable[AnyRule]) -> dict[str, str]:
    """By key, in the order in which the rules name them."""
    names: dict[str, str] = {}
    for rule in rules:
        for _, name, _ in rule.columns():
            names.setdefault(column_key(name), name.strip())
    return names
