"""The columns that rules name, and a coil's values in them."""

import math
from collections.abc import Mapping
from datetime import date
from functools import cache
from typing import Any

from slabplan.model.records import Order, Slab, SlabToCast
from slabplan.model.wording import bare

#: None is a blank.
Value = str | float | None
#: A coil's values, by the columns' keys.
Cells = tuple[tuple[str, Value], ...]
SLAB_PREFIX = "slab."
#: What a slab to cast has in a column of the mill's own. Whoever orders it sees to what a rule needs there.
AS_ORDERED = "(as ordered)"
_FIELDS = {bare(name): name for name in Order.columns()} | {SLAB_PREFIX + bare(name): name for name in Slab.columns()}


@cache
def column_key(name: str) -> str:
    """The same for every spelling of a column's name. That of a slab's column starts with `slab.`."""
    owner, dot, header = name.strip().partition(".")
    return SLAB_PREFIX + bare(header) if dot and bare(owner) == "slab" else bare(name)


def is_of_slab(key: str) -> bool:
    return key.startswith(SLAB_PREFIX)


def model_field(key: str) -> str | None:
    """None for a column of the mill's own."""
    return _FIELDS.get(key)


def value_of(record: Slab | Order, key: str, roll_time_s: float) -> Value:
    """`roll_time_s` is the mill's, which stands for a slab's blank one."""
    if (name := model_field(key)) is None:
        return AS_ORDERED if isinstance(record, SlabToCast) else own_value(record.carried, key)
    if (value := getattr(record, name)) is not None:
        return as_value(value)
    if isinstance(record, Slab):
        return {"length_mm": record.known_length_mm, "roll_time_s": roll_time_s}.get(name)
    return record.quantity_t if name == "ordered_t" else None


def own_value(by_header: Mapping[str, Any], key: str) -> Value:
    header = key.removeprefix(SLAB_PREFIX)
    return as_value(next((cell for name, cell in by_header.items() if bare(name) == header), None))


def as_value(cell: Any) -> Value:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int | float):
        return float(cell)
    return (cell.isoformat() if isinstance(cell, date) else str(cell or "").strip()) or None


def as_text(value: Value) -> str:
    return f"{value:.15g}" if isinstance(value, float) else value or ""


def as_number(value: Value) -> float | None:
    if not isinstance(value, str):
        return value
    try:
        return number if math.isfinite(number := float(value.replace(",", "."))) else None
    except ValueError:
        return None


def sameness(value: Value) -> str:
    """Equal for values that count as the same."""
    return as_text(round(value, 6) if isinstance(value, float) else value).casefold()
