"""Reads back the slabs that a plan rolls and that are yet to be cast."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from typing import Any

from slabplan.inputs.cells.measures import LENGTH, WEIGHT
from slabplan.inputs.cells.numerals import parse_number
from slabplan.inputs.cells.words import parse_flag
from slabplan.inputs.findings import Findings, Place, UnreadableError, quoted
from slabplan.inputs.plans.stored_values import stored_amount
from slabplan.model.own_rules.cells import as_text, as_value
from slabplan.model.records import CAST_COLUMNS, Slab, SlabToCast
from slabplan.model.stored import TO_CAST

Rows = Iterable[tuple[Place, Mapping[str, Any]]]

#: In a coil's row, `grade` and `width_mm` are the strip's.
_BESIDE_A_COIL = {"grade": "slab_grade", "width_mm": "slab_width_mm"}


def stored_to_cast(listed: Rows, coils: Rows, rolled: Collection[str], findings: Findings) -> dict[str, Slab]:
    """By id, for the `rolled` ones. Where the list has lost a slab, the coil's row that is marked to_cast stands in."""
    rows = {
        _text(values.get("slab_id")): (place, values, _BESIDE_A_COIL) for place, values in coils if _is_marked(values)
    }
    for place, values in listed:
        if all(name in values for name in CAST_COLUMNS) or _text(values.get("slab_id")) not in rows:
            rows[_text(values.get("slab_id"))] = place, values, {}
    slabs: dict[str, Slab] = {}
    for slab_id, (place, values, headers) in rows.items():
        cells = {name: values.get(headers.get(name, name)) for name in CAST_COLUMNS}
        read = {name: _size(cell, name) if name in CAST_COLUMNS[2:] else _text(cell) for name, cell in cells.items()}
        if not (lacking := next((name for name, value in read.items() if not value), None)):
            slabs[slab_id] = SlabToCast.model_validate(read)
        elif slab_id in rolled:
            stated = "blank" if cells[lacking] in ("", None) else quoted(cells[lacking])
            detail = f"the {headers.get(lacking, lacking)} of {slab_id} is {stated}"
            mend = "Write its grade as text and its sizes as plain numbers, or delete its row in the schedule."
            findings.fault(place, "a slab that is yet to be cast cannot be read", detail, mend)
    return slabs


def _is_marked(values: Mapping[str, Any]) -> bool:
    with suppress(UnreadableError):
        return values.get(TO_CAST) not in ("", None) and parse_flag(values[TO_CAST])
    return False


def _text(cell: Any) -> str:
    return as_text(as_value(cell))


def _size(cell: Any, name: str) -> float | None:
    """A number such as 1,250 could be meant in two ways. No slab is so thin, or so heavy."""
    with suppress(UnreadableError):
        numeral = parse_number(cell, WEIGHT if name == "weight_t" else LENGTH)
        if numeral.measure is None or numeral.measure.factor == 1:
            return stored_amount((min if name == "weight_t" else max)(numeral.values.values()))
    return None
