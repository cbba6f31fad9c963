"""Reads the orders, the slabs and mill.toml into a Problem, and keeps an account of how."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from slabplan.inputs.advice import Locate, advise, advise_on_demand
from slabplan.inputs.cells.dates import on_mill_clock
from slabplan.inputs.changeover_table import read_changeovers
from slabplan.inputs.clock_advice import advise_on_the_clock
from slabplan.inputs.findings import Finding, Findings, Place, UnreadableError
from slabplan.inputs.formats.decoding import decode
from slabplan.inputs.formats.files import grids_of, read_file
from slabplan.inputs.grid import Grid, Row
from slabplan.inputs.outlook_advice import advise_on_the_outlook
from slabplan.inputs.output_advice import advise_on_outputs
from slabplan.inputs.rule_advice import advise_on_rules
from slabplan.inputs.settings_file import SettingsReader, check_prices
from slabplan.inputs.settings_text import OPTION, SettingsText
from slabplan.inputs.tables.choosing.rule_columns import Places, find_rule_columns, without_unfit_habits
from slabplan.inputs.tables.choosing.unread import query_unread
from slabplan.inputs.tables.finding import find_table
from slabplan.inputs.tables.naming.log_vocabulary import LOG, LOG_OF_PLAN
from slabplan.inputs.tables.naming.vocabulary import ORDERS, SLABS, Layout
from slabplan.inputs.tables.records import read_orders, read_slabs
from slabplan.inputs.tables.table import Table
from slabplan.inputs.tables.values.deliveries import allocated_to_deliveries
from slabplan.model.calendar import mill_now
from slabplan.model.own_rules.kinds import AnyRule, ChangeoverRule
from slabplan.model.problem import LeftOut, Problem, Source
from slabplan.model.records import Order, Slab
from slabplan.model.settings import Settings

SETTINGS_FILE = "mill.toml"
#: Laid over mill.toml in turn: files of settings, and texts like unit.max_km=90.
Overrides = Sequence[Path | str]


def settings_beside(orders: Path) -> Path | None:
    names = (each for each in sorted(orders.parent.glob("[mM]*"), reverse=True) if each.name.lower() == SETTINGS_FILE)
    return next(names, None)


@dataclass
class Reading:
    """Faults do not stop it: they gather in `findings`, and `problem` raises them all at once."""

    findings: Findings = field(default_factory=Findings)
    settings: Settings = field(default_factory=Settings)
    sources: list[Source] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    orders: list[tuple[Row, Order]] = field(default_factory=list)
    slabs: list[tuple[Row, Slab]] = field(default_factory=list)
    set_aside: LeftOut = field(default_factory=LeftOut)
    #: The line in mill.toml of a rule's key, by the rule's name.
    place_in_rule: Callable[[str, str], Place] = lambda _rule, _key: Place(SETTINGS_FILE)
    place_in_pace: Callable[[int, str], Place] = lambda _index, _key: Place(SETTINGS_FILE)
    place_of: Callable[[str], Place] = lambda _key: Place(SETTINGS_FILE)
    _overrides: list[SettingsText] = field(default_factory=list)
    _on_demand: frozenset[Finding] = frozenset()

    @classmethod
    def of_settings(cls, mill: Path | None, *, beside: Path | None, overrides: Overrides = ()) -> "Reading":
        """With no `mill`, it takes the mill.toml that lies `beside` another file, if there is one."""
        reading = cls()
        reading._read_settings(mill or (beside and settings_beside(beside)), beside, overrides)
        return reading

    @classmethod
    def of(cls, orders: Path, slabs: Path, mill: Path | None = None, overrides: Overrides = ()) -> "Reading":
        reading = cls.of_settings(mill, beside=orders, overrides=overrides)
        if table := reading.read_table(orders, ORDERS):
            reading.orders = read_orders(table, reading.settings, reading.findings)
        if table := reading.read_table(slabs, SLABS):
            reading._share_order_line(table)
            reading.slabs = read_slabs(table, reading.settings, reading.findings)
        if (table := reading.tables.get("orders")) and table.delivery_of:
            reading.slabs = allocated_to_deliveries(reading.slabs, [order for _, order in reading.orders], table)
        return reading

    def now(self) -> datetime:
        return mill_now(self.settings.plan.timezone).replace(second=0, microsecond=0)

    def start(self, given: datetime | None) -> datetime:
        """The `given` time, else the one in mill.toml, else now."""
        start = on_mill_clock(given or self.settings.plan.start or self.now(), self.settings.plan.timezone)
        return start.replace(microsecond=0)

    def problem(self, start: datetime | None = None, also_read: Sequence[Source] = ()) -> Problem:
        self.findings.raise_faults()
        start = self.start(start)
        orders, locate = tuple(self.with_due_week(row, order, start) for row, order in self.orders), self._locator()
        records = orders, tuple(slab for _, slab in self.slabs)
        listed = set(self.tables["orders"].ids.values()) - self.set_aside.faulty_orders
        left_out = self.set_aside._replace(closed_orders=frozenset(listed - {each.order_id for each in records[0]}))
        problem = Problem(*records, self.settings, start, (*self.sources, *also_read), left_out=left_out)
        check_prices(problem, self.place_of, self.place_in_rule, self.findings)
        self.findings.raise_faults()
        self._advise_on_demand(problem, locate)
        advise(problem, locate, self.findings)
        advise_on_rules(problem, locate, self.place_in_rule, self.findings)
        advise_on_the_clock(problem, self.place_of, self.place_in_rule, self.place_in_pace, self.findings)
        advise_on_the_outlook(problem, self.place_of, self.findings)
        advise_on_outputs(problem, self.place_of, self.findings)
        return replace(problem, warnings=self.findings.warnings())

    def without_advice_on_leftovers(self, problem: Problem, ordered_t: Mapping[str, float]) -> Problem:
        """`ordered_t` are the orders' tonnes in an earlier plan, by which a small balance is within its tolerance."""
        if not ordered_t:
            return problem
        self._advise_on_demand(problem.with_ordered_t(ordered_t), self._locator())
        return replace(problem, warnings=self.findings.warnings())

    def _advise_on_demand(self, problem: Problem, locate: Locate) -> None:
        """In place of any such advice so far."""
        advise_on_demand(problem, locate, found := Findings())
        self.findings.items[:] = [*(each for each in self.findings.items if each not in self._on_demand), *found.items]
        self._on_demand = frozenset(found.items)

    def _locator(self) -> Locate:
        rows = {("orders", order.order_id): row for row, order in self.orders}
        rows |= {("slabs", slab.slab_id): row for row, slab in self.slabs}

        def locate(record: Slab | Order, name: str) -> Place:
            key = ("slabs", record.slab_id) if isinstance(record, Slab) else ("orders", record.order_id)
            table, row = self.tables[key[0]], rows[key]
            return table.place(row, name) if name in table.matches else table.grid.place(row.number)

        return locate

    def with_due_week(self, row: Row, order: Order, start: datetime) -> Order:
        week = self.tables["orders"].due_weeks.get(row.number)
        return order.model_copy(update={"due": week.sundays(start)[0]}) if week else order

    @contextmanager
    def reporting(self, path: Path) -> Iterator[None]:
        """Turns a file's being unreadable into a fault."""
        try:
            yield
        except UnreadableError as error:
            self.findings.fault(Place(str(path)), error.kind, mend=error.mend)

    def bytes_of(self, path: Path, role: str) -> bytes:
        data, source = read_file(path, role)
        self.sources.append(source)
        return data

    def table_in(self, grids: list[Grid], layout: Layout) -> Table | None:
        if table := find_table(grids, layout, self.settings, self.findings, self._values_of_orders()):
            self.tables[layout.role] = table
        return table

    def _values_of_orders(self) -> dict[str, set[str]]:
        """An order's number may stand with its line or without."""
        orders = [order for _, order in self.orders]
        ids = {spelling for each in orders for spelling in (each.order_id, each.order_id.rpartition("-")[0])}
        return {"order_id": ids, "grade": {each.grade for each in orders}} if orders else {}

    def _share_order_line(self, slabs: Table) -> None:
        """A header such as Pos could be a place in the yard; it is the order's line if the orders file has it so."""
        line = self.tables["orders"].matches.get("order_line") if "orders" in self.tables else None
        index = next((at for at, header in slabs.carried.items() if line and header == line.header), None)
        is_settled = "order_line" in slabs.matches or "order_line" in self.settings.columns.slabs
        if line and index is not None and "order_id" in slabs.matches and not is_settled:
            slabs.matches["order_line"] = replace(line, index=index)
            del slabs.carried[index]

    @property
    def overridden(self) -> set[str]:
        tables = (each for layer in self._overrides for each in layer.values.items() if isinstance(each[1], dict))
        return {f"{section}.{name}" for section, table in tables for name in table}

    def settings_from(self, text: str) -> Settings:
        """What they would be with this text for mill.toml."""
        findings = Findings()
        settings = SettingsReader([SettingsText(SETTINGS_FILE, text, findings), *self._overrides], findings).read()
        findings.raise_faults()
        with_tables = {rule.name: rule for rule in self.settings.rules if isinstance(rule, ChangeoverRule)}
        return settings.with_rules(with_tables.get(rule.name, rule) for rule in settings.rules)

    def _read_settings(self, path: Path | None, beside: Path | None, overrides: Overrides) -> None:
        layers = self._layer(path, "settings") if path else []
        if not path and beside and (misnamed := beside.parent / f"{SETTINGS_FILE}.txt").is_file():
            self.findings.warn(Place(str(misnamed)), "this file is not read", mend=f"Rename it {SETTINGS_FILE}.")
        for each in overrides:
            is_file = isinstance(each, Path)
            self._overrides += (
                self._layer(Path(each), "scenario") if is_file else [SettingsText.of_option(str(each), self.findings)]
            )
        reader = SettingsReader([*layers, *self._overrides], self.findings)
        self.settings, self.place_in_rule, self.place_of = reader.read(), reader.place_in_rule, reader.place_of
        self.place_in_pace = reader.place_in_pace
        self.settings = self.settings.with_rules(filter(None, map(self._with_table, self.settings.rules)))

    def _with_table(self, rule: AnyRule) -> AnyRule | None:
        """None if the table that it needs cannot be read."""
        if not isinstance(rule, ChangeoverRule):
            return rule
        path = self.named_at(self.place_in_rule(rule.name, "table"), rule.table)
        with self.reporting(path):
            grids = grids_of(str(path), self.bytes_of(path, "changeover"), self.settings.input.encoding)
            return rule.with_steps(read_changeovers(grids, self.findings))
        return None

    @staticmethod
    def named_at(place: Place, name: str) -> Path:
        """A file that the settings name lies relative to the file that names it, by either kind of slash."""
        folder = Path() if place.file.startswith(OPTION) else Path(place.file).parent
        return folder / name.replace("\\", "/")

    def _layer(self, path: Path, role: str) -> list[SettingsText]:
        with self.reporting(path):
            return [SettingsText(str(path), decode(self.bytes_of(path, role)).text, self.findings)]
        return []

    def read_table(self, path: Path, layout: Layout) -> Table | None:
        with self.reporting(path):
            grids = grids_of(str(path), self.bytes_of(path, layout.role), self.settings.input.encoding)
            table = self.table_in(grids, layout)
            if table and not table.rows and layout is not LOG_OF_PLAN and set(layout.needed) <= set(table.matches):
                raise UnreadableError(
                    f"the table has no {'coils' if layout.role == 'log' else layout.role} under its header",
                    "Export it again.",
                )
            if table and layout.role != LOG.role:
                self.settings = without_unfit_habits(table, self.settings, self.place_in_rule, self.findings)
                find_rule_columns(table, self.settings, Places(self.place_in_rule, self.place_in_pace), self.findings)
            if table:
                query_unread(table, self.settings, self.findings)
            return table
        return None
