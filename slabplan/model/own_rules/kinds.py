"""The kinds of rule, as mill.toml writes them."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, StringConstraints, model_validator

from slabplan.model.own_rules.changeovers import ChangeoverTable
from slabplan.model.own_rules.selectors import Selector, Use, checked_selector, uses
from slabplan.model.periods import Periods, Shifts, parse_period
from slabplan.model.sections import MOST_COUNT, Amount, Count, JumpTable, Range, Section

Chosen = Annotated[Selector, BeforeValidator(checked_selector)]
Needed = Annotated[Selector, BeforeValidator(partial(checked_selector, may_compare=True))]
Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
_Position = Annotated[int, Range(1, MOST_COUNT)]
Counted = Literal["slabs", "km", "t"]


class _Rule(Section):
    name: Words
    kind: str
    cost: Amount | None = None  # for each unit of a breach's amount; without it, the rule is hard
    evidence: Words | None = None  # from the mill's log; it makes the rule a habit

    @property
    def is_hard(self) -> bool:
        return self.cost is None

    @property
    def is_habit(self) -> bool:
        return self.evidence is not None

    @property
    def is_on_the_clock(self) -> bool:
        """Whether it judges when coils are rolled."""
        return self.kind == "hours" or getattr(self, "per", None) in ("shift", "day")

    def calendar_fault(self, shifts: Shifts) -> tuple[str, str] | None:
        """A key that makes no sense at a mill with these shifts, and its mend."""
        if getattr(self, "per", None) == "shift" and not shifts:
            return "per", 'a quota by shift needs calendar.shifts, like { early = "06:00", late = "14:00" }; add them'
        for key in ("only", "never", "when"):
            try:
                for text in getattr(self, key, None) or ():
                    parse_period(text, shifts)
            except ValueError as error:
                return key, str(error)
        return None

    @property
    def selectors(self) -> dict[str, Selector]:
        return {key: getattr(self, key) for key in ("coils", "first", "then", "need") if hasattr(self, key)}

    def columns(self) -> Iterator[tuple[str, str, Use]]:
        """Each column that it reads: the key that names it, its name, and how."""
        for key, selector in self.selectors.items():
            yield from ((key, name, use) for name, use in uses(selector))
        if column := getattr(self, "column", None):
            yield "column", column, "range"
        if column := getattr(self, "same", None):
            yield "same", column, "any"

    def _require_any(self, *keys: str) -> None:
        if all(getattr(self, key) is None for key in keys):
            raise ValueError(f"a rule of the kind {self.kind} needs {', '.join(keys[:-1])} or {keys[-1]}")

    def _require_rising(self, lower: str, upper: str) -> None:
        least, most = getattr(self, lower), getattr(self, upper)
        if None not in (least, most) and least > most:
            raise ValueError(f"{lower} is above {upper}; swap them")


class WindowRule(_Rule):
    kind: Literal["window"]
    coils: Chosen
    from_km: Amount | None = None
    to_km: Amount | None = None
    from_position: _Position | None = None
    to_position: _Position | None = None

    @model_validator(mode="after")
    def _has_limits(self) -> Self:
        self._require_any("from_km", "to_km", "from_position", "to_position")
        self._require_rising("from_km", "to_km")
        self._require_rising("from_position", "to_position")
        return self


class ApartRule(_Rule):
    kind: Literal["apart"]
    first: Chosen
    then: Chosen
    slabs: Count | None = None
    km: Amount | None = None
    both_ways: bool = False

    @model_validator(mode="after")
    def _has_one_distance(self) -> Self:
        if self.slabs is not None and self.km is not None:
            raise ValueError("give slabs or km; for both, write two rules")
        return self

    @property
    def measure(self) -> Counted:
        return "slabs" if self.km is None else "km"

    @property
    def distance(self) -> float:
        return next((each for each in (self.slabs, self.km) if each is not None), math.inf)


class JumpRule(_Rule):
    kind: Literal["jump"]
    column: Words
    coils: Chosen = {}  # noqa: RUF012
    rise: JumpTable | None = None
    fall: JumpTable | None = None

    @model_validator(mode="after")
    def _has_a_table(self) -> Self:
        self._require_any("rise", "fall")
        return self


class ChangeoverRule(_Rule):
    kind: Literal["changeover"]
    column: Words
    table: Words  # a file, relative to mill.toml
    _steps: ChangeoverTable | None = PrivateAttr(None)

    @property
    def selectors(self) -> dict[str, Selector]:
        return {"coils": {}}

    def columns(self) -> Iterator[tuple[str, str, Use]]:
        yield "column", self.column, "any"

    @property
    def steps(self) -> ChangeoverTable:
        if self._steps is None:
            raise ValueError(f"the table of the rule {self.name} has not been read; load the problem from its files")
        return self._steps

    def with_steps(self, steps: ChangeoverTable) -> Self:
        rule = self.model_copy()
        rule._steps = steps
        return rule


class _Total(_Rule):
    coils: Chosen = {}  # noqa: RUF012
    measure: Counted = "slabs"
    min: Amount | None = None
    max: Amount | None = None

    @model_validator(mode="after")
    def _has_limits(self) -> Self:
        self._require_any("min", "max")
        self._require_rising("min", "max")
        return self


class RunRule(_Total):
    kind: Literal["run"]
    same: Words | None = None


class QuotaRule(_Total):
    kind: Literal["quota"]
    per: Literal["unit", "plan", "shift", "day"]
    when: Periods | None = None  # only the shifts or days that begin in these

    @model_validator(mode="after")
    def _allows_the_empty_plan(self) -> Self:
        if self.per != "unit" and self.min is not None and self.cost is None:
            raise ValueError(
                f"a {self.per}'s quota with a min needs a cost, or there might be no plan at all; add cost = 5"
            )
        if self.when is not None and not self.is_on_the_clock:
            raise ValueError('only a quota with per = "shift" or "day" can have when; delete it')
        return self


class HoursRule(_Rule):
    kind: Literal["hours"]
    coils: Chosen = {}  # noqa: RUF012
    only: Periods | None = None
    never: Periods | None = None
    measure: Counted = "slabs"

    @model_validator(mode="after")
    def _has_one_period(self) -> Self:
        if self.only is not None and self.never is not None:
            raise ValueError("give only or never; for both, write two rules")
        if not self.periods:
            raise ValueError('a rule of the kind hours needs only or never, like only = "Mon-Fri 08:00-16:00"')
        return self

    @property
    def periods(self) -> tuple[str, ...]:
        return self.only or self.never or ()


class MatchRule(_Rule):
    kind: Literal["match"]
    coils: Chosen = {}  # noqa: RUF012
    need: Needed


AnyRule = WindowRule | ApartRule | JumpRule | ChangeoverRule | RunRule | QuotaRule | MatchRule | HoursRule
StepRule = JumpRule | ChangeoverRule
OwnRule = Annotated[AnyRule, Field(discriminator="kind")]
KINDS: dict[str, type[AnyRule]] = {
    "window": WindowRule, "apart": ApartRule, "jump": JumpRule, "changeover": ChangeoverRule,
    "run": RunRule, "quota": QuotaRule, "match": MatchRule, "hours": HoursRule,
}  # fmt: skip
