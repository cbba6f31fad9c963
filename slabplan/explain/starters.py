"""What to look for where a unit's warm-up slabs must come from stock."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any, NamedTuple

from slabplan.model.evaluation import RolledUnit
from slabplan.model.own_rules.cells import as_value, column_key
from slabplan.model.own_rules.kinds import WindowRule
from slabplan.model.own_rules.selectors import texts_in
from slabplan.model.plan import Strip
from slabplan.model.problem import Problem
from slabplan.model.records import grade_key
from slabplan.model.steps import jumps
from slabplan.model.warmup import suits_warmup

_COLUMNS = "grade", "width_mm", "gauge_mm", "hardness"
_KEYS = [column_key(name) for name in _COLUMNS]
#: So many values of a column are tried.
MOST_GRADES, MOST_SIZES = 8, 12


class Starter(NamedTuple):
    """The strip to roll, and the slabs that make it."""

    grade: str
    width_mm: float
    gauge_mm: float
    slab_grade: str
    least_slab_mm: float
    most_slab_mm: float


def _lacks_starter(unit: RolledUnit) -> bool:
    """It needs warm-up slabs from stock, or it opens against a habit."""
    first = (each.rule for each in unit.charges if each.position == 1 and each.rule.is_habit and not unit.opening)
    return bool(unit.missing_warmup) or any(isinstance(rule, WindowRule) and rule.from_position == 2 for rule in first)


def stock_starters(problem: Problem, units: Iterable[RolledUnit]) -> dict[int, Starter | None]:
    """By number, for the units that lack one."""
    if not (lacking := list(filter(_lacks_starter, units))):
        return {}
    rules = [
        rule
        for rule in problem.settings.rules
        if isinstance(rule, WindowRule)
        and ((rule.from_position or 1) > 1 or rule.from_km)
        and {column_key(name) for name in rule.coils} <= set(_KEYS)
    ]
    grades, in_yard = _grades(problem, rules), Counter(grade_key(slab.grade) for slab in problem.yard)
    return {unit.number: _starter(problem, unit.coils[0].strip, rules, grades, in_yard) for unit in lacking}


def _starter(
    problem: Problem, first: Strip, rules: list[WindowRule], grades: list[tuple[str, float]], in_yard: Counter[str]
) -> Starter | None:
    """It suits a warm-up, keeps to the `rules` on a unit's first coil, and leads on to the `first` that is planned."""
    limits, book = problem.settings.warmup, problem.rulebook

    def sizes(name: str, limit: float) -> list[float]:
        named = {size for rule in rules for size in _numbers_in(_criterion(rule, name)) if size == round(size, 1)}
        own = getattr(first, name)
        return sorted({own, limit, *named} - {0}, key=lambda size: (abs(size - own), size))[:MOST_SIZES]

    def unlikeness(strip: Strip) -> tuple[int, float, int, float]:
        cells = tuple(cell for cell in zip(_KEYS, map(as_value, strip[2:6]), strict=True) if cell[0] in book.names)
        broken, steps = (
            [rule for rule in rules if book.chooses(rule, cells)],
            jumps(problem, strip, first, warming=True),
        )
        return (
            sum(rule.is_hard for rule in broken),
            sum(rule.cost or 0 for rule in broken),
            sum(step.is_forbidden for step in steps),
            sum(step.cost for step in steps),
        )

    options = product(grades, sizes("width_mm", limits.max_width_mm), sizes("gauge_mm", limits.min_gauge_mm))
    strips = (
        first._replace(grade=grade, width_mm=width_mm, gauge_mm=gauge_mm, hardness=hardness)
        for (grade, hardness), width_mm, gauge_mm in options
    )
    if not (best := min((each for each in strips if suits_warmup(problem, each)), key=unlikeness, default=None)):
        return None
    fit = problem.settings.allocation
    widths = best.width_mm - fit.max_width_spread_mm, best.width_mm + fit.max_width_reduction_mm
    return Starter(best.grade, best.width_mm, best.gauge_mm, _slab_grade(problem, best.grade, in_yard), *widths)


def _criterion(rule: WindowRule, name: str) -> Any:
    return next((each for key, each in rule.coils.items() if column_key(key) == column_key(name)), None)


def _numbers_in(criterion: Any) -> Iterator[float]:
    if isinstance(criterion, dict | list | tuple):
        for each in criterion.values() if isinstance(criterion, dict) else criterion:
            yield from _numbers_in(each)
    elif isinstance(criterion, int | float):
        yield float(criterion)


def _grades(problem: Problem, rules: list[WindowRule]) -> list[tuple[str, float]]:
    """Each with its hardness: those that the rules name, and then the softest in the order book."""
    tally = Counter((order.grade, order.hardness) for order in problem.orders)
    ordered = sorted(tally, key=lambda each: (each[1], -tally[each], each[0]))
    hardness_of = {grade_key(grade): hardness for (grade, hardness), _ in reversed(tally.most_common())}
    named = (text for rule in rules for text in texts_in(_criterion(rule, "grade")) if "*" not in text)
    by_rules = list(dict.fromkeys((text, hardness_of.get(grade_key(text), ordered[0][1])) for text in named))
    return [*by_rules[:MOST_GRADES], *ordered[:MOST_GRADES]]


def _slab_grade(problem: Problem, grade: str, in_yard: Counter[str]) -> str:
    """The cheapest that makes it; of equals, the one that the yard has most of."""
    makers = {grade: 0.0} | {
        maker: cost
        for maker, row in problem.settings.grades.items()
        for made, cost in row.items()
        if grade_key(made) == grade_key(grade)
    }
    return min(makers, key=lambda maker: (makers[maker], -in_yard[grade_key(maker)], maker == grade))


def starter_text(starter: Starter) -> str:
    slabs = f"{starter.slab_grade}, {starter.least_slab_mm:g} to {starter.most_slab_mm:g} mm wide"
    return f"{slabs}, to roll as {starter.grade} {starter.width_mm:g} x {starter.gauge_mm:g} mm"
