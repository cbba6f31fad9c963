"""Short ways to write down a small case."""

import csv
from datetime import datetime, timedelta

from openpyxl import Workbook, load_workbook

from slabplan import Coil, Order, Plan, Problem, Settings, Slab

START = datetime(2026, 1, 5, 6)


def at(**offset):
    return START + timedelta(**offset)


def ids(*numbers):
    return [f"S{number:02}" for number in numbers]


def slab(slab_id, **fields):
    return Slab(**{"slab_id": slab_id, "grade": "A", "width_mm": 1300, "thickness_mm": 230, "weight_t": 25} | fields)


def order(order_id, **fields):
    return Order(**{"order_id": order_id, "grade": "A", "width_mm": 1250, "gauge_mm": 4, "quantity_t": 24.5} | fields)


def problem_of(orders, slabs, /, **sections):
    """No warm-up is needed and no unit is too short, unless the sections say so."""
    plain = {"warmup": {"min_slabs": 0}, "unit": {"min_km": 0}}
    merged = sections | {name: values | sections.get(name, {}) for name, values in plain.items()}
    return Problem(tuple(orders), tuple(slabs), Settings.model_validate(merged), START)


def plan_of(*units, opening=()):
    """Each unit is written like "S1:O1 S2:O1"."""
    return Plan(tuple(tuple(Coil(*coil.split(":")) for coil in unit.split()) for unit in units), tuple(opening))


def write_xlsx(path, **sheets):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


def write_csv(path, rows, encoding="utf-8", **dialect):
    with path.open("w", encoding=encoding, newline="") as stream:
        csv.writer(stream, **dialect).writerows(rows)
    return path


def write_records(path, records):
    names = list(type(records[0]).columns())
    rows = ([*(getattr(record, name) for name in names), *record.carried.values()] for record in records)
    return write_csv(path, [[*names, *records[0].carried], *rows])


def sheet_rows(path, title):
    header, *rows = load_workbook(path)[title].values
    return [dict(zip(header, row, strict=True)) for row in rows]
