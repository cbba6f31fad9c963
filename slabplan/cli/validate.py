"""slabplan validate"""

from pathlib import Path
from typing import Any

from slabplan.cli import options
from slabplan.cli.exits import Exit
from slabplan.cli.log import log
from slabplan.cli.terminal import Terminal
from slabplan.desk.opening import Files
from slabplan.desk.validating import validate
from slabplan.model.wording import count, day_and_time, printable, some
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
    start: options.Start = None,
    json: options.Json = None,
) -> Exit:
    """Show how the files are read, and list every fault in them."""
    validation = validate(Files(orders, slabs, mill, overrides or (), start))
    for rule in validation.rules:  # first, as there may be pages of them
        _show_rule(rule)
    for role, account in validation.tables.items():
        _show(role, account, with_totals=validation.is_sound)
    _show_calendar(validation.calendar)
    if validation.outlook:
        _show_outlook(validation.outlook)
    log.say(settings_used(validation.sources))
    validation.conclude(json, Terminal())
    log.say(text("The files have no faults.", "bold green"))
    return Exit.DONE


def _show_calendar(calendar: dict[str, list[dict[str, Any]]]) -> None:
    shifts = [f"{each['name']} {each['start']:%H:%M}-{each['end']:%H:%M}" for each in calendar.get("shifts", ())]
    stops = [f"{day_and_time(each['start'])} to {day_and_time(each['end'])}" for each in calendar.get("stops", ())]
    for title, entries in (("Shifts", shifts), ("Stops within the plan", stops)):
        if entries:
            log.say(text(f"{title}: {some(entries, 8)}."), "")


def _show_outlook(outlook: dict[str, Any]) -> None:
    start, end = day_and_time(outlook["start"]), day_and_time(outlook["end"])
    lines = [f"Outlook: from {start} to {end}. Only the coils before it go to the mill."]
    if outlook["cast_from"]:
        lines.append(f"  From {day_and_time(outlook['cast_from'])} it may roll slabs that are yet to be cast.")
    else:
        lines.append("  It rolls only the slabs in the file. With caster.cost_per_t, it may roll some yet to be cast.")
    log.say(*map(text, lines), "")


def _show_rule(rule: dict[str, Any]) -> None:
    here = "; ".join(f"{key} matches {each['text']}" for key, each in rule["matches"].items())
    if steps := rule.get("table"):
        sizes = f"{count(steps['rows'], 'row')}, {count(steps['columns'], 'column')} and {steps['forbidden']:,} x"
        values = count(steps["known"] + len(steps["lacking"]), "value")
        here = f"the table has {sizes}. It knows {steps['known']:,} of the files' {values}"
    lines = filter(None, (rule["sentence"], rule["evidence"], f"Here, {here}."))
    log.say(text(f"Rule: {rule['name']}", "bold"), *(text(f"  {line}") for line in lines), "")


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
