"""Which slabs, and which orders, are alike. Each function returns a key that is equal for like records.

The keys follow from the fields that the rules read, so a new rule or column tells records apart with no edit here.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from operator import attrgetter
from typing import Any

from slabplan.model.catalogue import FIT_RULES, STEP_RULES
from slabplan.model.own_rules.kinds import AnyRule
from slabplan.model.own_rules.rulebook import column_names
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab, grade_key
from slabplan.model.rules.fuel import heat_worth

_Reader = Callable[[Any], Hashable]


def slab_fit_key(problem: Problem, *, ignoring: Collection[str] = ()) -> Callable[[Slab], Hashable]:
    """Like slabs fit the same orders. A caller may ignore the fields that it tests for itself."""
    names = (name for rule in FIT_RULES for name in rule.slab_fields if name not in ignoring)
    return _with_cells(_key(names), problem, problem.rulebook.matches)


def order_fit_key(problem: Problem, *, ignoring: Collection[str] = ()) -> Callable[[Order], Hashable]:
    """Like orders are fitted by the same slabs."""
    names = (name for rule in FIT_RULES for name in rule.order_fields if name not in ignoring)
    return _with_cells(_key(names), problem, problem.rulebook.matches)


def slab_price_key(problem: Problem) -> Callable[[Slab], Hashable]:
    """Like slabs fit the same orders, with the same time in the mill and the same cost, but for reallocation."""
    fit, rest = slab_fit_key(problem), _key(["known_length_mm", "roll_time_s", "is_to_cast"])
    return lambda slab: (fit(slab), rest(slab), problem.clock.least_roll_time_s(slab))


def order_price_key(problem: Problem) -> Callable[[Order], Hashable]:
    """The same for orders, leaving firm slabs aside."""
    fit, rest = order_fit_key(problem, ignoring=("order_id",)), _key(["coil_t", "slab_length_mm"])
    return lambda order: (fit(order), rest(order), problem.clock.order_roll_time_s(order))


def strip_key() -> Callable[[Order], Hashable]:
    """Like orders make the same step from and to any other order. A change of grade is part of a step's price."""
    return _key(["grade", *(rule.order_field for rule in STEP_RULES)], {"grade": _grade})


def slab_swap_key(problem: Problem) -> Callable[[Slab], Hashable]:
    """Like slabs can change places in a plan with next to no effect, but for when they are ready and where they lie."""
    as_the_model_sees_it: dict[str, _Reader] = {
        "grade": _grade,
        "weight_t": lambda slab: round(slab.weight_t, 1),
        "length_mm": lambda slab: slab.length_mm and round(slab.length_mm, -2),
        "temperature_c": lambda slab: (problem.is_hot(slab), round(heat_worth(problem, slab))),
        "order_id": lambda slab: slab.order_id if slab.order_id in problem.order_book else None,
    }
    names = (name for name in Slab.columns() if name not in ("slab_id", "planned_id", "available_at", "pile", "layer"))
    return _with_cells(_key([*names, "is_to_cast"], as_the_model_sees_it), problem, problem.rulebook.rules)


def _with_cells(key: _Reader, problem: Problem, rules: Iterable[AnyRule]) -> _Reader:
    """Tells apart, too, the records that these of the mill's own rules could."""
    columns = column_names(rules)
    return (lambda record: (key(record), problem.rulebook.cells_in(record, columns))) if columns else key


def _grade(record: Slab | Order) -> str:
    return grade_key(record.grade)


def _key(names: Iterable[str], readers: Mapping[str, _Reader] = {}) -> _Reader:
    chosen = [readers.get(name) or attrgetter(name) for name in dict.fromkeys(names)]
    return lambda record: tuple([read(record) for read in chosen])
