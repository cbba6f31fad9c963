"""What the page may send."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from slabplan.desk.editor.edits import ByHand
from slabplan.model.plan import Coil


class Request(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Look(Request):
    """Which unit the answer is to show: the one with this slab, or else with this id, or else of this number."""

    slab_id: str | None = None
    unit_id: str | None = None
    number: int = 1


class Act(Request):
    #: Of the plan that the planner saw. Another tab may have changed it since.
    version: int
    look: Look = Look()


class Change(Act):
    edit: Annotated[ByHand, Field(discriminator="kind")]


class Save(Act):
    how: Literal["save", "overwrite", "copy"] = "save"


class Improve(Act):
    seconds: Annotated[float, Field(gt=0, le=600)] = 10


class Promise(Act):
    #: An order of the book by its id, or a new one by its columns.
    asked: str | dict[str, str]
    displace: bool = False


class Subject(Request):
    kind: Literal["slab", "order"]
    id: str
    with_room: bool = False


class Words(Request):
    words: Annotated[str, Field(min_length=1, max_length=500)]


class Places(Request):
    coils: Annotated[list[Coil], Field(min_length=1, max_length=5000)]
    #: Every place in this unit; or with none, the best in each unit, and those between the units.
    number: int | None = None
