"""slabplan validate"""

from pathlib import Path
from typing import Any

from slabplan.cli import options
from slabplan.cli.exits import Exit
from slabplan.cli.log import log
from slabplan.cli.outputs import write_json
from slabplan.inputs.grid import column_letters
from slabplan.inputs.reading import Reading
from slabplan.inputs.rule_advice import reach
from slabplan.inputs.tables.naming.matching import Match
from slabplan.inputs.tables.table import Table
from slabplan.model.own_rules.sentences import sentence
from slabplan.model.problem import Problem
from slabplan.model.wording import count, printable
from slabplan.reports.terminal import table, text
from slabplan.reports.views.sentences import settings_used

EXAMPLES = (
    "slabplan validate",
    "slabplan validate export/orders.csv export/yard.xls --mill mill.toml --json findings.json",
)


def command(
    orders: options.Orders = Path("orders.xlsx"),
    slabs: options.Slabs = Path("slabs.xlsx"),
    mill: options.Mill = None,
    overrides: options.Set = None,
    json: options.Json = None,
) -> Exit:
    """Show how the files are read, and list every fault in them."""
    reading = Reading.of(orders, slabs, mill, overrides or ())
    is_sound = not reading.findings.of("fault")
    rules = _rule_accounts(reading.problem()) if is_sound else []
    accounts = {role: _account(each, reading) for role, each in reading.tables.items()}
    for role, account in accounts.items():
        _show(role, account, with_totals=is_sound)
    for rule in rules:
        counts = "; ".join(f"{key} matches {each['text']}" for key, each in rule["matches"].items())
        log.say(text(f"Rule: {rule['name']}", "bold"), text(f"  {rule['sentence']}"), text(f"  Here, {counts}."), "")
    log.say(settings_used(reading.sources))
    options.tell_findings(reading.findings)
    findings = [
        {"level": each.level, **each.place._asdict(), "kind": each.kind, "detail": each.detail, "mend": each.mend}
        for each in reading.findings.items
    ]
    write_json(json, {"valid": is_sound, "tables": accounts, "rules": rules, "findings": findings}, reading.sources)
    reading.findings.raise_faults()
    log.say(text("The files have no faults.", "bold green"))
    return Exit.DONE


def _account(found: Table, reading: Reading) -> dict[str, Any]:
    columns = [
        {
            "letter": column_letters(match.index),
            "header": match.header,
            "column": match.column.name,
            "measure": _unit(found, match),
        }
        for match in sorted(
            (each for name in found.matches for each in found.parts(name)), key=lambda match: match.index
        )
    ]
    if found.layout.role == "orders":
        tonnes = [order.quantity_t for _, order in reading.orders if not order.hold]
    else:
        tonnes = [slab.weight_t for _, slab in reading.slabs]
    origin = {
        "file": found.grid.file,
        "form": found.grid.form,
        "sheet": found.grid.sheet,
        "header_row": found.header.number,
    }
    return origin | {
        "columns": columns,
        "carried": list(found.carried.values()),
        "records": len(tonnes),
        "total_t": sum(tonnes),
    }


def _unit(found: Table, match: Match) -> str | None:
    if (index := found.unit_columns.get(match.column.name)) is not None:
        return f"as in column {column_letters(index)}"
    is_formatted = any((row.number, match.index) in found.grid.number_formats for row in found.rows)
    return "as each cell shows" if match.unit and is_formatted else match.unit


def _rule_accounts(problem: Problem) -> list[dict[str, Any]]:
    accounts = []
    for rule in problem.settings.rules:
        reaches = {key: reach(problem, selector) for key, selector in rule.selectors.items()}
        counts = {key: each._asdict() | {"text": str(each)} for key, each in reaches.items()}
        accounts.append({"name": rule.name, "sentence": sentence(rule), "matches": counts})
    return accounts


def _show(role: str, account: dict[str, Any], *, with_totals: bool) -> None:
    sheet = f", sheet {account['sheet']}" if account["sheet"] else ""
    log.say(
        text(
            printable(
                f"{role.title()}: {account['file']} ({account['form']}){sheet}, header in row {account['header_row']}"
            ),
            "bold",
        )
    )
    rows = ((each["letter"], each["header"], each["column"], each["measure"] or "") for each in account["columns"])
    log.say(table(("", "header", "read as", "unit"), rows, left=range(4)))
    if account["carried"]:
        log.say(printable(f"Carried into the workbook as they are: {', '.join(account['carried'])}"))
    if with_totals:
        log.say(f"{count(account['records'], role.removesuffix('s'))}, {account['total_t']:,.1f} t")
    log.say("")
