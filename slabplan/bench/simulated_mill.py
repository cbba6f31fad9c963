"""A seeded mill that rolls a plan, has ordinary mishaps, and exports its files as an ERP would."""

import csv
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import tomlkit

from slabplan.model.evaluation import RolledCoil
from slabplan.model.evaluator import evaluate
from slabplan.model.plan import Coil, Plan
from slabplan.model.problem import Problem
from slabplan.model.records import Order, Slab
from slabplan.model.settings import Settings


@dataclass(frozen=True)
class Mishaps:
    """What happens between two plans. The slabs and orders concerned are drawn from the plan's own."""

    skipped_share: float = 0  # of the coils whose turn comes
    skips_last_of_unit: bool = False
    reweighed: int = 0  # by up to 0.4 t
    held: int = 0
    vanished: int = 0
    cancelled_orders: int = 0
    late_slabs: int = 0  # by three hours
    blank_weights: int = 0
    stop_ahead: bool = False  # half an hour, in an hour's time
    delay_min: float = 0  # by which the mill falls behind
    has_arrivals: bool = False  # new slabs and orders come into view


FULL_NIGHT = Mishaps(skipped_share=0.01, reweighed=20, held=5, has_arrivals=True)


class SimulatedMill:
    """A slab comes into view `lead_h` before it arrives, and an order with the first slab that was `cast_for` it."""

    def __init__(
        self, world: Problem, settings: Settings, cast_for: Mapping[str, str], lead_h: float, seed: int
    ) -> None:
        self._cast_for = cast_for
        self.now, self.settings = world.start, settings
        self._lead, self._rng = timedelta(hours=lead_h), random.Random(seed)
        self._unseen_slabs, self._unseen_orders = list(world.slabs), list(world.orders)
        self.slabs: dict[str, Slab] = {}
        self.orders: dict[str, Order] = {}  # with their balances, which may fall below 0
        self.on_rolls: list[str] = []  # the slabs that the rolls in the mill have rolled
        self.rolled: list[tuple[RolledCoil, datetime]] = []  # each with its end
        self._blank_weights: set[str] = set()
        self._reveal()

    def roll(self, problem: Problem, plan: Plan, hours: float, mishaps: Mishaps) -> list[Coil]:
        """Follows the plan for so long, and returns the coils whose turn has not come."""
        scored, until_s = evaluate(problem, plan), 3600 * hours - 60 * mishaps.delay_min
        due = [coil for coil in scored.coils if coil.end_s <= until_s]
        ahead = scored.coils[len(due) :]
        skippable = due[:-3]  # one that is passed over just now would look like the next in turn
        skipped = self._some(skippable, round(mishaps.skipped_share * len(due)))
        if mishaps.skips_last_of_unit:
            skipped += [coil for coil in skippable if coil is scored.units[coil.unit - 1].coils[-1]][-1:]
        done = [coil for coil in due if not any(coil is each for each in skipped)]
        for coil in done:
            del self.slabs[coil.slab.slab_id]
            order = self.orders[coil.order.order_id]
            self.orders[order.order_id] = order.model_copy(update={"quantity_t": order.quantity_t - coil.coil_t})
            self.rolled.append((coil, problem.clock.moment(coil.end_s)))
        unit = ahead[0].unit if ahead else 0
        before = [strip.slab_id for strip in plan.opening] if unit == 1 else []
        self.on_rolls = before + [coil.slab.slab_id for coil in done if coil.unit == unit]
        self.now += timedelta(hours=hours)
        self._disturb(ahead, mishaps)
        return [Coil(coil.slab.slab_id, coil.order.order_id) for coil in ahead]

    def export(self, folder: Path) -> tuple[Path, Path]:
        """Writes orders.csv, slabs.csv and mill.toml."""
        slabs = [
            slab.model_dump() | ({"weight_t": None} if slab.slab_id in self._blank_weights else {})
            for slab in self.slabs.values()
        ]
        _write_rows(folder / "slabs.csv", list(Slab.columns()), slabs)
        columns = [name for name in Order.columns() if name != "ordered_t"]
        _write_rows(folder / "orders.csv", columns, [order.model_dump() for order in self.orders.values()])
        values = self.settings.model_dump(mode="json", exclude_defaults=True)
        (folder / "mill.toml").write_text(tomlkit.dumps(values), encoding="utf-8")
        return folder / "orders.csv", folder / "slabs.csv"

    def _disturb(self, ahead: list[RolledCoil], mishaps: Mishaps) -> None:
        ids = [coil.slab.slab_id for coil in ahead]
        self._blank_weights = set(self._some(ids, mishaps.blank_weights))
        for slab_id in self._some(ids, mishaps.reweighed):
            self._change(slab_id, weight_t=round(self.slabs[slab_id].weight_t + self._rng.uniform(-0.4, 0.4), 3))
        for slab in [slab for slab in self.slabs.values() if slab.hold and mishaps.has_arrivals]:
            self._change(slab.slab_id, hold=False)
        for slab_id in self._some(ids, mishaps.held):
            self._change(slab_id, hold=True)
        for coil in self._some(ahead, mishaps.late_slabs):
            self._change(
                coil.slab.slab_id, available_at=max(self.now, coil.slab.available_at or self.now) + timedelta(hours=3)
            )
        for slab_id in self._some(ids[3:], mishaps.vanished):
            del self.slabs[slab_id]
        for order_id in self._some(sorted({coil.order.order_id for coil in ahead}), mishaps.cancelled_orders):
            del self.orders[order_id]
        if mishaps.stop_ahead:
            stop = self.now + timedelta(minutes=60), self.now + timedelta(minutes=90)
            self.settings = self.settings.changed("plan.downtime", [*self.settings.plan.downtime, stop])
        if mishaps.has_arrivals:
            self._reveal()

    def _reveal(self) -> None:
        in_view = self.now + self._lead
        self.slabs |= {each.slab_id: each for each in self._unseen_slabs if (each.available_at or self.now) <= in_view}
        self._unseen_slabs = [each for each in self._unseen_slabs if (each.available_at or self.now) > in_view]
        awaited = {self._cast_for.get(slab.slab_id) for slab in self._unseen_slabs}
        awaited -= {self._cast_for.get(slab_id) for slab_id in self.slabs}
        new = [order for order in self._unseen_orders if order.order_id not in awaited]
        self.orders |= {order.order_id: order for order in new}
        self._unseen_orders = [each for each in self._unseen_orders if each.order_id not in self.orders]

    def _change(self, slab_id: str, **values: object) -> None:
        self.slabs[slab_id] = self.slabs[slab_id].model_copy(update=values)

    def _some(self, items: Sequence[Any], count: int) -> list[Any]:
        return self._rng.sample(items, min(count, len(items)))


def _write_rows(path: Path, columns: list[str], rows: list[dict[str, Any]]) -> None:
    own_columns = list(rows[0]["carried"]) if rows else []
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, columns + own_columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(row | row["carried"] for row in rows)
