"""Lets a night go on without its few faulty rows."""

from dataclasses import replace

from slabplan.inputs.findings import Finding, Findings
from slabplan.inputs.reading import Reading
from slabplan.inputs.tables.locating.record_rows import SHORT_ROW
from slabplan.inputs.tables.table import Table
from slabplan.model.problem import LeftOut


def without_faulty_rows(reading: Reading) -> Reading:
    """A copy in which their faults are warnings. Too many stay faults."""
    findings, tables = Findings(list(reading.findings.items)), reading.tables
    percent = reading.settings.replan.max_faulty_percent
    orders, slabs = (
        _set_aside(tables[role], findings, percent) if role in tables else () for role in ("orders", "slabs")
    )
    return replace(
        reading,
        findings=findings,
        orders=[(row, order) for row, order in reading.orders if order.order_id not in orders],
        slabs=[(row, slab) for row, slab in reading.slabs if slab.slab_id not in slabs],
        set_aside=LeftOut(faulty_orders=frozenset(orders), faulty_slabs=frozenset(slabs)),
    )


def _set_aside(table: Table, findings: Findings, percent: float) -> set[str]:
    """The ids of the rows."""
    numbers = {row.number for row in table.rows}
    in_table = (each for each in findings.of("fault") if each.place._replace(cell=None) == table.grid.place())
    faults = [each for each in in_table if each.place.row in numbers]
    faulty = {each.place.row for each in faults}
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
    return {table.ids[number] for number in faulty if number in table.ids}
