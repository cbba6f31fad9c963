"""Counts what a mill's own rules choose, and warns of a rule that does nothing or that no plan can meet."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from slabplan.inputs.findings import Findings, Place, nearest, quoted
from slabplan.model.limits import TOLERANCE, exceeds
from slabplan.model.matching import SlabIndex
from slabplan.model.own_rules.cells import Value, as_text, column_key, is_of_slab, sameness
from slabplan.model.own_rules.kinds import AnyRule, ChangeoverRule, QuotaRule, RunRule, WindowRule
from slabplan.model.own_rules.selectors import Criterion, Selector, matches, meets, texts_in
from slabplan.model.own_rules.sentences import conditions, quantity
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.rules.roll_wear import wear_limit_km
from slabplan.model.wording import count, some


class Reach(NamedTuple):
    """How many orders, and how many slabs, a selector lets through. None where it does not look at them."""

    orders: int | None
    slabs: int | None

    def __str__(self) -> str:
        counts = [
            count(number, noun) for number, noun in zip(self, ("order", "slab"), strict=True) if number is not None
        ]
        return " and ".join(counts) or "every coil"


def reach(problem: Problem, selector: Selector) -> Reach:
    """A comparison with the order's own limit counts as met."""
    sides = {is_of_slab(column_key(name)) for name in selector}

    def counted(records: Iterable[Slab | Order]) -> int:
        tallies = Counter(map(problem.rulebook.cells, records))
        return sum(number for cells, number in tallies.items() if matches(selector, dict(cells)))

    orders = counted(problem.order_book.values()) if False in sides else None
    return Reach(orders, counted(problem.slabs) if True in sides else None)


def advise_on_rules(
    problem: Problem, locate: Callable[[Order, str], Place], place: Callable[[str, str], Place], findings: Findings
) -> None:
    """`locate` gives the cell of an order's field, and `place` the line of a rule's key."""
    for rule in problem.settings.rules:
        if isinstance(rule, ChangeoverRule):
            _advise_on_table(problem, rule, place(rule.name, "table"), findings)
        # A habit is the mill's on any day, so it may well have no coil today.
        for key, selector in () if rule.is_habit else rule.selectors.items():
            why_empty = list(_why_empty(problem, selector))
            for mend in why_empty:
                kind = f"{key} of the rule {quoted(rule.name)} matches nothing"
                findings.warn(place(rule.name, key), kind, conditions(selector), mend)
            for text, mend in () if why_empty else _misspelt_texts(problem, selector):
                kind = f"{key} of the rule {quoted(rule.name)} names a value that no row has"
                findings.warn(place(rule.name, key), kind, quoted(text), mend)
            for name, slab_ids in _blanks_that_fail(problem, selector) if key == "need" else ():
                kind = f"{name} is blank for {count(len(slab_ids), 'slab')}, which fails the rule {quoted(rule.name)}"
                findings.warn(place(rule.name, key), kind, some(slab_ids), "Fill it in, if those slabs are to be used.")
    hard = [
        rule for rule in problem.settings.rules if rule.is_hard and isinstance(rule, WindowRule | RunRule | QuotaRule)
    ]
    of_orders = [rule for rule in hard if not any(is_of_slab(column_key(name)) for name in rule.coils)]
    slabs = SlabIndex(problem, problem.slabs) if of_orders else None
    for order in problem.order_book.values() if slabs else ():
        rules = [rule for rule in of_orders if problem.rulebook.chooses(rule, problem.rulebook.cells(order))]
        weights = [problem.coil_t(slab) for slab in islice(slabs.fitting(order), 200)] if rules and slabs else []
        if weights and (why := _why_impossible(problem, order, rules, min(weights))):
            mend = "Loosen the rule in mill.toml, or give it a cost."
            findings.warn(
                locate(order, "order_id"),
                "the mill's own rules make the order impossible",
                f"{order.order_id}: {why}",
                mend,
            )


def values_lacking(problem: Problem, rule: ChangeoverRule) -> tuple[list[Value], int]:
    """The column's values for which the table lacks a row or a column, and how many others there are."""
    values, steps = _values_of(problem, rule.column), rule.steps
    lacking: list[Value] = [value for value in values if None in (steps.row_of(value), steps.column_of(value))]
    return lacking, len(values) - len(lacking)


def _values_of(problem: Problem, column: str) -> list[Value]:
    return [value for value in _values_in(problem, column) if value is not None]


def _advise_on_table(problem: Problem, rule: ChangeoverRule, place: Place, findings: Findings) -> None:
    subject, steps = f"the table of the rule {quoted(rule.name)}", rule.steps
    if lacking := [as_text(value) for value in values_lacking(problem, rule)[0]]:
        kind = f"{subject} lacks a row or a column for some values of {rule.column}, so those steps are free"
        in_use = set(map(sameness, _values_of(problem, rule.column)))
        unused = [as_text(value) for value in (*steps.befores, *steps.afters) if sameness(value) not in in_use]
        like = nearest(lacking[0], unused, 0.8)
        mend = f"Is {lacking[0]} its {like}? If not, add them." if like else "Add them, blank if they are free."
        findings.warn(place, kind, some(lacking), mend)
    if barred := [as_text(value) for value in steps.befores if steps.step(value, value).is_forbidden]:
        kind = f"{subject} has an x from a value to itself, so no two such coils may follow one another"
        findings.warn(place, kind, some(barred), "If that is not meant, leave those cells blank.")


def _why_empty(problem: Problem, selector: Selector) -> Iterator[str]:
    """The likely mend, if it matches nothing."""
    if 0 not in reach(problem, selector):
        return
    for name, criterion in selector.items():
        if 0 in reach(problem, {name: criterion}):
            yield _nearest_value(name, criterion, _values_in(problem, name))
            return
    yield "Each of its columns is met by some row, but no row meets them all."


def _values_in(problem: Problem, name: str) -> Counter[Value]:
    key = column_key(name)
    records: Iterable[Slab | Order] = problem.slabs if is_of_slab(key) else problem.order_book.values()
    return Counter(dict(problem.rulebook.cells(each))[key] for each in records)


def _misspelt_texts(problem: Problem, selector: Selector) -> Iterator[tuple[str, str]]:
    """In a list or after `not`, where the selector still matches. A text that is like no other is just absent."""
    for name, criterion in selector.items():
        texts = list(texts_in(criterion))
        if texts and not isinstance(criterion, str):
            values = _values_in(problem, name)
            unnamed = [as_text(value) for value in values if value is not None and not meets(texts, value, {})]
            for text in texts:
                if not any(meets(text, value, {}) for value in values) and (like := nearest(text, unnamed)):
                    yield text, f"Did you mean {quoted(like)}?"


def _blanks_that_fail(problem: Problem, need: Selector) -> Iterator[tuple[str, list[str]]]:
    """A blank is within no range."""
    for name, criterion in need.items():
        key = column_key(name)
        if not (is_of_slab(key) and isinstance(criterion, dict) and criterion.keys() & {"min", "max"}):
            continue
        if blank := [slab.slab_id for slab in problem.slabs if dict(problem.rulebook.cells(slab))[key] is None]:
            yield name, blank


def _nearest_value(name: str, criterion: Criterion, values: Counter[Value]) -> str:
    wanted = criterion[0] if isinstance(criterion, list | tuple) else criterion
    texts = [as_text(value) for value, _ in values.most_common() if value is not None]
    if isinstance(wanted, str) and (bound := re.fullmatch(r"\s*([<>])=?\s*(-?[\d.]+)\s*", wanted)):
        return f"For a limit, write {name} = {{ {'max' if bound[1] == '<' else 'min'} = {bound[2]} }}."
    if isinstance(wanted, str) and (like := nearest(wanted.strip("* "), texts)):
        return f"Did you mean {quoted(like)}?"
    limit = wanted.get("min", wanted.get("max")) if isinstance(wanted, dict) else wanted
    numbers = [value for value in values if isinstance(value, float)]
    if numbers and isinstance(limit, int | float):
        return f"The nearest {name} in the file is {min(numbers, key=lambda each: abs(each - limit)):g}."
    return f"In the file, {name} is {some(map(quoted, texts), 6) or 'always blank'}."


def _why_impossible(problem: Problem, order: Order, rules: Sequence[AnyRule], lightest_t: float) -> str | None:
    sizes = {"slabs": 1.0, "t": lightest_t, "km": lightest_t * order.km_per_t}
    for rule in rules:
        if isinstance(rule, RunRule | QuotaRule) and (why := _beyond_reach(problem, order, rule, sizes)):
            return f"{why}, by the rule {quoted(rule.name)}"
    windows = [rule for rule in rules if isinstance(rule, WindowRule)]
    limits = problem.settings.unit
    ends_km = [
        limits.max_km,
        wear_limit_km(problem, order),
        *(rule.to_km for rule in windows if rule.to_km is not None),
    ]
    from_km, to_km = max((rule.from_km or 0 for rule in windows), default=0), min(ends_km)
    first = max((rule.from_position or 1 for rule in windows), default=1)
    last = min([limits.max_slabs, *(rule.to_position for rule in windows if rule.to_position)])
    names = " and ".join(quoted(rule.name) for rule in windows)
    if windows and exceeds(from_km + sizes["km"], to_km):
        return f"by {names}, a coil of {sizes['km']:.2f} km must lie between km {from_km:g} and {to_km:g} of a unit"
    return f"by {names}, it must stand from position {first} to {last}" if windows and first > last else None


def _beyond_reach(problem: Problem, order: Order, rule: RunRule | QuotaRule, sizes: dict[str, float]) -> str | None:
    if rule.max is not None and exceeds(sizes[rule.measure], rule.max):
        return f"one coil of it is more than {quantity(rule.max, rule.measure)}"
    most_coils = problem.settings.unit.max_slabs
    if isinstance(rule, RunRule) and column_key(rule.same or "") == column_key("order_id"):
        most_coils = min(most_coils, math.floor(order.quantity_t / sizes["t"] + 1 + TOLERANCE))
    most = {"slabs": most_coils, "km": problem.settings.unit.max_km}.get(rule.measure, math.inf)
    return f"it cannot come to {quantity(rule.min, rule.measure)}" if rule.min and exceeds(rule.min, most) else None
