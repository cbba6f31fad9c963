"""Turns the mill's own rules into tables, so that a new rule compiles nothing."""

from collections.abc import Callable, Collection, Hashable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from slabplan.model.limits import exceeds
from slabplan.model.own_rules.breaches import size_of
from slabplan.model.own_rules.cells import Cells, Value, as_number, column_key, is_of_slab, sameness
from slabplan.model.own_rules.kinds import AnyRule, ApartRule, JumpRule, MatchRule, QuotaRule, RunRule, WindowRule
from slabplan.model.own_rules.rulebook import column_names
from slabplan.model.sections import JumpTable
from slabplan.search.engine.fields import BITS, FLAG, NEVER, NONE, Array, table_of
from slabplan.search.engine.problem_records import (
    APART_KIND,
    HARDNESS,
    IN_KM,
    IN_SLABS,
    IN_TONNES,
    JUMP_KIND,
    OWN_RULE,
    QUOTA_KIND,
    RUN_KIND,
    WINDOW_KIND,
)
from slabplan.search.task import Task

_KINDS = {"window": WINDOW_KIND, "apart": APART_KIND, "jump": JUMP_KIND, "run": RUN_KIND, "quota": QUOTA_KIND}
_MEASURES = {"slabs": IN_SLABS, "km": IN_KM, "t": IN_TONNES}


class RuleTables:
    """For slabs and orders with these cells, in the order of their arrays."""

    def __init__(self, task: Task, slab_cells: Sequence[Cells], order_cells: Sequence[Cells]) -> None:
        self._task, self._book = task, task.problem.rulebook
        self._slab_cells, self._order_cells = slab_cells, order_cells
        self._rules = [rule for rule in self._book.rules if not isinstance(rule, MatchRule)]
        self._valued = [rule for rule in self._rules if _column_of(rule)]
        self._codes: dict[str, int] = {}
        #: For the rows of `jumps` after the built-in ones.
        self.jump_tables: list[JumpTable] = []
        self._records = {rule.name: self._fields(rule) for rule in self._rules}
        self._step_rules = [rule for rule in self._rules if _bears_on_steps(rule)]
        self._order_meets, self._order_values = self._tables(order_cells, of_slabs=False)

    def step_key(self, order: int) -> Hashable:
        """Equal for orders that no step rule tells apart."""
        records = [self._records[rule.name] for rule in self._step_rules]
        meets, values = self._order_meets[order], self._order_values[order]
        return tuple((meets[each["selector"]], meets[each["then"]], values[each["column"]]) for each in records)

    def arrays(self, slabs: Array, orders: Array) -> dict[str, Array]:
        """It also notes their classes in the `slabs` and `orders`."""
        quotas = [rule for rule in self._rules if isinstance(rule, QuotaRule) and rule.per == "plan"]
        steps_alone = [rule for rule in self._step_rules if isinstance(rule, JumpRule)]
        walked = [rule for rule in self._rules if rule not in (*quotas, *steps_alone)]
        slabs["rule_class"], examples = _classes(self._slab_cells, self._slab_key)
        slab_meets, slab_values = self._tables(examples, of_slabs=True)
        for selector in range(len(self._book.selectors)):
            orders["selectors"] |= self._order_meets[:, selector].astype(BITS) * _selector_bit(selector)
        if walked:
            read = np.hstack([self._order_meets, self._order_values])
            orders["rule_class"] = np.unique(read, axis=0, return_inverse=True)[1]
        lists: dict[str, Sequence[AnyRule]] = {
            "unit_rules": walked,
            "step_rules": self._step_rules,
            "plan_quotas": quotas,
        }
        return {
            name: table_of(OWN_RULE, (self._records[rule.name] for rule in rules)) for name, rules in lists.items()
        } | {
            "order_meets": self._order_meets,
            "order_values": self._order_values,
            "slab_meets": slab_meets,
            "slab_values": slab_values,
            "match_costs": self._match_costs(slabs, orders),
        }

    @cached_property
    def _walked_bits(self) -> int:
        return sum({1 << self._book.number(rule, key) for rule in self._rules for key in rule.selectors})

    def _slab_key(self, cells: Cells) -> Hashable:
        values = dict(cells)
        return self._book.bits(cells) & self._walked_bits, *(values.get(_column_of(rule)) for rule in self._valued)

    def _tables(self, cells: Sequence[Cells], *, of_slabs: bool) -> tuple[Array, Array]:
        """Which selectors each meets, and its values. The last column of those, for rules that read none, is 0."""
        selectors = range(len(self._book.selectors))
        meets = [[bits >> each & 1 for each in selectors] for bits in map(self._book.bits, cells)]
        values = np.zeros((len(cells), len(self._valued) + 1))
        for column, rule in enumerate(self._valued):
            if is_of_slab(key := _column_of(rule)) == of_slabs:
                values[:, column] = [self._number(rule, dict(each).get(key)) for each in cells]
        return np.array(meets, FLAG).reshape(len(cells), len(selectors)), values

    def _number(self, rule: AnyRule, value: Value) -> float:
        if isinstance(rule, RunRule):
            return self._codes.setdefault(sameness(value), len(self._codes))
        return NEVER if (number := as_number(value)) is None else number

    def _fields(self, rule: AnyRule) -> dict[str, Any]:
        numbers = [self._book.number(rule, key) for key in rule.selectors]
        fields = {
            **dict.fromkeys(("low", "first_position", "kept"), 0),
            **dict.fromkeys(("high", "last_position"), NEVER),
            "price": rule.cost or 0,
            "selectors": _selector_bit(numbers[0]) | _selector_bit(numbers[-1]),
            "kind": _KINDS[rule.kind],
            "hard": rule.is_hard,
            "selector": numbers[0],
            "then": numbers[-1],
            "both_ways": getattr(rule, "both_ways", False),
            "measure": _MEASURES[getattr(rule, "measure", "km")],
            "column": self._valued.index(rule) if rule in self._valued else len(self._valued),
            "rise": self._jump_row(getattr(rule, "rise", None)),
            "fall": self._jump_row(getattr(rule, "fall", None)),
        }
        return fields | {name: limit for name, limit in self._limits(rule).items() if limit is not None}

    def _limits(self, rule: AnyRule) -> dict[str, float | None]:
        if isinstance(rule, WindowRule):
            return {
                "low": rule.from_km,
                "high": rule.to_km,
                "first_position": rule.from_position,
                "last_position": rule.to_position,
            }
        if isinstance(rule, ApartRule):
            return {"low": min(rule.distance, NEVER / 2)}
        if isinstance(rule, RunRule | QuotaRule):
            kept = (strip for strip in self._task.kept_totals.strips if self._book.chooses(rule, strip.cells))
            return {"low": rule.min, "high": rule.max, "kept": sum(size_of(strip, rule.measure) for strip in kept)}
        return {}

    def _jump_row(self, table: JumpTable | None) -> int:
        if table is None:
            return NONE
        self.jump_tables.append(table)
        return HARDNESS + len(self.jump_tables)

    def _match_costs(self, slabs: Array, orders: Array) -> Array:
        """Each rule is tested once for each pair of a slab's and an order's values that it tells apart."""
        if not self._book.matches:
            return np.zeros((0, 0))
        columns = column_names(self._book.matches)
        slabs["match_class"], slab_examples = _classes(self._slab_cells, partial(_only, columns))
        orders["match_class"], order_examples = _classes(self._order_cells, partial(_only, columns))
        costs = np.zeros((len(slab_examples), len(order_examples)))
        for rule in self._book.matches:
            own = partial(_only, column_names([rule]))
            (rows, of_slabs), (places, of_orders) = _classes(slab_examples, own), _classes(order_examples, own)
            unmet = np.array([[self._book.is_unmet(rule, order + slab) for order in of_orders] for slab in of_slabs])
            costs += unmet[np.ix_(rows, places)] * (NEVER if rule.cost is None else rule.cost)
        return costs


def _selector_bit(selector: int) -> int:
    return 1 << selector % 63


def _column_of(rule: AnyRule) -> str:
    return column_key(getattr(rule, "column", None) or getattr(rule, "same", None) or "")


def _bears_on_steps(rule: AnyRule) -> bool:
    """A hard rule that keeps coils apart is walked through all the same, but moves do well to see it in the steps."""
    forbids_neighbours = isinstance(rule, ApartRule) and rule.is_hard and exceeds(rule.distance, 0)
    reads_slabs = any(is_of_slab(column_key(name)) for _, name, _ in rule.columns())
    return (isinstance(rule, JumpRule) or forbids_neighbours) and not reads_slabs


def _only(keys: Collection[str], cells: Cells) -> Cells:
    return tuple(cell for cell in cells if cell[0] in keys)


def _classes(cells: Sequence[Cells], key: Callable[[Cells], Hashable]) -> tuple[list[int], list[Cells]]:
    """The class of each, and an example of each class."""
    keys = {each: key(each) for each in dict.fromkeys(cells)}
    examples = {class_key: each for each, class_key in keys.items()}
    numbers = {class_key: number for number, class_key in enumerate(examples)}
    return [numbers[keys[each]] for each in cells], list(examples.values())
