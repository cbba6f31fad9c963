"""Works the columns that are no field of a record into the fields that they bear on."""

from datetime import datetime, time, timedelta
from typing import Any

from slabplan.inputs.cells.statuses import status_of
from slabplan.inputs.cells.weeks import Week
from slabplan.inputs.findings import Findings, quoted
from slabplan.inputs.grid import Row
from slabplan.inputs.tables.naming.vocabulary import TIMES_OF_DAY
from slabplan.inputs.tables.table import Table
from slabplan.inputs.tables.values.column_reader import FAULTY
from slabplan.model.input_settings import InputSettings
from slabplan.model.wording import some

Fields = dict[str, Any]
Rows = list[tuple[Row, Fields]]

#: Past this many times the tonnes ordered, those delivered are probably in another unit.
_MOST_OVERDELIVERY = 3


def without_closed(table: Table, rows: Rows, settings: InputSettings, findings: Findings) -> Rows:
    """A status may close a row or hold it. Of several, the gravest counts."""
    role = table.layout.role
    parts = table.parts("status") if "status" in table.matches else []
    words = dict.fromkeys(word for _, fields in rows for word in fields.get("status", ()))
    meanings = {word: status_of(word, role, settings.statuses) for word in words if isinstance(word, str)}
    for at, match in enumerate(parts):
        unknown = [word for _, fields in rows if (word := fields["status"][at]) in meanings and not meanings[word]]
        if unknown and all(each.index != match.index for each in table.rule_columns):
            kind = f"{quoted(match.header)} has statuses that are unknown, and count as open"
            mend = (
                f'Say which are "open", "held" or "closed", as in statuses = {{ {quoted(unknown[0])} = "closed" }} '
                f'under [input] in mill.toml; or put status = "" under [columns.{role}].'
            )
            findings.warn(table.grid.place(table.header.number, match.index), kind, some(map(quoted, unknown), 8), mend)
    kept = []
    for row, fields in rows:
        own_words, is_closed = fields.pop("status", ()), fields.pop("closed", False)
        own_id, said = table.ids.get(row.number, ""), {meanings.get(word): word for word in own_words}
        if FAULTY in (*own_words, is_closed):
            continue
        if is_closed or "closed" in said:
            what = "an order is closed" if role == "orders" else "a slab is gone"
            detail = own_id + (f", {quoted(said['closed'])}" if "closed" in said else "")
            place = table.place(row, "closed" if is_closed else "status")
            findings.note(place, f"{what} by its status, and is skipped", detail)
            continue
        if "held" in said and not fields.get("hold"):
            fields["hold"] = True
            if role == "slabs":
                findings.note(
                    table.place(row, "status"), "a slab is on hold by its status", table.ids.get(row.number, "")
                )
        kept.append((row, fields))
    return kept


def add_times_of_day(table: Table, rows: Rows, findings: Findings) -> None:
    for time_name, name in TIMES_OF_DAY.items():
        for row, fields in rows if time_name in table.matches else ():
            clock, day = fields.pop(time_name, None), fields.get(name)
            if clock is FAULTY:
                fields[name] = FAULTY
            elif not clock or day is FAULTY:
                continue
            elif isinstance(day, datetime) and day.time() == time() and day.year < datetime.max.year:
                is_end_of_day = name == "due" and clock == timedelta(days=1)  # which its date alone means
                fields[name] = day if is_end_of_day else day + clock
            elif not isinstance(day, datetime) or day.time() not in (time(), (datetime.min + clock).time()):
                kind = f"{time_name} is not used, as {name} has no date, or a time of its own"
                detail = quoted(row.at(table.matches[time_name].index))
                findings.warn(table.place(row, time_name), kind, detail, f"Give {name} as a date alone.")


def settle_due_weeks(table: Table, rows: Rows, findings: Findings) -> None:
    """A date wins over a week. The week waits in the table for the plan's start, as it may lack its year."""
    for row, fields in rows:
        name = "due" if "due" in fields else "due_week"
        due = fields.get(name)
        fields.pop("due_week", None)
        if due is FAULTY:
            fields["due"] = FAULTY
        elif isinstance(due, Week):
            fields.pop("due", None)
            table.due_weeks[row.number] = due
            kind = "an order that is due in a week is due at the end of its Sunday"
            findings.note(table.place(row, name), kind, quoted(row.at(table.matches[name].index)))


def take_off_delivered(table: Table, rows: Rows, findings: Findings) -> None:
    for row, fields in rows:
        delivered_t, ordered_t = fields.pop("delivered_t", 0), fields.get("quantity_t", FAULTY)
        if FAULTY in (delivered_t, ordered_t):
            fields["quantity_t"] = FAULTY
        elif delivered_t and ordered_t > 0:
            fields["quantity_t"] = round(ordered_t - delivered_t, 9)
            fields.setdefault("ordered_t", ordered_t)
            if delivered_t > _MOST_OVERDELIVERY * ordered_t:
                kind, detail = "far more is delivered than was ordered", f"{delivered_t:g} t against {ordered_t:g} t"
                findings.warn(table.place(row, "delivered_t"), kind, detail, "Check its unit.")
