"""What the sections of mill.toml are made of."""

from itertools import pairwise
from typing import Annotated, Any, ClassVar, Protocol, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

Amount = Annotated[float, Field(ge=0, le=1e12)]
Count = Annotated[int, Field(ge=0, le=1_000_000_000)]
Rows = tuple[tuple[Amount, Amount], ...]


def _rising(rows: Rows) -> Rows:
    for (before, _), (after, _) in pairwise(rows):
        if after <= before:
            raise ValueError(f"the rows must rise by their first number, but {after:g} follows {before:g}")
    return rows


#: Rows of [up to and including, cost]. A jump of 0 is free, and a jump past the last row is forbidden.
JumpTable = Annotated[Rows, AfterValidator(_rising)]


def setting(default: Any, meaning: str, **limits: Any) -> Any:
    return Field(default, description=meaning, **limits)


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
