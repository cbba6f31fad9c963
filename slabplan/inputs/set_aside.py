"""Lets a night go on without its few faulty rows."""

from dataclasses import replace

from slabplan.inputs.findings import Finding
from slabplan.inputs.reading import Reading
from slabplan.inputs.tables.locating.record_rows import SHORT_ROW
from slabplan.inputs.tables.naming.vocabulary import ORDERS
from slabplan.inputs.tables.table import Table


def set_aside_faulty_rows(reading: Reading) -> dict[str, set[str]]:
    """Turns their faults into warnings, and returns their ids by the file's role. Too many stay faults."""
    return {role: _set_aside(reading, reading.tables[role]) for role in ("orders", "slabs") if role in reading.tables}


def _set_aside(reading: Reading, table: Table) -> set[str]:
    numbers, findings = {row.number for row in table.rows}, reading.findings
    in_table = (each for each in findings.of("fault") if each.place._replace(cell=None) == table.grid.place())
    faults = [each for each in in_table if each.place.row in numbers]
    faulty = {each.place.row for each in faults}
    percent = reading.settings.replan.max_faulty_percent
    if any(each.kind == SHORT_ROW and each.place.row == max(numbers) for each in faults):
        return set()  # the file was cut short
    if len(faulty) > max(1, len(numbers) * percent / 100):
        kind = f"{len(faulty):,} of {len(numbers):,} rows are faulty, and replan.max_faulty_percent is {percent:g}"
        findings.fault(table.grid.place(), kind, mend="Mend them, and run again.")
        return set()

    def as_warning(fault: Finding) -> Finding:
        whose = table.ids.get(fault.place.row or 0, "a row with no id")
        detail = f"{whose}: {fault.detail}" if fault.detail else whose
        return replace(fault, level="warning", kind=f"the row is set aside, as {fault.kind}", detail=detail)

    findings.items = [as_warning(each) if each in faults else each for each in findings.items]
    ids = {table.ids[number] for number in faulty if number in table.ids}
    if table.layout is ORDERS:
        reading.orders = [(row, order) for row, order in reading.orders if order.order_id not in ids]
    else:
        reading.slabs = [(row, slab) for row, slab in reading.slabs if slab.slab_id not in ids]
    return ids
