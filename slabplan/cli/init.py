"""slabplan init"""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from slabplan.cli.exits import CommandError, Exit
from slabplan.cli.log import log
from slabplan.cli.outputs import write
from slabplan.inputs.findings import grouped
from slabplan.inputs.reading import SETTINGS_FILE, Reading, settings_beside
from slabplan.inputs.settings_text import as_toml
from slabplan.inputs.tables.naming.matching import AND
from slabplan.inputs.tables.table import Table
from slabplan.model.wording import printable
from slabplan.reports.settings_edits import with_additions
from slabplan.reports.settings_template import implied_grades, settings_template, toml_value

EXAMPLES = ("slabplan init my-mill", "slabplan init --orders export.xls --slabs yard.csv")


def command(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to write.")] = Path(),
    orders: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your order book, to draft mill.toml for.", readable=False)
    ] = None,
    slabs: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your slab list, to go with --orders.", readable=False)
    ] = None,
) -> Exit:
    """Write sample files to start from, or draft a mill.toml for your own. It never overwrites a file."""
    from slabplan.reports.excel.samples import sample_sheets  # openpyxl is slow to import

    settings = folder / SETTINGS_FILE
    if orders and slabs:
        files = {SETTINGS_FILE: _draft(orders, slabs)}
        advice = f"Confirm the lines marked in it. Next: slabplan validate {orders} {slabs} --mill {settings}"
    elif orders or slabs:
        raise CommandError(Exit.USAGE, "give both --orders and --slabs, or neither.")
    else:
        files = {**sample_sheets(date.today()), SETTINGS_FILE: settings_template()}
        advice = f"Next: slabplan solve {folder / 'orders.xlsx'} {folder / 'slabs.xlsx'}"

    if present := [str(folder / name) for name in files if (folder / name).exists() or (folder / name).is_symlink()]:
        raise CommandError(
            Exit.FAILED, f"init never overwrites a file, and found {', '.join(present)}. Name another folder."
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CommandError(Exit.FAILED, f"the folder {folder} cannot be made: {error.strerror}.") from None
    write({folder / name: content for name, content in files.items()})
    log.say(f"With a production log, your limits can be learnt: slabplan learn LOG -o {settings}", advice)
    return Exit.DONE


def _draft(orders: Path, slabs: Path) -> bytes:
    """It starts from the mill.toml that the files are read with, if there is one."""
    present = settings_beside(orders) or settings_beside(Path(SETTINGS_FILE))
    reading = Reading.of(orders, slabs, present)
    if len(reading.tables) < 2 or any(each.place.file == str(present) for each in reading.findings.of("fault")):
        reading.findings.raise_faults()
    lines = _drafted_lines(reading)
    if present is None:
        return settings_template(lines)
    log.say(printable(f"The draft keeps all that {present} has."))
    return with_additions(as_toml(present.read_bytes()), lines)


def _drafted_lines(reading: Reading) -> dict[str, list[str]]:
    log.warn(grouped(reading.findings.of("fault")))
    grades = implied_grades([order for _, order in reading.orders], [slab for _, slab in reading.slabs])
    if reading.findings.of("fault"):
        log.say("The grades cannot be drafted in full yet. Mend the faults, then draft again into another folder.")
    elif not grades:
        log.say("No pair of unlike grades was found in the slabs' present orders; list any under [grades] yourself.")
    return {"grades": grades} | {
        f"columns.{role}": _mapping(table, getattr(reading.settings.columns, role))
        for role, table in reading.tables.items()
    }


def _mapping(table: Table, chosen: dict[str, str]) -> list[str]:
    lines = []
    for name, match in table.matches.items():
        doubt = "# " if name in table.contested else ""
        header = AND.join(each.header for each in table.parts(name))
        lines.append(
            f"{doubt}{name} = {toml_value(chosen.get(name, header))}"
            + ("  # CONFIRM" if doubt or match.is_fallback else "")
        )
    lines += [
        f'# {name} = "?"  # NEEDED: remove the first #, and fill in your header'
        for name in table.layout.needed
        if name not in table.matches
    ]
    optional = (
        column.name for column in table.layout.columns if not column.needed and column.name not in table.matches
    )
    lines += [f"{'' if name in chosen else '# '}{name} = {toml_value(chosen.get(name, '?'))}" for name in optional]
    if table.carried:
        lines.append(printable(f"# Not used: {', '.join(table.carried.values())}"))
    return lines
