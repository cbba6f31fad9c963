"""Writes the files that a new mill starts from. It never overwrites one."""

from datetime import date, timedelta
from pathlib import Path

from slabplan.desk.errors import OutputError
from slabplan.desk.listener import Listener
from slabplan.desk.saving import make_folder, write
from slabplan.inputs.findings import grouped
from slabplan.inputs.reading import SETTINGS_FILE, Reading, settings_beside
from slabplan.inputs.settings_text import as_toml
from slabplan.inputs.tables.naming.matching import AND
from slabplan.inputs.tables.table import Table
from slabplan.model.wording import count, printable, time_text
from slabplan.reports.settings_edits import with_additions
from slabplan.reports.settings_template import implied_grades, settings_template, toml_value


def write_samples(folder: Path, listener: Listener) -> None:
    from slabplan.reports.excel.samples import sample_sheets  # openpyxl is slow to import

    _write_new(folder, {**sample_sheets(date.today()), SETTINGS_FILE: settings_template()}, listener)


def write_settings_for(orders: Path, slabs: Path, folder: Path, listener: Listener) -> None:
    _write_new(folder, {SETTINGS_FILE: _settings_for(orders, slabs, listener)}, listener)


def _write_new(folder: Path, files: dict[str, bytes], listener: Listener) -> None:
    if present := [str(folder / name) for name in files if (folder / name).exists() or (folder / name).is_symlink()]:
        raise OutputError(f"init never overwrites a file, and found {', '.join(present)}. Name another folder.")
    make_folder(folder)
    write({folder / name: content for name, content in files.items()}, listener)


def _settings_for(orders: Path, slabs: Path, listener: Listener) -> bytes:
    """It starts from the mill.toml that the files are read with, if there is one."""
    present = settings_beside(orders) or settings_beside(Path(SETTINGS_FILE))
    reading = Reading.of(orders, slabs, present)
    if len(reading.tables) < 2 or any(each.place.file == str(present) for each in reading.findings.of("fault")):
        reading.findings.raise_faults()
    lines = _drafted_lines(reading, listener)
    _suggest_outlook(reading, listener)
    if present is None:
        return settings_template(lines)
    listener.say(printable(f"The draft keeps all that {present} has."))
    return with_additions(as_toml(present.read_bytes()), lines)


def _suggest_outlook(reading: Reading, listener: Listener) -> None:
    settings = reading.settings
    cast_by = reading.start(None) + timedelta(hours=max(settings.plan.horizon_h, settings.caster.lead_h))
    later = sum(1 for _, order in reading.orders if order.due and order.due > cast_by)
    if later and settings.plan.outlook_after_h is None:
        listener.say(
            f"The book has {count(later, 'order')} due after {time_text(cast_by)}. To look a week ahead, and be told "
            "what to cast for it, set plan.horizon_h = 168, plan.outlook_after_h = 36 and caster.cost_per_t = 5."
        )


def _drafted_lines(reading: Reading, listener: Listener) -> dict[str, list[str]]:
    listener.warn(grouped(reading.findings.of("fault")))
    grades = implied_grades([order for _, order in reading.orders], [slab for _, slab in reading.slabs])
    if reading.findings.of("fault"):
        listener.say("The grades cannot be drafted in full yet. Mend the faults, then draft again into another folder.")
    elif not grades:
        listener.say(
            "No pair of unlike grades was found in the slabs' present orders; list any under [grades] yourself."
        )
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
    if unused := [header for index, header in table.carried.items() if index not in table.matched_indexes()]:
        lines.append(printable(f"# Not used: {', '.join(unused)}"))
    return lines
