"""Reads back the values that a written plan keeps, from a sheet's cells or the JSON's keys alike."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

from slabplan.inputs.cells.dates import parse_moment
from slabplan.inputs.cells.words import parse_flag, parse_text
from slabplan.inputs.findings import Findings, Place, UnreadableError, quoted
from slabplan.inputs.plans.stored_plan import PlanLine
from slabplan.model.names import CoilName
from slabplan.model.own_rules.cells import (
    SLAB_PREFIX,
    Cells,
    as_text,
    as_value,
    column_key,
    is_of_slab,
    model_field,
)
from slabplan.model.own_rules.rulebook import column_names
from slabplan.model.plan import Annotation, Charging, KeptOut, Lag, Strip
from slabplan.model.settings import Settings
from slabplan.model.stored import ROLL_CHANGE_PIN, STRIP_COLUMNS, header_of
from slabplan.model.wording import bare
from slabplan.model.zones import Zone


def with_details(line: PlanLine, cells: Mapping[str, Any], wait_until: datetime | None, search_wait: Any) -> PlanLine:
    """With its name, and what its row says of the clock. A wait that is not the search's own pins the coil."""
    zone = next((zone for zone in Zone if zone == str(cells.get("zone")).strip().casefold()), Zone.PLANNED)
    line = line._replace(wait_until=wait_until, zone=zone)
    if wait_until and wait_until != stored_time(search_wait):
        line = line._replace(annotation=line.annotation._replace(pin=True, wait_until=wait_until))
    if (at := stored_time(cells.get("charge_at"))) and (furnace := stored_count(cells.get("furnace", 1))):
        line = line._replace(charging=Charging(furnace, at))
    if (unit_id := as_text(as_value(cells.get("unit_id")))) and (coil_no := stored_count(cells.get("coil_no"))):
        line = line._replace(name=CoilName(unit_id, coil_no))
    return line


def stored_strip(values: Mapping[str, Any], settings: Settings) -> Strip | None:
    """From the cells of a row or the keys of a JSON entry, if they are all there and sound."""
    with suppress(KeyError, ValueError, TypeError, UnreadableError):
        *names, width, gauge, hardness, km, hot = (values[name] for name in STRIP_COLUMNS)
        slab_id, order_id, grade = map(parse_text, names)
        sizes = float(width), float(gauge), float(hardness), float(km)
        if all(0 <= size < 1e9 for size in sizes) and sizes[1] > 0:
            return Strip(
                slab_id, order_id, grade, *sizes, hot not in ("", None) and parse_flag(hot), _cells(values, settings)
            )
    return None


def _cells(values: Mapping[str, Any], settings: Settings) -> Cells:
    """Those of the rules' columns that the row has. The JSON keeps them under one key."""
    if not settings.rules:
        return ()
    stored = values["columns"] if isinstance(values.get("columns"), dict) else values
    by_key = {column_key(header): value for header, value in stored.items()}
    cells = []
    for key, name in column_names(settings.rules).items():
        spellings = [column_key(header_of(name, beside_the_clock="wait_until" in stored))]
        if is_of_slab(key):  # a workbook has always had some of a slab's columns, as slab_grade or weight_t
            spellings += [bare(name), *[key.removeprefix(SLAB_PREFIX)] * (model_field(key) in (None, "weight_t"))]
        cells += [(key, as_value(by_key[each])) for each in spellings if each in by_key][:1]
    return tuple(cells)


def stored_start(
    value: Any, place: Place, settings: Settings, findings: Findings, name: str = "the start"
) -> datetime | None:
    if value in ("", None):
        return None
    try:
        return parse_moment(value, settings.plan.timezone, settings.input.date_order)
    except UnreadableError as error:
        findings.fault(place, f"{name} {error.kind}", quoted(value), error.mend)
        return None


def stored_opening(
    rows: Iterable[tuple[Place, Mapping[str, Any]]], settings: Settings, findings: Findings
) -> tuple[Strip, ...]:
    strips = []
    for place, values in rows:
        if strip := stored_strip(values, settings):
            strips.append(strip)
        else:
            mend = f"Restore its {', '.join(STRIP_COLUMNS)}; or delete them all, to start on fresh rolls."
            findings.fault(place, "a coil that is on the rolls cannot be read", mend=mend)
    return tuple(strips)


def stored_time(value: Any) -> datetime | None:
    """A coil's planned start. It only helps to find where the mill is, so one that cannot be read is passed over."""
    with suppress(ValueError, TypeError):
        return (value if isinstance(value, datetime) else datetime.fromisoformat(str(value))).replace(tzinfo=None)
    return None


def stored_annotation(pin: Any, note: Any, roll_change: Any = False) -> Annotation:
    """Anything in `pin` but a word for no pins the coil."""
    is_pinned = pin not in ("", None, "-")
    with suppress(UnreadableError):
        is_pinned = is_pinned and parse_flag(pin)
    text = f"{note:.15g}" if isinstance(note, float) else str(note or "")
    return Annotation(
        is_pinned, text, roll_change=is_pinned and (roll_change is True or bare(str(pin)) == bare(ROLL_CHANGE_PIN))
    )


def stored_amount(value: Any) -> float | None:
    return value if type(value) in (int, float) and 0 < value < 1e9 else None


def stored_count(value: Any) -> int | None:
    """A whole number from 1, which a spreadsheet may have made a fraction or text."""
    digits = str(value).removesuffix(".0")
    return int(digits) or None if digits.isdecimal() and len(digits) < 10 else None


def stored_tonnes(orders: Iterable[Mapping[str, Any]], key: str) -> dict[str, float]:
    return {str(each.get("order_id")): each[key] for each in orders if stored_amount(each.get(key))}


def stored_lags(rows: Iterable[Mapping[str, Any]]) -> tuple[Lag, ...]:
    return tuple(
        Lag(
            str(row.get("slab_id")),
            str(row.get("order_id") or ""),
            stored_amount(row.get("coil_t")) or 0,
            row.get("is_listed") in (True, "yes"),
            stored_amount(row.get("balance_t")),
        )
        for row in rows
    )


def stored_kept_out(unused: Iterable[Mapping[str, Any]]) -> dict[str, KeptOut]:
    return {str(row.get("slab_id")): state for row in unused for state in KeptOut if row.get("kept_out") == state}
