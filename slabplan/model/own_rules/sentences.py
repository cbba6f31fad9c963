"""A mill's own rules in plain words."""

import math

from slabplan.model.own_rules.cells import Cells, as_text, column_key
from slabplan.model.own_rules.kinds import (
    AnyRule,
    ApartRule,
    ChangeoverRule,
    Counted,
    HoursRule,
    JumpRule,
    MatchRule,
    QuotaRule,
    RunRule,
    WindowRule,
)
from slabplan.model.own_rules.selectors import Criterion, Selector, matches, uses
from slabplan.model.wording import brief

_NOUNS = {"slabs": "slab", "km": "km", "t": "tonne"}
_OPERATORS = {"min": "at least", "max": "at most", "same_as": "the same as"}


def sentence(rule: AnyRule) -> str:
    """What the rule demands, and what a breach costs."""
    each = f"each {_NOUNS[rule.measure]} beyond that" if isinstance(rule, RunRule | QuotaRule) else "each breach"
    if isinstance(rule, HoursRule):
        each = f"each {_NOUNS[rule.measure]} that does{' not' * (rule.only is not None)}"
    price = "It must never be broken." if rule.cost is None else f"It may be broken, at {rule.cost:g} for {each}."
    demand = _demand(rule)
    return f"{demand[0].upper()}{demand[1:]}. {price}"


def _demand(rule: AnyRule) -> str:
    if isinstance(rule, WindowRule):
        return f"a coil{_where(rule.coils)} must {' and '.join(_window_limits(rule))} in its unit"
    if isinstance(rule, ApartRule):
        pair = f"a coil{_where(rule.then)} must not follow one{_where(rule.first)}"
        gap = (
            "in the same unit"
            if math.isinf(rule.distance)
            else f"with less than {quantity(rule.distance, rule.measure)} between"
        )
        return f"{pair} {gap}{', nor the other way round' if rule.both_ways else ''}"
    if isinstance(rule, JumpRule):
        tables = (("rise", rule.rise), ("fall", rule.fall))
        limits = [f"{name} by at most {table[-1][0] if table else 0:g}" for name, table in tables if table is not None]
        is_priced = any(cost for _, table in tables for _, cost in table or ())
        step = f"from one coil to the next{_where(rule.coils)}, {rule.column} may {' and '.join(limits)}"
        return step + (", at the prices of its tables" if is_priced else "")
    if isinstance(rule, ChangeoverRule):
        return f"from one coil to the next, {rule.column} may change as {rule.table} allows, at the prices there"
    if isinstance(rule, MatchRule):
        return f"for every coil{_where(rule.coils)}, it must hold that {conditions(rule.need)}"
    if isinstance(rule, RunRule):
        same = f" with the same {rule.same}" if rule.same else ""
        return f"an unbroken run of coils{same}{_where(rule.coils)} must come to {_limits(rule)}"
    if isinstance(rule, HoursRule):
        return (
            f"a coil{_where(rule.coils)} must {'not ' * (rule.only is None)}start within {periods_text(rule.periods)}"
        )
    scope = {"plan": "the whole plan", "unit": "each unit that has any"}.get(rule.per, f"each {rule.per}")
    when = f" that begins within {periods_text(rule.when)}" if rule.when else ""
    return f"the coils{_where(rule.coils)} must come to {_limits(rule)} in {scope}{when}"


def periods_text(periods: tuple[str, ...]) -> str:
    return " or ".join(f'"{text}"' for text in periods)


def _window_limits(rule: WindowRule) -> list[str]:
    limits = {
        "start at {:g} km or later": rule.from_km,
        "end by {:g} km": rule.to_km,
        "stand at position {} or later": rule.from_position,
        "stand at position {} or earlier": rule.to_position,
    }
    return [words.format(limit) for words, limit in limits.items() if limit is not None]


def _limits(rule: RunRule | QuotaRule) -> str:
    limits = (("at least", rule.min), ("at most", rule.max))
    return " and ".join(f"{words} {quantity(limit, rule.measure)}" for words, limit in limits if limit is not None)


def quantity(amount: float, measure: Counted, limit: float | None = None) -> str:
    return f"{brief(amount, limit)} {_NOUNS[measure] if amount == 1 and measure == 'slabs' else measure}"


def _where(selector: Selector) -> str:
    return f" whose {conditions(selector, ' and whose ')}" if selector else ""


def conditions(selector: Selector, joint: str = " and ") -> str:
    return joint.join(f"{name} is {_criterion(each)}" for name, each in selector.items()) or "anything goes"


def _criterion(criterion: Criterion) -> str:
    if isinstance(criterion, bool):
        return "yes" if criterion else "no"
    if isinstance(criterion, str):
        return f'{"like " * ("*" in criterion)}"{criterion}"' if criterion.strip() else "blank"
    if isinstance(criterion, list | tuple):
        return " or ".join(map(_criterion, criterion))
    if isinstance(criterion, dict):
        return " and ".join(_comparison(operator, operand) for operator, operand in criterion.items())
    return f"{criterion:.15g}"


def _comparison(operator: str, operand: Criterion) -> str:
    if operator == "not":
        is_plain = not isinstance(operand, list | tuple | dict) or len(operand) == 1
        return f"not {_criterion(operand)}" if is_plain else f"not ({_criterion(operand)})"
    other = f"the order's {operand}" if isinstance(operand, str) else f"{operand:.15g}"
    return f"{_OPERATORS[operator]} {other}"


def unmet_need(rule: MatchRule, cells: Cells) -> str:
    values = dict(cells)
    unmet = {name: each for name, each in rule.need.items() if not matches({name: each}, values)}
    names = dict.fromkeys(name for name, _ in uses(unmet))
    facts = " and ".join(f"{name} is {as_text(values.get(column_key(name))) or 'blank'}" for name in names)
    return f"{facts}, but the rule needs that {conditions(unmet)}"
