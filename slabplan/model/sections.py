"""What the sections of mill.toml are made of."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Protocol, Self, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, GetCoreSchemaHandler, WrapValidator
from pydantic.fields import FieldInfo

#: Large enough to stand for "no limit".
MOST_AMOUNT, MOST_COUNT = 1e12, 1e9
#: Of lists and tables within one another. They are read by recursion.
MOST_NESTING = 50


@dataclass(frozen=True)
class Range:
    """What the code bears of a number, ends included. Every number in mill.toml has one in its type."""

    least: float
    most: float

    def __str__(self) -> str:
        return " to ".join(f"{end:,f}".rstrip("0").rstrip(".") for end in (self.least, self.most))

    def __contains__(self, number: float) -> bool:
        return self.least <= number <= self.most

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return WrapValidator(self._checked).__get_pydantic_core_schema__(source, handler)

    def _checked(self, given: Any, convert: Callable[[Any], Any]) -> Any:
        """A number is compared as it was given, so that one too large to convert is told its range too."""
        number = given if isinstance(given, int | float) else convert(given)
        if number not in self:
            raise ValueError(f"write a number from {self}")
        return convert(number)


def ranges_of(about: Any) -> Iterator[Range]:
    """Those in a field or a type. A table has one for each number of a row."""
    if isinstance(about, Range):
        yield about
    for part in (about.annotation, *about.metadata) if isinstance(about, FieldInfo) else get_args(about):
        yield from ranges_of(part)


Amount = Annotated[float, Range(0, MOST_AMOUNT)]
SignedAmount = Annotated[float, Range(-MOST_AMOUNT, MOST_AMOUNT)]
Divisor = Annotated[float, Range(1e-6, MOST_AMOUNT)]
Count = Annotated[int, Range(0, MOST_COUNT)]
#: In seconds or minutes. Unlike a limit, it is added to dates.
Duration = Annotated[float, Range(0, 1e6)]
Rows = tuple[tuple[Amount, Amount], ...]


def _rising(rows: Rows) -> Rows:
    for (before, _), (after, _) in pairwise(rows):
        if after <= before:
            raise ValueError(f"the rows must rise by their first number, but {after:g} follows {before:g}")
    return rows


#: Rows of [up to and including, cost]. A jump of 0 is free, and a jump past the last row is forbidden.
JumpTable = Annotated[Rows, AfterValidator(_rising)]


def setting(default: Any, meaning: str) -> Any:
    return Field(default, description=meaning)


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True)


class _HasSettings(Protocol):
    @property
    def settings(self) -> Any: ...


class SettingsPart(Section):
    """Some keys of one section, declared beside the rule that reads them. `settings.py` joins the parts."""

    section: ClassVar[str]

    @classmethod
    def of(cls, problem: _HasSettings) -> Self:
        part: Self = getattr(problem.settings, cls.section)
        return part
