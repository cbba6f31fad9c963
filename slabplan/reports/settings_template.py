"""The mill.toml that `init` writes, which explains itself."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import tomlkit

from slabplan.model.records import Order, Slab, grade_key
from slabplan.model.settings import Settings, setting_fields
from slabplan.model.wording import count, printable

_EXAMPLES = {
    "plan.start": "2026-01-05T06:00:00",
    "plan.timezone": '"Europe/Berlin"',
    "plan.outlook_after_h": "36",
    "plan.downtime": "[[2026-01-05T14:00:00, 2026-01-05T16:00:00]]",
    "calendar.shifts": '{ early = "06:00", late = "14:00", night = "22:00" }',
    "calendar.stops": '["Tue 06:00-14:00", "13:50-14:10"]',
    "unit.max_units": "8",
    "furnace.cut_c": "800",
    "furnace.cold_t_per_h": "900",
    "furnace.hot_t_per_h": "1100",
    "caster.cost_per_t": "5",
    "output.csv_columns": '{ unit_id = "SCHEDULE", coil_no = "SEQ", slab_id = "MAT_NO", order_id = "ORDER_NO" }',
    "input.date_order": '"day-first"',
    "input.decimal_mark": '","',
    "input.encoding": '"cp1252"',
    "input.yes_words": '["tak", "blocked"]',
    "input.no_words": '["nie", "free"]',
    "input.statuses": '{ "10" = "open", "50" = "held", "90" = "closed" }',
    "input.orders_priority": '"rank"',
    "input.slabs_priority": '"rank"',
    "input.carried_columns": '["Order date", "Planned *"]',
    "input.orders_sheet": '"Orders"',
    "input.log": '"log.xlsx"',
    "input.log_sheet": '"Log"',
    "input.slabs_sheet": '"Slabs"',
}


_EXAMPLE_PACE = "# [[paces]]", "# coils = { hardness = { min = 6 } }", "# seconds = 150"
_EXAMPLE_RULE = (
    "# [[rules]]",
    '# name = "Rest the rolls after thin strip"',
    '# kind = "run"',
    "# coils = { gauge_mm = { max = 2.0 } }",
    "# max = 12",
)


def settings_template(filled: Mapping[str, Sequence[str]] | None = None) -> bytes:
    """Every setting, commented out at its default. `filled` gives the lines of [grades] and the [columns.*] tables."""
    filled = filled or {}
    lines = [
        "# The mill's rules and prices. A line that starts with # does nothing: it shows the default, or an example.",
        "# To change a setting, remove the # and edit the value. The prices are assumptions: set them for your mill.",
        "# A jump table is a list of [up to and including, cost]; a jump past its last row is forbidden.",
        "# To look a week ahead, set horizon_h = 168 and outlook_after_h under [plan], and cost_per_t under [caster].",
    ]
    tables = {"grades": ['# "S235JR" = { "DD11" = 2 }'], "columns.orders": ['# quantity_t = "Open (kg)"']}
    tables |= {"columns.slabs": ['# slab_id = "Piece"'], "columns.plan": ['# unit = "Campaign"']}
    tables |= {"columns.log": ['# rolled_at = "Discharged"']}
    defaults, fields, section = Settings().by_key(), setting_fields(), ""
    for key in [*tables, *(key for key in fields if key not in (*tables, "paces", "rules"))]:
        if key in tables:
            lines += ["", f"[{key}]", f"# {fields[key].description}", *(filled.get(key) or tables[key])]
            continue
        heading, name = key.split(".")
        if heading != section:
            lines += ["", f"[{heading}]"]
        lines += [f"# {fields[key].description}", f"# {name} = {_EXAMPLES.get(key) or toml_value(defaults[key])}"]
        section = heading
    lines += ["", f"# {fields['paces'].description}", *_EXAMPLE_PACE]
    return "\n".join([*lines, "", f"# {fields['rules'].description}", *_EXAMPLE_RULE, ""]).encode()


def toml_value(value: Any) -> str:
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, dict):
        entries = (f"{tomlkit.key(key).as_string()} = {toml_value(each)}" for key, each in value.items())
        return f"{{ {', '.join(entries)} }}" if value else "{}"
    if isinstance(value, bool):
        return str(value).lower()
    return (
        json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f") if isinstance(value, str) else f"{value:.15g}"
    )


def implied_grades(orders: Sequence[Order], slabs: Sequence[Slab]) -> list[str]:
    """Lines for [grades]: the pairs of unlike grades in the slabs' present allocation."""
    order_grades = {order.order_id: order.grade for order in orders}
    spellings: dict[str, str] = {}
    pairs: dict[str, Counter[str]] = {}
    for slab in slabs:
        order_grade = order_grades.get(slab.order_id or "", slab.grade)
        ours, theirs = (spellings.setdefault(grade_key(grade), grade) for grade in (slab.grade, order_grade))
        if ours != theirs:
            pairs.setdefault(ours, Counter())[theirs] += 1
    lines = []
    for slab_grade, made in sorted(pairs.items()):
        listing = ", ".join(f"{toml_value(grade)} = 0" for grade in sorted(made))
        evidence = ", ".join(f"{count(made[grade], 'slab')} for {printable(grade)}" for grade in sorted(made))
        lines.append(f"{toml_value(slab_grade)} = {{ {listing} }}  # CONFIRM: now {evidence}")
    return lines
