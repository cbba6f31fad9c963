"""Checks a unit, or a whole plan, against a mill's own rules. What is on the rolls counts, but is not blamed."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby
from math import fsum

from slabplan.model.base_problem import BaseProblem
from slabplan.model.evaluation import RolledCoil, RuleCharge
from slabplan.model.jumps import Jump
from slabplan.model.limits import exceeds
from slabplan.model.own_rules.cells import Value, as_number, column_key, sameness
from slabplan.model.own_rules.changeovers import Changeover
from slabplan.model.own_rules.kinds import (
    AnyRule,
    ApartRule,
    ChangeoverRule,
    MatchRule,
    QuotaRule,
    RunRule,
    StepRule,
    WindowRule,
)
from slabplan.model.own_rules.on_the_clock import quota_charges
from slabplan.model.own_rules.sentences import quantity, unmet_need
from slabplan.model.plan import Strip, size_of
from slabplan.model.wording import brief, past


class UnitCheck:
    """`strips` are all that the unit's rolls roll, of which the first `rolled` are not the plan's."""

    def __init__(self, problem: BaseProblem, strips: Sequence[Strip], rolled: int) -> None:
        self._problem, self._book, self._strips, self._rolled = problem, problem.rulebook, strips, rolled
        self._bits = [self._book.bits(strip.cells) for strip in strips]
        self._km = list(accumulate((strip.km for strip in strips), initial=0.0))

    def charges(self) -> Iterator[RuleCharge]:
        for rule in self._book.rules:
            if isinstance(rule, WindowRule):
                yield from self._window(rule)
            elif isinstance(rule, ApartRule):
                yield from self._apart(rule)
            elif isinstance(rule, StepRule):
                yield from self._jumps(rule)
            elif isinstance(rule, MatchRule):
                yield from () if rule.is_hard else self._match(rule)  # a hard one is a rule of fit
            elif isinstance(rule, RunRule | QuotaRule):
                for group in self.groups(rule):
                    if group[-1] >= self._rolled:
                        yield from self._total(rule, group)

    def groups(self, rule: RunRule | QuotaRule) -> list[list[int]]:
        """The coils that are added up: each stretch of a run, or all of a unit's quota."""
        chosen = self._chosen(rule)
        if isinstance(rule, QuotaRule):
            return [chosen] if chosen and rule.per == "unit" else []
        key = column_key(rule.same or "")
        stretches = groupby(enumerate(chosen), lambda each: (each[1] - each[0], sameness(self._cell(each[1], key))))
        return [[index for _, index in stretch] for _, stretch in stretches]

    def amount(self, rule: RunRule | QuotaRule, group: Sequence[int]) -> float:
        return fsum(size_of(self._strips[index], rule.measure) for index in group)

    def _chosen(self, rule: AnyRule, key: str = "coils") -> list[int]:
        bit = 1 << self._book.number(rule, key)
        return [index for index, bits in enumerate(self._bits) if bits & bit]

    def _cell(self, index: int, key: str) -> Value:
        return next((value for name, value in self._strips[index].cells if name == key), None)

    def _charge(self, rule: AnyRule, index: int, detail: str, amount: float = 1) -> RuleCharge:
        return RuleCharge(rule, index - self._rolled + 1, detail, amount, amount * (rule.cost or 0))

    def _window(self, rule: WindowRule) -> Iterator[RuleCharge]:
        for index in self._chosen(rule):
            if index >= self._rolled and (detail := outside_window(rule, index + 1, *self._km[index : index + 2])):
                yield self._charge(rule, index, detail)

    def _apart(self, rule: ApartRule) -> Iterator[RuleCharge]:
        firsts, thens = self._chosen(rule, "first"), self._chosen(rule, "then")
        details = {}
        for earlier, later in [(firsts, thens), (thens, firsts)][: 1 + rule.both_ways]:
            for index in later:
                if index >= self._rolled and (count_before := bisect_left(earlier, index)):
                    nearest = earlier[count_before - 1]
                    between = index - nearest - 1 if rule.km is None else self._km[index] - self._km[nearest + 1]
                    if exceeds(rule.distance, between):
                        details[index] = _too_close(rule, self._strips[nearest], between)
        return (self._charge(rule, index, details[index]) for index in sorted(details))

    def _jumps(self, rule: StepRule) -> Iterator[RuleCharge]:
        key = column_key(rule.column)
        for index in self._chosen(rule):
            if index >= max(1, self._rolled) and (
                jump := own_jump(rule, *(self._cell(at, key) for at in (index - 1, index)))
            ):
                charge = self._charge(rule, index, f"{rule.column} {jump.breach}", jump.is_forbidden)
                if jump.is_forbidden or jump.cost:
                    yield charge._replace(cost=charge.cost + jump.cost)

    def _match(self, rule: MatchRule) -> Iterator[RuleCharge]:
        for index in self._chosen(rule):
            if index >= self._rolled and self._book.is_unmet(rule, self._strips[index].cells):
                yield self._charge(rule, index, unmet_need(rule, self._strips[index].cells))

    def _total(self, rule: RunRule | QuotaRule, group: list[int]) -> Iterator[RuleCharge]:
        total = self.amount(rule, group)
        if amount := beyond_limits(rule, total):
            subject = "it ends a run of" if isinstance(rule, RunRule) else "it is the last of the unit's"
            yield self._charge(rule, group[-1], f"{subject} {_against_limits(rule, total)}", amount)


def plan_charges(problem: BaseProblem, coils: Sequence[RolledCoil]) -> Iterator[RuleCharge]:
    """Those of the quotas that look across the units."""
    yield from quota_charges(problem, coils)
    strips = [coil.strip for coil in coils]
    quotas = [rule for rule in problem.rulebook.rules if isinstance(rule, QuotaRule) and rule.per == "plan"]
    bits = [problem.rulebook.bits(strip.cells) for strip in strips] if quotas else []
    for rule in quotas:
        bit = 1 << problem.rulebook.number(rule)
        total = fsum(size_of(strip, rule.measure) for strip, own in zip(strips, bits, strict=True) if own & bit)
        if amount := beyond_limits(rule, total):
            yield RuleCharge(
                rule, None, f"the plan has {_against_limits(rule, total)}", amount, amount * (rule.cost or 0)
            )


def beyond_limits(rule: RunRule | QuotaRule, total: float) -> float:
    if rule.max is not None and exceeds(total, rule.max):
        return total - rule.max
    return rule.min - total if rule.min is not None and exceeds(rule.min, total) else 0


def outside_window(rule: WindowRule, position: int, from_km: float, to_km: float) -> str | None:
    if rule.from_km is not None and exceeds(rule.from_km, from_km):
        return f"it starts at {past(from_km, rule.from_km)} km, and from_km is {brief(rule.from_km)}"
    if rule.to_km is not None and exceeds(to_km, rule.to_km):
        return f"it ends at {past(to_km, rule.to_km)} km, and to_km is {brief(rule.to_km)}"
    if rule.from_position is not None and position < rule.from_position:
        return f"it is coil {position} on these rolls, and from_position is {rule.from_position}"
    if rule.to_position is not None and position > rule.to_position:
        return f"it is coil {position} on these rolls, and to_position is {rule.to_position}"
    return None


def own_jump(rule: StepRule, before: Value, after: Value) -> Jump | Changeover | None:
    """None where no table applies."""
    if isinstance(rule, ChangeoverRule):
        return rule.steps.step(before, after)
    start, end = as_number(before), as_number(after)
    if start is None or end is None:
        return None
    name, table = ("rise", rule.rise) if end > start else ("fall", rule.fall)
    return None if table is None else Jump(f"the table {name}", table, start, end, abs(end - start))


def _too_close(rule: ApartRule, earlier: Strip, between: float) -> str:
    follows = f"it follows slab {earlier.slab_id} for order {earlier.order_id}"
    if math.isinf(rule.distance):
        return f"{follows} in the same unit"
    return f"{follows} with {quantity(between, rule.measure, rule.distance)} between, and needs {brief(rule.distance)}"


def _against_limits(rule: RunRule | QuotaRule, total: float) -> str:
    name, limit = ("max", rule.max) if rule.max is not None and total > rule.max else ("min", rule.min or 0)
    return f"{quantity(total, rule.measure, limit)} that the rule counts, and {name} is {brief(limit)}"
