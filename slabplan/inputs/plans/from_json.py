"""Reads a plan from the JSON that slabplan wrote."""

import json
from typing import Any

from pydantic import BaseModel, ConfigDict, FiniteFloat, ValidationError

from slabplan.inputs.findings import Findings, Place, UnreadableError
from slabplan.inputs.formats.decoding import decode
from slabplan.inputs.plans.slabs_to_cast import stored_to_cast
from slabplan.inputs.plans.stored_plan import PlanLine, StoredPlan
from slabplan.inputs.plans.stored_values import (
    stored_annotation,
    stored_count,
    stored_kept_out,
    stored_lags,
    stored_opening,
    stored_start,
    stored_strip,
    stored_time,
    stored_tonnes,
    with_details,
)
from slabplan.inputs.plans.unit_numbers import in_row_order, is_unit_number
from slabplan.model.plan import Coil
from slabplan.model.problem import Source
from slabplan.model.records import Name
from slabplan.model.settings import Settings
from slabplan.model.stored import FORMAT, SEARCH_WAIT


class _Entry(BaseModel):
    model_config = ConfigDict(extra="allow", coerce_numbers_to_str=True, str_strip_whitespace=True)

    unit: FiniteFloat
    slab_id: Name
    order_id: Name


class _Document(BaseModel):
    """The keys that are read back."""

    start: str | None = None
    free_at: str | None = None
    resumes: bool = False
    schedule: list[_Entry]
    orders: list[dict[str, Any]] = []
    opening: list[dict[str, Any]] = []
    revision: Any = None
    units_named: Any = None
    unused_slabs: list[dict[str, Any]] | None = None
    not_yet_booked: list[dict[str, Any]] = []
    slabs_to_cast: list[dict[str, Any]] = []


def is_json(data: bytes) -> bool:
    return data[:64].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{")


def plan_from_json(source: Source, data: bytes, settings: Settings, findings: Findings) -> StoredPlan:
    def place(key: str, number: int | None = None) -> Place:
        return Place(source.path, None, key if number is None else f"{key}, entry {number}")

    document = _parse(data)
    lines = []
    for number, entry in enumerate(document.schedule, start=1):
        here, values = place("schedule", number), entry.model_dump()
        if is_unit_number(entry.unit, here, findings):
            coil, annotation = (
                Coil(entry.slab_id, entry.order_id),
                stored_annotation(values.get("pin"), values.get("note"), values.get("roll_change")),
            )
            start = stored_time(values.get("start"))
            line = PlanLine(int(entry.unit), coil, here, here, stored_strip(values, settings), start, annotation)
            wait_until = stored_start(values.get("wait_until"), here, settings, findings, "wait_until")
            lines.append(with_details(line, values, wait_until, values.get(SEARCH_WAIT)))
    unused = document.unused_slabs
    on_rolls = ((place("opening", number), each) for number, each in enumerate(document.opening, start=1))
    to_cast = ((place("slabs_to_cast", number), each) for number, each in enumerate(document.slabs_to_cast, start=1))
    return StoredPlan(
        source,
        tuple(in_row_order(lines, findings)),
        start=stored_start(document.start, place("start"), settings, findings),
        opening=stored_opening(on_rolls, settings, findings),
        free_at=stored_start(document.free_at, place("free_at"), settings, findings),
        resumes=document.resumes,
        quantities_t=stored_tonnes(document.orders, "quantity_t"),
        ordered_t=stored_tonnes(document.orders, "ordered_t"),
        revision=stored_count(document.revision) or 1,
        units_named=stored_count(document.units_named) or 0,
        unused=None if unused is None else frozenset(str(each.get("slab_id")) for each in unused),
        kept_out=stored_kept_out(unused or ()),
        lags=stored_lags(document.not_yet_booked),
        to_cast=stored_to_cast(to_cast, (), {line.coil.slab_id for line in lines}, findings),
    )


def _parse(data: bytes) -> _Document:
    kind = "the file is not a plan as solve --json writes it"
    try:
        values = json.loads(decode(data)[0])
        if values.get("format", FORMAT) > FORMAT:
            raise UnreadableError("the plan was written by a later release", "Upgrade slabplan.")
        return _Document.model_validate(values)
    except ValidationError as errors:
        first = errors.errors()[0]
        where = ", ".join(f"entry {part + 1}" if isinstance(part, int) else part for part in first["loc"])
        raise UnreadableError(f"{kind} ({where}: {first['msg'].lower()})", "Write it again.") from None
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise UnreadableError(kind, "Write it again.") from None
