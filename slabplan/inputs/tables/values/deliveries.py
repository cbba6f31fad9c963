"""An order line may have several deliveries, numbered as its schedule lines. Each is an order of its own."""

from collections import Counter
from datetime import datetime

from slabplan.inputs.findings import Findings, quoted
from slabplan.inputs.grid import Row
from slabplan.inputs.tables.table import Table
from slabplan.inputs.tables.values.amending import Rows
from slabplan.inputs.tables.values.column_reader import FAULTY
from slabplan.model.records import Order, Slab
from slabplan.model.wording import bare, some


def number_deliveries(table: Table, rows: Rows, findings: Findings) -> None:
    """Unless the user names the column, only ids that would be repeated change, as earlier plans have the others."""
    if not (match := table.matches.get("schedule_line")):
        return
    left = (fields for _, fields in rows if fields.get("quantity_t") is FAULTY or fields.get("quantity_t", 0) > 0)
    repeats = Counter(fields.get("order_id") for fields in left)
    for row, fields in rows:
        line, order_id = fields.pop("schedule_line", None), fields.get("order_id", FAULTY)
        if line is FAULTY:
            fields["order_id"] = FAULTY
        elif line and order_id is not FAULTY and (repeats[order_id] > 1 or not match.is_lenient):
            fields["order_id"] = table.ids[row.number] = f"{order_id}-{line}"
            table.delivery_of[fields["order_id"]] = order_id
    if match.is_lenient and not table.delivery_of:
        del table.matches["schedule_line"]
    elif match.is_lenient:
        kind = f"an order with several deliveries has {quoted(match.header)} joined to its id"
        mend = (
            f"Put schedule_line = {quoted(match.header)} under [columns.orders] in mill.toml, "
            "so that a delivery keeps its id when it is the last one left."
        )
        findings.warn(table.grid.place(table.header.number, match.index), kind, some(table.delivery_of), mend)


def allocated_to_deliveries(
    slabs: list[tuple[Row, Slab]], orders: list[Order], order_table: Table
) -> list[tuple[Row, Slab]]:
    """A slab whose order has several goes to the one that its row names, or else to the first that lacks tonnes."""
    deliveries: dict[str | None, list[str]] = {}
    for order in sorted(orders, key=lambda order: (order.hold, order.due or datetime.max)):
        if order.order_id in order_table.delivery_of:
            deliveries.setdefault(order_table.delivery_of[order.order_id], []).append(order.order_id)
    lacking_t = {order.order_id: order.quantity_t for order in orders}

    def allocated(slab: Slab) -> Slab:
        if slab.order_id in lacking_t or not (ids := deliveries.get(slab.order_id)):
            return slab
        header = bare(order_table.matches["schedule_line"].header)
        lines = (cell for name, cell in slab.carried.items() if bare(name) == header and cell != "")
        named = [each for line in lines for each in ids if each.rpartition("-")[2].lstrip("0") == str(line).lstrip("0")]
        order_id = next(iter(named or (each for each in ids if lacking_t[each] > slab.weight_t / 2)), ids[-1])
        lacking_t[order_id] -= 0 if slab.hold else slab.weight_t
        return slab.model_copy(update={"order_id": order_id})

    return [(row, allocated(slab)) for row, slab in slabs]
