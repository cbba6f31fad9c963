"""Writes the manual's tables of columns, settings and rules, from the code."""

import re
from pathlib import Path

from pydantic.fields import FieldInfo

from slabplan.inputs.tables.naming.vocabulary import ORDERS, SLABS
from slabplan.model.catalogue import RULES, TERMS
from slabplan.model.own_rules.kinds import KINDS
from slabplan.model.records import Order, Slab
from slabplan.model.sections import ranges_of
from slabplan.model.settings import Settings, setting_fields
from slabplan.model.shared_settings import Pace
from slabplan.reports.settings_template import toml_value


def columns_table() -> str:
    lines = []
    for layout, record in ((SLABS, Slab), (ORDERS, Order)):
        lines += [f"### {layout.role.title()}", "", "| column | needed | meaning | plausible |", "|---|---|---|---|"]
        for column in layout.columns:
            if field := record.columns().get(column.name):
                least, most = column.known.plausible
                plausible = f"{least:,g} to {most:,g}" if most < 1e6 else ""
                lines.append(f"| `{column.name}` | {'yes' * column.needed} | {field.description} | {plausible} |")
        lines.append("")
    return "\n".join(lines)


def settings_table() -> str:
    lines, defaults = ["| setting | default | range | meaning |", "|---|---|---|---|"], Settings().by_key()
    for key, field in setting_fields().items():
        default = "" if defaults[key] in (None, {}) or key in ("paces", "rules") else f"`{toml_value(defaults[key])}`"
        lines.append(f"| `{key}` | {default} | {range_text(field)} | {field.description} |")
    return "\n".join([*lines, ""])


def range_text(field: FieldInfo) -> str:
    """Those of a row's numbers in turn, where they differ."""
    return ", then ".join(dict.fromkeys(map(str, ranges_of(field))))


def key_ranges_table() -> str:
    """Of the numbers in rules and paces."""
    keys: dict[str, dict[str, None]] = {}
    for table in (*KINDS.values(), Pace):
        for key, field in table.model_fields.items():
            if text := range_text(field):
                keys.setdefault(text, {})[f"`{key}`"] = None
    rows = (f"| {', '.join(names)} | {text} |" for text, names in keys.items())
    return "\n".join(["| key of a rule or a pace | range |", "|---|---|", *rows, ""])


def rules_table() -> str:
    rows = (f"| `{rule.name}` | {rule.meaning} | {rule.counted_per} |" for rule in RULES)
    return "\n".join(["| name | rule | a breach counts once for each |", "|---|---|---|", *rows, ""])


def terms_table() -> str:
    rows = (f"| `{term.name}` | {term.meaning} | {term.formula} |" for term in TERMS)
    return "\n".join(["| term | it is the cost of | how it is worked out |", "|---|---|---|", *rows, ""])


def up_to_date(text: str) -> str:
    tables = {"columns": columns_table, "settings": settings_table, "rules": rules_table, "terms": terms_table}
    tables |= {"key_ranges": key_ranges_table}
    return re.sub(
        r"(?s)<!-- (\w+) -->.*?<!-- /\1 -->", lambda m: f"<!-- {m[1]} -->\n\n{tables[m[1]]()}\n<!-- /{m[1]} -->", text
    )


if __name__ == "__main__":
    for page in Path(__file__).parent.glob("*.md"):
        page.write_text(up_to_date(page.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
