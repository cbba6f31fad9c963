"""The columns of an order book that count only beside certain others."""

from dataclasses import replace

from slabplan.inputs.findings import Findings, quoted
from slabplan.inputs.tables.naming.matching import Match, known_matches, split_unit
from slabplan.inputs.tables.naming.vocabulary import SCHEDULE_LINE
from slabplan.inputs.tables.table import Table


def settle_order_columns(table: Table, findings: Findings) -> None:
    if (week := table.matches.get("due_week")) and week.is_fallback and "due" in table.matches:
        del table.matches["due_week"]  # a plain "Week" beside a due date could be that of anything
    if parts := table.further.get("order_line"):
        table.matches.setdefault("schedule_line", replace(parts.pop(), column=SCHEDULE_LINE))
    if "quantity_t" in table.matches:
        _settle_delivered(table, table.matches["quantity_t"], findings)


def _settle_delivered(table: Table, quantity: Match, findings: Findings) -> None:
    """What is delivered is taken from the tonnes ordered, but must not be taken again from those that remain."""
    place, delivered = table.grid.place(table.header.number, quantity.index), table.matches.get("delivered_t")
    if delivered and (not delivered.is_lenient or _is_as_ordered(table, quantity)):
        kind = f"the tonnes still to roll are {quoted(quantity.header)} less {quoted(delivered.header)}"
        findings.note(place, kind)
        return
    table.matches.pop("delivered_t", None)
    if quantity.is_fallback:
        kind = f"{quoted(quantity.header)} is read as the tonnes still to roll, as no column says what remains"
        findings.note(place, kind)


def _is_as_ordered(table: Table, quantity: Match) -> bool:
    ordered = table.matches.get("ordered_t", quantity)
    is_open_to_it = quantity.header != "quantity_t" and ordered.index == quantity.index
    return is_open_to_it and any(each.is_fallback for each in _usual_meanings(table, quantity))


def says_what_remains(table: Table) -> bool:
    """Whether the header of the quantity leaves no doubt that deliveries are already taken off."""
    quantity = table.matches.get("quantity_t")
    return bool(quantity and any(not each.is_fallback for each in _usual_meanings(table, quantity)))


def _usual_meanings(table: Table, quantity: Match) -> list[Match]:
    """Those of its header without the unit, even if the user has named it."""
    stem = split_unit(quantity.column, quantity.header)[0]
    return [each for each in known_matches(table.layout, quantity.index, stem, {}) if each.column is quantity.column]
