"""A seeded mill that rolls a plan, has ordinary mishaps, keeps a log, and exports its files as an ERP would."""

import csv
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any

import tomlkit

from slabplan.model.evaluation import RolledCoil
from slabplan.model.evaluator import evaluate
from slabplan.model.plan import Coil, Plan
from slabplan.model.problem import Problem
from slabplan.model.records import CAST_COLUMNS, Order, Slab
from slabplan.model.settings import Settings
from slabplan.search import solver
from slabplan.search.task import Task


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
    swaps_units: bool = False  # the last unit that it gets to, for the one after
    goes_own_way: bool = False  # it changes the rolls, and rolls its planners' own plan
    breakdown_h: float = 0  # from now
    rejected: int = 0  # of the coils that were rolled, whose tonnes never come off
    casts: bool = False  # the slabs that have arrived meanwhile get their real ids
    balances_lag: int = 0  # by so many coils, in the next export
    yard_lags: int = 0  # likewise


FULL_NIGHT = Mishaps(skipped_share=0.01, reweighed=20, held=5, has_arrivals=True)


class SimulatedMill:
    """A slab comes into view `lead_h` before it arrives, and an order with the first slab that was `cast_for` it."""

    log_columns: tuple[str, ...] = (
        "rolled_at", "unit", "slab_id", "order_id", "weight_t", "grade", "width_mm", "gauge_mm", "hardness",
    )  # fmt: skip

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
        self.in_furnace: list[Coil] = []
        self.log: list[dict[str, Any]] = []
        self.real_ids: dict[str, str] = {}  # by the planned ones
        self._blank_weights: set[str] = set()
        self._unbooked: list[RolledCoil] = []  # the next export lacks these,
        self._still_listed: list[Slab] = []  # and has these
        self._sets_of_rolls = 0
        self._reveal()

    def roll(self, problem: Problem, plan: Plan, hours: float, mishaps: Mishaps) -> list[Coil]:
        """Follows the plan for so long, and returns the coils whose turn has not come."""
        until_s = 3600 * hours - 60 * mishaps.delay_min
        plan = self._as_rolled(problem, plan, until_s, mishaps)
        scored = evaluate(problem, plan)
        self._ask_the_caster(problem, scored.coils, hours)
        due = [coil for coil in scored.coils if coil.end_s <= until_s]
        ahead = scored.coils[len(due) :]
        # A mishap among the last coils would look like an export that lags, or like the next in turn.
        settled = due[: max(0, len(due) - 3 - max(mishaps.balances_lag, mishaps.yard_lags))]
        skipped = self._some(settled, round(mishaps.skipped_share * len(due)))
        if mishaps.skips_last_of_unit:
            skipped += [coil for coil in settled if coil is scored.units[coil.unit - 1].coils[-1]][-1:]
        done = [coil for coil in due if not any(coil is each for each in skipped)]
        recent = {coil.order.order_id for coil in due[len(settled) :]}
        rejected = self._some([coil for coil in done if coil.order.order_id not in recent], mishaps.rejected)
        began, self.now = self.now, self.now + timedelta(hours=hours)
        if mishaps.casts:
            self._cast(began)
        self.on_rolls = [strip.slab_id for strip in plan.opening]
        for before, coil in zip([None, *done], done, strict=False):
            if coil.unit != (before.unit if before else int(bool(plan.opening))):
                self.on_rolls, self._sets_of_rolls = [], self._sets_of_rolls + 1
            delay_s = 60 * mishaps.delay_min * (2 * coil.start_s > until_s)
            self._make(coil, problem.clock.moment(coil.start_s + delay_s), is_good=coil not in rejected)
            self.rolled.append((coil, problem.clock.moment(coil.end_s)))
        if not mishaps.goes_own_way and (not ahead or ahead[0].unit != (done[-1].unit if done else 1)):
            self.on_rolls = []
        self._unbooked = done[max(0, len(done) - mishaps.balances_lag) :]
        self._still_listed = [self._as_cast(coil.slab) for coil in done[max(0, len(done) - mishaps.yard_lags) :]]
        ahead = [replace(coil, slab=self._as_cast(coil.slab)) for coil in ahead]
        charged = (
            coil
            for coil in ahead
            if problem.clock.open_s(round(until_s), coil.end_s) < 60 * self.settings.replan.freeze_min
        )
        self.in_furnace = [Coil(coil.slab.slab_id, coil.order.order_id) for coil in charged]
        self._disturb([coil for coil in ahead if coil.slab.slab_id in self.slabs], mishaps)
        return [Coil(coil.slab.slab_id, coil.order.order_id) for coil in ahead]

    def export(self, folder: Path) -> tuple[Path, Path]:
        """Writes orders.csv, slabs.csv, log.csv and mill.toml."""
        slabs = [
            slab.model_dump() | ({"weight_t": None} if slab.slab_id in self._blank_weights else {})
            for slab in (*self._still_listed, *self.slabs.values())
        ]
        _write_rows(folder / "slabs.csv", list(Slab.columns()), slabs)
        orders = {order_id: order.model_dump() for order_id, order in self.orders.items()}
        for coil in (coil for coil in self._unbooked if coil.order.order_id in orders):
            orders[coil.order.order_id]["quantity_t"] += coil.coil_t
        columns = [name for name in Order.columns() if name != "ordered_t"]
        _write_rows(folder / "orders.csv", columns, list(orders.values()))
        _write_rows(folder / "log.csv", list(self.log_columns), self.log)
        values = self.settings.model_dump(mode="json", exclude_defaults=True)
        (folder / "mill.toml").write_text(tomlkit.dumps(values), encoding="utf-8")
        return folder / "orders.csv", folder / "slabs.csv"

    def _as_rolled(self, problem: Problem, plan: Plan, until_s: float, mishaps: Mishaps) -> Plan:
        if mishaps.goes_own_way:
            new_rolls = Plan(state=problem.clock.after_roll_change(0))
            return solver.solve(Task(problem, new_rolls, seed=self._rng.randrange(1000)), "manual").plan
        for rank in reversed(range(1, len(plan.units) - 1)) if mishaps.swaps_units else ():
            swapped = plan.with_units(
                (*plan.units[:rank], plan.units[rank + 1], plan.units[rank], *plan.units[rank + 2 :])
            )
            # Until it has rolled a few, nothing can tell that the mill has charged another unit.
            if sum(coil.end_s <= until_s for coil in evaluate(problem, swapped).units[rank].coils) >= 3:
                return swapped
        return plan

    def _ask_the_caster(self, problem: Problem, coils: list[RolledCoil], hours: float) -> None:
        """For the slabs that cannot wait for the next plan. The yard list has them from then on."""
        until = problem.clock.moment(3600 * hours + problem.clock.lead_s)
        for coil in coils:
            if coil.slab.is_to_cast and (needed_by := problem.clock.needed_by(coil.start_s, coil.order)) < until:
                self.real_ids[coil.slab.slab_id] = f"C{7000 + len(self.real_ids)}"
                design = {name: getattr(coil.slab, name) for name in CAST_COLUMNS}
                slab = self._as_cast(Slab(**design, available_at=needed_by))
                self.slabs[slab.slab_id] = slab

    def rolled_plan(self) -> Plan:
        """All that the log has, as one plan."""
        units = groupby(self.log, key=lambda row: row["unit"])
        return Plan([Coil(row["slab_id"], row["order_id"]) for row in rows] for _, rows in units)

    def _make(self, coil: RolledCoil, at: datetime, *, is_good: bool) -> None:
        slab, order = self.slabs.pop(self._as_cast(coil.slab).slab_id), self.orders[coil.order.order_id]
        self.orders[order.order_id] = order.model_copy(update={"quantity_t": order.quantity_t - coil.coil_t * is_good})
        self.on_rolls.append(slab.slab_id)
        own = {"rolled_at": at, "unit": f"R{self._sets_of_rolls}", "slab_id": slab.slab_id, "weight_t": slab.weight_t}
        self.log.append(order.model_dump() | own | {"carried": {}})

    def _cast(self, since: datetime) -> None:
        for slab in [
            slab for slab in self.slabs.values() if slab.available_at and since < slab.available_at <= self.now
        ]:
            if not slab.planned_id:
                self.real_ids[slab.slab_id] = f"C{7000 + len(self.real_ids)}"
                self.slabs[self.real_ids[slab.slab_id]] = self._as_cast(self.slabs.pop(slab.slab_id))

    def _as_cast(self, slab: Slab) -> Slab:
        real_id = self.real_ids.get(slab.slab_id)
        return slab.model_copy(update={"slab_id": real_id, "planned_id": slab.slab_id}) if real_id else slab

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
        if mishaps.breakdown_h:
            stop = self.now, self.now + timedelta(hours=mishaps.breakdown_h)
            self.settings = self.settings.changed("plan.downtime", [*self.settings.plan.downtime, stop])
        if mishaps.has_arrivals:
            self._reveal()

    def _reveal(self) -> None:
        in_view = self.now + self._lead
        self.slabs |= {each.slab_id: each for each in self._unseen_slabs if (each.available_at or self.now) <= in_view}
        self._unseen_slabs = [each for each in self._unseen_slabs if (each.available_at or self.now) > in_view]
        awaited = {self._cast_for.get(slab.slab_id) for slab in self._unseen_slabs}
        awaited -= {self._cast_for.get(slab.planned_id or slab.slab_id) for slab in self.slabs.values()}
        new = [order for order in self._unseen_orders if order.order_id not in awaited]
        self.orders |= {order.order_id: order for order in new}
        self._unseen_orders = [each for each in self._unseen_orders if each.order_id not in self.orders]

    def _change(self, slab_id: str, **values: object) -> None:
        self.slabs[slab_id] = self.slabs[slab_id].model_copy(update=values)

    def _some(self, items: Sequence[Any], count: int) -> list[Any]:
        return self._rng.sample(items, min(count, len(items)))


def _write_rows(path: Path, columns: list[str], rows: list[dict[str, Any]]) -> None:
    own_columns = list(dict.fromkeys(name for row in rows for name in row["carried"]))
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, columns + own_columns, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(row | row["carried"] for row in rows)
