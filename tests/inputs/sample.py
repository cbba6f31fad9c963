"""One small pair of tables, and the records that every form of them must give."""

from datetime import datetime

import pytest

from slabplan import InputError, Order, Slab
from slabplan.inputs.findings import grouped
from slabplan.inputs.reading import Reading
from tests.builders import START, write_xlsx

SLAB_ROWS = [
    ["slab_id", "grade", "width_mm", "thickness_mm", "weight_t", "available_at", "order_id", "hold"],
    ["007", "Güte1", 1300, 230, 24.5, datetime(2026, 1, 5, 14, 30), "123", "no"],
    ["S2", "Q235B", 1350, 230, 24.058, datetime(2026, 1, 13, 6), None, "yes"],
    ["S3", "Q235B", 1400.5, 250, 26, None, "O2", None],
]
ORDER_ROWS = [
    ["order_id", "grade", "width_mm", "gauge_mm", "quantity_t", "due"],
    ["123", "Güte1", 1250, 3.5, 1250.5, datetime(2026, 1, 15)],
    ["O2", "Q235B", 1300, 4, 49, None],
]


def _records(model, rows):
    return [model(**{k: v for k, v in zip(rows[0], row, strict=True) if v is not None}) for row in rows[1:]]


SLABS, ORDERS = _records(Slab, SLAB_ROWS), _records(Order, ORDER_ROWS)


def with_column(rows, name, values, header=None):
    """A copy in which this column, old or new, has these values."""
    at = rows[0].index(name) if name in rows[0] else len(rows[0])
    return [[*row[:at], value, *row[at + 1 :]] for row, value in zip(rows, [header or name, *values], strict=True)]


class Files:
    """Reads tables given as rows or as paths; what is not given is the sample."""

    def __init__(self, folder):
        self.folder = folder

    def reading(self, orders=ORDER_ROWS, slabs=SLAB_ROWS, mill=None):
        if mill is not None:
            (self.folder / "mill.toml").write_bytes(mill if isinstance(mill, bytes) else mill.encode())
        paths = [
            write_xlsx(self.folder / f"{role}.xlsx", Sheet=table) if isinstance(table, list) else table
            for role, table in (("orders", orders), ("slabs", slabs))
        ]
        return Reading.of(*paths)

    def problem(self, **tables):
        return self.reading(**tables).problem(START)

    def slabs(self, table, **others):
        return [each.model_copy(update={"carried": {}}) for each in self.problem(slabs=table, **others).slabs]

    def orders(self, table, **others):
        return [each.model_copy(update={"carried": {}}) for each in self.problem(orders=table, **others).orders]

    def faults(self, **tables):
        with pytest.raises(InputError) as caught:
            self.problem(**tables)
        return str(caught.value)

    def said(self, **tables):
        reading = self.reading(**tables)
        reading.problem(START)
        return "\n".join(grouped(reading.findings.items))
