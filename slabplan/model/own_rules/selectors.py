"""Choosing coils: a selector is a table of column = criterion, and a coil matches if it meets them all."""

import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, Literal

from slabplan.model.limits import exceeds
from slabplan.model.own_rules.cells import Value, as_number, as_text, column_key, is_of_slab, sameness
from slabplan.model.sections import MOST_NESTING, Range
from slabplan.model.wording import bare

Criterion = Any
#: By the columns' names, as the user spelt them.
Selector = dict[str, Criterion]
#: How a rule reads a column: only as a number, against a number, against a text, as yes or no, or as it stands.
Use = Literal["range", "number", "text", "flag", "any"]
NUMBERS = Range(-1e15, 1e15)
_OPERATORS = "min", "max", "not", "same_as"
_PREFIX_HINT = "A slab's column is written slab.NAME, and an order's by its name alone"
_FORMS = '"text", a number, [a, list], { min = 1, max = 2 } or { not = "text" }'


def checked_selector(given: object, *, may_compare: bool = False) -> Selector:
    """With `slab.NAME` as one key, however it was written. Only a `need` `may_compare` with the order's columns."""
    if not isinstance(given, dict):
        raise ValueError('write a table of column = value, like { surface = "exposed" }, or {} for every coil')
    selector: Selector = {}
    for name, criterion in given.items():
        is_of_slabs = bare(name) == "slab" and isinstance(criterion, dict)
        selector |= {f"slab.{key}": each for key, each in criterion.items()} if is_of_slabs else {name: criterion}
    for name, criterion in selector.items():
        _check(name, criterion, may_compare, depth=1)
    return selector


def _check(name: str, criterion: Criterion, may_compare: bool, depth: int) -> None:
    if depth > MOST_NESTING:
        raise ValueError(f"{name} is nested too deeply, past the limit of {MOST_NESTING} levels; write it more simply")
    if isinstance(criterion, list | tuple) and criterion:
        for each in criterion:
            _check(name, each, may_compare, depth + 1)
    elif isinstance(criterion, dict) and criterion:
        for operator, operand in criterion.items():
            if operator == "not":
                _check(name, operand, may_compare, depth + 1)
            else:
                _check_operand(name, operator, operand, may_compare)
        least, most = criterion.get("min"), criterion.get("max")
        if _is_number(least) and _is_number(most) and criterion["min"] > criterion["max"]:
            raise ValueError(f"the min of {name} is above its max; swap them")
    elif _is_number(criterion):
        _check_number(name, criterion)
    elif not isinstance(criterion, str | bool):
        raise ValueError(f"compare {name} with {_FORMS}")


def _check_operand(name: str, operator: str, operand: object, may_compare: bool) -> None:
    if operator not in _OPERATORS:
        raise ValueError(f"{name} cannot be compared by {operator}; use min, max, not or same_as. {_PREFIX_HINT}")
    if isinstance(operand, str) and as_number(operand) is None:
        if not may_compare or is_of_slab(column_key(operand)):
            raise ValueError(f"only the need of a match can compare {name} with a column, and that must be the order's")
    elif operator == "same_as" or not _is_number(operand):
        wanted = "a column of the orders file, in quotes" if operator == "same_as" else "a number, without quotes"
        raise ValueError(f"the {operator} of {name} must be {wanted}")
    else:
        _check_number(name, operand)


def _check_number(name: str, number: Any) -> None:
    if number not in NUMBERS:
        raise ValueError(f"compare {name} with a number from {NUMBERS}")


def _is_number(value: object) -> bool:
    return type(value) in (int, float)


def uses(selector: Selector) -> Iterator[tuple[str, Use]]:
    """Each column that it reads, by name."""
    for name, criterion in selector.items():
        yield from _uses(name, criterion)


def _uses(name: str, criterion: Criterion) -> Iterator[tuple[str, Use]]:
    if isinstance(criterion, list | tuple):
        for each in criterion:
            yield from _uses(name, each)
    elif isinstance(criterion, dict):
        for operator, operand in criterion.items():
            if operator == "not":
                yield from _uses(name, operand)
                continue
            use: Use = "any" if operator == "same_as" else "range"
            yield name, use
            if isinstance(operand, str):
                yield operand, use
    elif isinstance(criterion, bool):
        yield name, "flag"
    else:
        yield name, "number" if not isinstance(criterion, str) else "text" if criterion.strip("* ") else "any"


def texts_in(criterion: Criterion) -> Iterator[str]:
    """Those that it compares a cell with, in lists and after `not` as well."""
    if isinstance(criterion, list | tuple):
        for each in criterion:
            yield from texts_in(each)
    elif isinstance(criterion, dict):
        yield from texts_in(criterion.get("not"))
    elif isinstance(criterion, str) and criterion.strip("* "):
        yield criterion


def matches(selector: Selector, cells: Mapping[str, Value]) -> bool:
    """Only the columns that are among the `cells` are tested, so a slab or an order can be tested alone."""
    keyed = ((column_key(name), criterion) for name, criterion in selector.items())
    return all(meets(criterion, cells[key], cells) for key, criterion in keyed if key in cells)


def meets(criterion: Criterion, value: Value, cells: Mapping[str, Value]) -> bool:
    if isinstance(criterion, str):
        return not criterion.strip() if value is None else _fits(criterion, as_text(value).casefold())
    if isinstance(criterion, bool):
        return (sameness(value) == "yes") == criterion
    if isinstance(criterion, list | tuple):
        return any(meets(each, value, cells) for each in criterion)
    if isinstance(criterion, dict):
        return all(_holds(operator, operand, value, cells) for operator, operand in criterion.items())
    return (number := as_number(value)) is not None and not exceeds(abs(number - criterion), 0)


def _holds(operator: str, operand: Any, value: Value, cells: Mapping[str, Value]) -> bool:
    if operator == "not":
        return not meets(operand, value, cells)
    other = cells.get(column_key(operand)) if isinstance(operand, str) else float(operand)
    if other is None:
        return True
    number, limit = as_number(value), as_number(other)
    if operator == "same_as" and (isinstance(value, str) == isinstance(other, str) or None in (number, limit)):
        return sameness(value) == sameness(other)
    if number is None or limit is None:
        return False
    return not ((operator != "min" and exceeds(number, limit)) or (operator != "max" and exceeds(limit, number)))


def _fits(pattern: str, text: str) -> bool:
    """The first place for each piece leaves the most room for the rest, so no other need be tried."""
    first, *rest = _between_stars(pattern)
    if not rest:
        return text == first
    *middle, last = rest
    at, end = len(first), len(text) - len(last)
    for piece in middle:
        if (found := text.find(piece, at, end)) < 0:
            return False
        at = found + len(piece)
    return at <= end and text.startswith(first) and text.endswith(last)


@cache
def _between_stars(pattern: str) -> list[str]:
    return unicodedata.normalize("NFC", pattern).strip().casefold().split("*")
