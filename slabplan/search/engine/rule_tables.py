"""Turns the mill's own rules into tables, so that a new rule compiles nothing."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from slabplan.model.limits import TOLERANCE, exceeds
from slabplan.model.own_rules.cells import Cells, Value, as_number, column_key, is_of_slab, sameness
from slabplan.model.own_rules.kinds import (
    AnyRule,
    ApartRule,
    ChangeoverRule,
    JumpRule,
    MatchRule,
    QuotaRule,
    RunRule,
    StepRule,
    WindowRule,
)
from slabplan.model.own_rules.rulebook import column_names
from slabplan.model.plan import size_of
from slabplan.model.sections import JumpTable
from slabplan.search.engine.changeover_tables import Square
from slabplan.search.engine.fields import BITS, FLAG, NEVER, NONE, Array, table_of
from slabplan.search.engine.problem_records import (
    APART_KIND,
    CHANGEOVER_KIND,
    HARDNESS,
    JUMP_KIND,
    MEASURES,
    OWN_RULE,
    QUOTA_KIND,
    RUN_KIND,
    WINDOW_KIND,
)
from slabplan.search.task import Task

_KINDS = {
    "window": WINDOW_KIND,
    "apart": APART_KIND,
    "jump": JUMP_KIND,
    "changeover": CHANGEOVER_KIND,
    "run": RUN_KIND,
    "quota": QUOTA_KIND,
}


class RuleTables:
    """For slabs and orders with these cells, in the order of their arrays."""

    def __init__(self, task: Task, slab_cells: Sequence[Cells], order_cells: Sequence[Cells]) -> None:
        self._task, self._book = task, task.problem.rulebook
        self._slab_cells, self._order_cells = slab_cells, order_cells
        self._rules = [rule for rule in self._book.rules if not (isinstance(rule, MatchRule) or rule.is_on_the_clock)]
        self._on_the_clock = [rule for rule in self._book.rules if rule.is_on_the_clock]
        self._valued = [rule for rule in self._rules if _column_of(rule)]
        self._codes: dict[str, int] = {}
        #: For the rows of `jumps` after the built-in ones.
        self.jump_tables: list[JumpTable] = []
        self._squares: dict[str, Square] = {}
        for rule in self._rules:
            if isinstance(rule, ChangeoverRule):
                values = (
                    value for cells in (*slab_cells, *order_cells) for key, value in cells if key == _column_of(rule)
                )
                first_cell = sum(square.cells.size for square in self._squares.values())
                self._squares[rule.name] = Square(rule.steps, values, first_cell)
        #: By measure. They are priced with a unit's size, so that scans and estimates see them.
        self._lengths = {
            rule.measure: rule for rule in self._rules if isinstance(rule, QuotaRule) and _is_a_length(rule)
        }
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
        steps_alone = [rule for rule in self._step_rules if self._is_all_in_steps(rule)]
        places = [
            rule for rule in self._rules if isinstance(rule, WindowRule) and not (rule.is_hard or _reads_slabs(rule))
        ]
        elsewhere = {rule.name for rule in (*quotas, *steps_alone, *places, *self._lengths.values())}
        walked = [rule for rule in self._rules if rule.name not in elsewhere]
        self._note_free_zones(orders, places)
        slabs["rule_class"], examples = _classes(self._slab_cells, self._slab_key)
        slab_meets, slab_values = self._tables(examples, of_slabs=True)
        for selector in range(len(self._book.selectors)):
            orders["selectors"] |= self._order_meets[:, selector].astype(BITS) * _selector_bit(selector)
        if walked or places or self._on_the_clock:
            read = np.hstack([self._order_meets, self._order_values])
            orders["rule_class"] = np.unique(read, axis=0, return_inverse=True)[1]
        lists: dict[str, Sequence[AnyRule]] = {
            "unit_rules": walked,
            "step_rules": self._step_rules,
            "place_rules": places,
            "plan_quotas": quotas,
        }
        return {
            name: table_of(OWN_RULE, (self._records[rule.name] for rule in rules)) for name, rules in lists.items()
        } | {
            "order_meets": self._order_meets,
            "order_values": self._order_values,
            "slab_meets": slab_meets,
            "slab_values": slab_values,
            "changeovers": np.concatenate([np.zeros(0), *(square.cells.ravel() for square in self._squares.values())]),
            "match_costs": self._match_costs(slabs, orders),
        }

    def length_fields(self, mill: Mapping[str, Any]) -> dict[str, float]:
        """Those of the mill's record. It is dear to go on where half as much again would pay for another unit."""
        fields: dict[str, float] = {}
        for measure, noun in (("km", "km"), ("slabs", "slab")):
            rule = next((rule for rule in self._lengths.values() if rule.measure == measure), None)
            usual, price = (rule.max or 0, rule.cost or 0) if rule else (NEVER, 0)
            full = min(mill[f"max_{measure}"], usual if price * usual / 2 > mill["unit_cost"] else NEVER)
            fields |= {f"usual_{measure}": usual, f"long_cost_per_{noun}": price, f"full_{measure}": full}
        return fields

    def _is_all_in_steps(self, rule: AnyRule) -> bool:
        square = self._squares.get(rule.name)
        return not square.cells.diagonal().any() if square else isinstance(rule, JumpRule)

    def _note_free_zones(self, orders: Array, places: Sequence[AnyRule]) -> None:
        for rule in places:
            record = self._records[rule.name]
            is_chosen = self._order_meets[:, record["selector"]] != 0
            for name, narrow, limit in (
                ("free_from_km", np.maximum, record["low"] - TOLERANCE),
                ("free_to_km", np.minimum, record["high"] + TOLERANCE),
                ("first_free", np.maximum, record["first_position"]),
                ("last_free", np.minimum, record["last_position"]),
            ):
                orders[name][is_chosen] = narrow(orders[name][is_chosen], limit)

    @cached_property
    def _walked_bits(self) -> int:
        rules = [*self._rules, *self._on_the_clock]
        return sum({1 << self._book.number(rule, key) for rule in rules for key in rule.selectors})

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
        if isinstance(rule, ChangeoverRule):
            return self._squares[rule.name].codes[value]
        if isinstance(rule, RunRule):
            return self._codes.setdefault(sameness(value), len(self._codes))
        return NEVER if (number := as_number(value)) is None else number

    def _fields(self, rule: AnyRule) -> dict[str, Any]:
        numbers = [self._book.number(rule, key) for key in rule.selectors]
        fields = {
            **dict.fromkeys(("low", "first_position", "kept", "first_cell", "side"), 0),
            **dict.fromkeys(("high", "last_position"), NEVER),
            "price": rule.cost or 0,
            "selectors": _selector_bit(numbers[0]) | _selector_bit(numbers[-1]),
            "kind": _KINDS[rule.kind],
            "hard": rule.is_hard,
            "selector": numbers[0],
            "then": numbers[-1],
            "both_ways": getattr(rule, "both_ways", False),
            "measure": MEASURES[getattr(rule, "measure", "km")],
            "column": self._valued.index(rule) if rule in self._valued else len(self._valued),
            "rise": self._jump_row(getattr(rule, "rise", None)),
            "fall": self._jump_row(getattr(rule, "fall", None)),
            "in_steps": _bears_on_steps(rule),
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
        if square := self._squares.get(rule.name):
            return {"first_cell": square.first_cell, "side": len(square.cells)}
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
    return (isinstance(rule, StepRule) or forbids_neighbours) and not _reads_slabs(rule)


def _reads_slabs(rule: AnyRule) -> bool:
    return any(is_of_slab(column_key(name)) for _, name, _ in rule.columns())


def _is_a_length(rule: QuotaRule) -> bool:
    return rule.per == "unit" and rule.measure != "t" and not (rule.is_hard or rule.coils or rule.min is not None)


def _only(keys: Collection[str], cells: Cells) -> Cells:
    return tuple(cell for cell in cells if cell[0] in keys)


def _classes(cells: Sequence[Cells], key: Callable[[Cells], Hashable]) -> tuple[list[int], list[Cells]]:
    """The class of each, and an example of each class."""
    keys = {each: key(each) for each in dict.fromkeys(cells)}
    examples = {class_key: each for each, class_key in keys.items()}
    numbers = {class_key: number for number, class_key in enumerate(examples)}
    return [numbers[keys[each]] for each in cells], list(examples.values())
