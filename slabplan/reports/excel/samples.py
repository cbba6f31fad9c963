"""The sample sheets that `init` writes."""

from datetime import date, timedelta
from typing import Any

from slabplan.model.records import Order, Record, Slab
from slabplan.reports.excel.cells import Book, Sheet
from slabplan.reports.excel.tables import write_table
from slabplan.reports.views.table import Line, TableView

_STRIPS = (1250, 4.0, 3), (1300, 3.5, 3), (1450, 3.5, 2), (1400, 3.0, 2), (1320, 3.0, 2)  # width, gauge, coils


def sample_sheets(today: date) -> dict[str, bytes]:
    orders: list[dict[str, Any]] = []
    slabs: list[dict[str, Any]] = []
    for number, (width, gauge, coils) in enumerate(_STRIPS, start=1):
        strip = {"grade": "S235JR", "width_mm": width, "gauge_mm": gauge, "min_coil_t": 18, "max_coil_t": 28}
        orders.append(
            {"order_id": f"A-{number}", "quantity_t": 23 * coils, "due": today + timedelta(days=2 + number)} | strip
        )
        for _ in range(coils):
            sizes = {"width_mm": width + 50, "thickness_mm": 230, "weight_t": 23.2 + len(slabs) % 4 / 5}
            slabs.append({"slab_id": f"S-{len(slabs) + 1:02}", "grade": "S235JR"} | sizes)
    return {"orders.xlsx": _sample("Orders", Order, orders), "slabs.xlsx": _sample("Slabs", Slab, slabs)}


def _sample(title: str, record: type[Record], rows: list[dict[str, Any]]) -> bytes:
    fields = record.columns()
    workbook = Book()
    write_table(Sheet(workbook, title), TableView(list(fields), [Line(row) for row in rows]))
    notes = [
        Line({"column": name, "needed": "yes" if about.is_required() else "", "meaning": about.description})
        for name, about in fields.items()
    ]
    write_table(Sheet(workbook, "Notes"), TableView(["column", "needed", "meaning"], notes))
    return workbook.as_bytes()
