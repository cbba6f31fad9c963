"""One slab and one order. Each field is an input column of the same name."""

from datetime import date, time
from typing import Annotated, Any, ClassVar

from pydantic import BaseModel, ConfigDict, Field, NaiveDatetime
from pydantic.fields import FieldInfo

STEEL_T_PER_M3 = 7.85

Name = Annotated[str, Field(min_length=1)]


def grade_key(grade: str) -> str:
    """The form in which grades are compared."""
    return grade.strip().casefold()


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    #: The planner's other columns, by header. They are carried into the workbook and never interpreted.
    carried: dict[str, Any] = Field(default_factory=dict, repr=False)

    @classmethod
    def columns(cls) -> dict[str, FieldInfo]:
        return {name: field for name, field in cls.model_fields.items() if name != "carried"}


class Slab(Record):
    """A slab in the yard or on its way from the caster. It makes one coil for one order."""

    is_to_cast: ClassVar[bool] = False

    slab_id: Name = Field(description="The slab's own id; no two rows may share one.")
    grade: Name = Field(description="The steel grade as cast.")
    width_mm: float = Field(gt=0, description="The slab's width.")
    thickness_mm: float = Field(gt=0, description="The slab's thickness.")
    weight_t: float = Field(gt=0, description="The slab's weight.")
    length_mm: float | None = Field(None, gt=0, description="The slab's length. Blank: worked out from its weight.")
    available_at: NaiveDatetime | None = Field(
        None, description="When it can first go into the furnace. Blank: ready to roll at the start."
    )
    temperature_c: float | None = Field(None, description="Hot from mill.hot_from_c upwards. Blank: cold.")
    priority: float = Field(1, ge=0, description="A factor on the cost of leaving it unused. Blank: 1.")
    order_id: str | None = Field(None, description="The order that it is allocated to now. Blank: none.")
    firm: bool = Field(False, description="Yes: it may make only the order in order_id. Blank: no.")
    hold: bool = Field(False, description="Yes: it must not be rolled. Blank: no.")
    roll_time_s: float | None = Field(None, ge=0, description="Its time in the mill. Blank: mill.roll_time_s.")
    pile: str | None = Field(None, description="The pile that it lies in. Blank: in none.")
    layer: float | None = Field(
        None, description="Its place in that pile, counted from yard.layers_from. Blank: in none."
    )
    planned_id: str | None = Field(
        None, description="The id under which it was planned before it was cast. Blank: its own."
    )
    head_width_mm: float | None = Field(None, gt=0, description="A tapered slab's width at its head. Blank: width_mm.")
    tail_width_mm: float | None = Field(None, gt=0, description="A tapered slab's width at its tail. Blank: width_mm.")

    @property
    def widths_mm(self) -> tuple[float, float, float]:
        """Its own, its head's and its tail's."""
        return self.width_mm, self.head_width_mm or self.width_mm, self.tail_width_mm or self.width_mm

    @property
    def pile_key(self) -> str:
        """The same for the slabs of one pile, and empty for a slab in none."""
        return self.pile.strip().casefold() if self.pile and self.layer is not None else ""

    @property
    def firm_order_id(self) -> str | None:
        """The only order that a firm slab may make."""
        return self.order_id if self.firm else None

    @property
    def known_length_mm(self) -> float:
        """The stated length, or else the one that the weight implies."""
        return self.length_mm or self.weight_t * 1e9 / (STEEL_T_PER_M3 * self.width_mm * self.thickness_mm)


class SlabToCast(Slab):
    """One that no file has yet, and that a plan asks the caster for."""

    is_to_cast: ClassVar[bool] = True


#: All that there is to know of a slab to cast.
CAST_COLUMNS = "slab_id", "grade", "width_mm", "thickness_mm", "weight_t"


class Order(Record):
    """An order line. Its sizes are the strip's."""

    order_id: Name = Field(description="The order's own id; no two rows may share one.")
    grade: Name = Field(description="The steel grade as sold.")
    width_mm: float = Field(gt=0, description="The strip's width.")
    gauge_mm: float = Field(gt=0, description="The strip's thickness.")
    quantity_t: float = Field(gt=0, description="Coil tonnes still to roll. At 0 or less the order is closed.")
    ordered_t: float | None = Field(
        None, gt=0, description="The tonnes first ordered, on which a tolerance in percent is taken. Blank: quantity_t."
    )
    due: NaiveDatetime | None = Field(
        None,
        description="When it must be rolled. A date alone, or at 00:00, means the end of that day. Blank: never due.",
    )
    priority: float = Field(1, ge=0, description="A factor on the cost of being short or late. Blank: 1.")
    hardness: float = Field(1, ge=0, description="The hardness class. Blank: 1.")
    min_coil_t: float | None = Field(None, ge=0, description="The lightest coil allowed. Blank: no limit.")
    max_coil_t: float | None = Field(None, gt=0, description="The heaviest coil allowed. Blank: no limit.")
    coil_t: float | None = Field(None, gt=0, description="The coil weight it was designed for. Blank: any.")
    slab_length_mm: float | None = Field(None, gt=0, description="The slab length it was designed for. Blank: any.")
    roll_time_s: float | None = Field(
        None, ge=0, description="The time of each of its coils in the mill. Blank: the slab's."
    )
    reheat_min: float | None = Field(
        None, ge=0, le=1e6, description="Its least time in the furnace, if longer than the mill's. Blank: the mill's."
    )
    tolerance_percent: float | None = Field(
        None, ge=0, le=100, description="Its own tolerance, in place of both settings of the mill. Blank: the mill's."
    )
    not_before: NaiveDatetime | None = Field(
        None, description="No coil of it starts sooner; a date alone means the start of that day. Blank: any time."
    )
    hold: bool = Field(False, description="Yes: it is left out of the order book. Blank: no.")

    @property
    def stated_due(self) -> date | None:
        """A date alone where the order is due at the end of that day."""
        return self.due.date() if self.due and self.due.time() == time() else self.due

    @property
    def km_per_t(self) -> float:
        return 1000 / (STEEL_T_PER_M3 * self.width_mm * self.gauge_mm)
