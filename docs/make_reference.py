"""Writes the manual's tables of columns, settings and rules, from the code."""

import re
from pathlib import Path

from slabplan.inputs.tables.naming.vocabulary import ORDERS, SLABS
from slabplan.model.catalogue import RULES, TERMS
from slabplan.model.records import Order, Slab
from slabplan.model.settings import Settings, setting_fields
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
    lines, defaults = ["| setting | default | meaning |", "|---|---|---|"], Settings().by_key()
    for key, field in setting_fields().items():
        default = "" if defaults[key] in (None, {}) or key in ("paces", "rules") else f"`{toml_value(defaults[key])}`"
        lines.append(f"| `{key}` | {default} | {field.description} |")
    return "\n".join([*lines, ""])


def rules_table() -> str:
    rows = (f"| `{rule.name}` | {rule.meaning} | {rule.counted_per} |" for rule in RULES)
    return "\n".join(["| name | rule | a breach counts once for each |", "|---|---|---|", *rows, ""])


def terms_table() -> str:
    rows = (f"| `{term.name}` | {term.meaning} | {term.formula} |" for term in TERMS)
    return "\n".join(["| term | it is the cost of | how it is worked out |", "|---|---|---|", *rows, ""])


def up_to_date(text: str) -> str:
    tables = {"columns": columns_table, "settings": settings_table, "rules": rules_table, "terms": terms_table}
    return re.sub(
        r"(?s)<!-- (\w+) -->.*?<!-- /\1 -->", lambda m: f"<!-- {m[1]} -->\n\n{tables[m[1]]()}\n<!-- /{m[1]} -->", text
    )


if __name__ == "__main__":
    for page in Path(__file__).parent.glob("*.md"):
        page.write_text(up_to_date(page.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
