from datetime import timedelta

import pytest
import tomlkit
from openpyxl import load_workbook

from tests.builders import at, order, sheet_rows, slab, write_csv, write_records


class Night:
    """A small mill whose plan is written down by hand, then partly rolled, exported and planned again."""

    def __init__(self, folder, run, read_json):
        self.folder, self.run, self.read_json = folder, run, read_json
        self.orders = {"A": order("A", quantity_t=245), "B": order("B", width_mm=1200, quantity_t=245)}
        self.slabs = {f"S{number:02}": slab(f"S{number:02}") for number in range(20)}
        self.settings = {"warmup": {"min_slabs": 0}, "unit": {"min_km": 0}, "replan": {"freeze_min": 10}}
        self.log = []
        self.rows = [[1, slab_id, "A" if slab_id < "S10" else "B"] for slab_id in self.slabs]

    def export(self):
        write_records(self.folder / "orders.csv", list(self.orders.values()))
        write_records(self.folder / "slabs.csv", list(self.slabs.values()))
        (self.folder / "mill.toml").write_text(tomlkit.dumps(self.settings), encoding="utf-8")

    def plan(self):
        self.export()
        write_csv(self.folder / "mine.csv", [["unit", "slab_id", "order_id"], *self.rows])
        self.run("check", *FILES, "mine.csv", "-o", "plan.xlsx", "--start", at())

    def in_units_of(self, coils):
        self.rows = [[1 + number // coils, *row[1:]] for number, row in enumerate(self.rows)]

    def roll(self, *numbers, leaves_yard=True, is_booked=True):
        """The log has a coil every 100 s, and a quarter of an hour more before another unit."""
        for unit, slab_id, order_id in (self.rows[number] for number in numbers):
            weight_t = (self.slabs.pop(slab_id) if leaves_yard else self.slabs[slab_id]).weight_t
            self.change(order_id, quantity_t=self.orders[order_id].quantity_t - 0.98 * weight_t * is_booked)
            last = self.log[-1] if self.log else {"rolled_at": at(seconds=-100), "unit": unit}
            rolled_at = last["rolled_at"] + timedelta(seconds=100 + 900 * (unit != last["unit"]))
            own = {"rolled_at": rolled_at, "unit": unit, "slab_id": slab_id, "weight_t": weight_t}
            self.log.append(self.orders[order_id].model_dump() | own)

    def logged(self, columns="slab_id rolled_at"):
        """Writes the log, and returns the options that name it."""
        write_csv(
            self.folder / "log.csv", [columns.split(), *([row[name] for name in columns.split()] for row in self.log)]
        )
        return "--log", "log.csv"

    def change(self, name, **values):
        records = self.orders if name in self.orders else self.slabs
        records[name] = records[name].model_copy(update=values)

    def replan(self, after_s=0, *more, code=0, export=True):
        if export:
            self.export()
        options = "--json", "plan.json", "--generations", "6", "--threads", "1", "--start", at(seconds=after_s)
        self.printed = self.run("replan", *FILES, *options, *more, code=code)
        if code == 0:
            self.json = self.read_json("plan.json")
            self.coils = [(row["slab_id"], row["order_id"]) for row in self.json["schedule"]]
            self.slab_ids = [slab_id for slab_id, _ in self.coils]
            self.opening = [strip["slab_id"] for strip in self.json["opening"]]
            self.names = {row["slab_id"]: (row["unit_id"], row["coil_no"]) for row in self.json["schedule"]}
            self.frozen = [row["slab_id"] for row in self.json["schedule"] if row["zone"] == "frozen"]

    def edit(self, change):
        """Gives `change` the rows of the sheet Schedule, as dictionaries."""
        rows, workbook = sheet_rows(self.folder / "plan.xlsx", "Schedule"), load_workbook(self.folder / "plan.xlsx")
        headers, sheet = list(rows[0]), workbook["Schedule"]
        change(rows)
        sheet.delete_rows(2, sheet.max_row)
        for row in rows:
            sheet.append([row.get(header) for header in headers])
        workbook.save(self.folder / "plan.xlsx")


FILES = "orders.csv", "slabs.csv"


@pytest.fixture
def night(tmp_path, run, read_json):
    return Night(tmp_path, run, read_json)
