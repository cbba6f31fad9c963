"""A task as the compiled search sees it, and the way between its plans and their encoded form."""

import math
from copy import copy
from itertools import groupby

import numpy as np

from slabplan.model.plan import Coil, Coils, Unit
from slabplan.model.records import Order, Slab
from slabplan.search.engine.fields import NEVER, Array, table_of
from slabplan.search.engine.odds import MoveOdds
from slabplan.search.engine.packing import pack
from slabplan.search.engine.plan_records import CONTINUED, ENCODED_COIL, MOST_EDITS
from slabplan.search.engine.problem_records import IN_KM, IN_SLABS, IN_TONNES, ODDS
from slabplan.search.engine.state import SearchState, new_state
from slabplan.search.task import Task

#: A plan as an array of ENCODED_COIL records in rolling order.
EncodedPlan = Array

#: How far past its limit on slabs a unit may grow while the search works on it.
OVERFILL = 1.3
#: The most coil places in one state, which bounds its memory.
MOST_PLACES = 2_000_000


class ProblemArrays:
    """The read-only arrays that all threads share, with the records that their rows stand for."""

    def __init__(self, task: Task, slabs: list[Slab], orders: list[Order], odds: MoveOdds = MoveOdds()) -> None:
        self.slab_records, self.order_records = slabs, orders
        self._hold(pack(task, slabs, orders) | {"odds": table_of(ODDS, [odds._asdict()])})
        #: Of the plan that adds nothing to the kept units, with the charge for all that it changes.
        self.empty_cost = task.kept_totals.cost + float(self.slabs["keep_bonus"].sum())
        self.is_steady = bool(self.slabs["keep_bonus"].any())
        self._is_open, self._clock = task.is_open, task.problem.clock

    def _hold(self, tables: dict[str, Array]) -> None:
        self.tables, self.mill, self.jumps = tables, tables["mill"][0], tables["jumps"]
        self.slabs = tables["slabs"][: self.mill["first_fixed_slab"]]
        self.orders = tables["orders"][: self.mill["open_orders"]]

    def derived(self, **tables: Array) -> "ProblemArrays":
        """A part of the problem, or a coarser form of it. Its rows no longer stand for the records."""
        arrays = copy(self)
        arrays._hold(self.tables | tables)
        return arrays

    @property
    def fixed_coils(self) -> int:
        return len(self.tables["fixed"])

    @property
    def open_s(self) -> float:
        """The time for which a first plan is sized. It includes the stops, so it errs towards too many coils."""
        return float(self.mill["horizon_s"] - self.mill["free_at_s"])

    @property
    def row_length(self) -> int:
        """The most coils that a unit can hold while the search works on it."""
        mill = self.mill
        shortest_km = self.slabs["coil_t"].min() * self.orders["km_per_t"].min()
        most_slabs = min(mill["max_slabs"], mill["max_km"] / shortest_km)
        return min(len(self.slabs), math.ceil(OVERFILL * most_slabs) + 3) + self.fixed_coils

    @property
    def most_units(self) -> int:
        """That a state has room for."""
        mill = self.mill
        in_time = mill["horizon_s"] / max(1, mill["roll_change_s"]) + 2
        return int(min(mill["max_units"], in_time, MOST_PLACES / self.row_length))

    def new_state(self) -> SearchState:
        return new_state(self.tables, self.most_units + MOST_EDITS + 3, self.row_length)

    @property
    def unit_s(self) -> float:
        """About how long a full unit takes."""
        return float(
            min(self.mill["full_slabs"], self.mill["full_km"] / self.mill["typical_km"]) * self.mill["typical_s"]
        )

    @property
    def is_overbooked(self) -> bool:
        """Whether more is wanted than the mill can roll."""
        mill, slabs = self.mill, self.slabs_wanted
        units = self.units_needed(slabs * mill["typical_km"], slabs)
        seconds = slabs * mill["typical_s"] + (units - 1) * mill["roll_change_s"]
        return bool(units > mill["max_units"] or seconds > self.open_s)

    @property
    def slabs_wanted(self) -> float:
        return min(len(self.slabs), self.orders["quantity_t"].sum() / self.slabs["coil_t"].mean())

    @property
    def slabs_to_roll(self) -> float:
        """About how many are wanted and there is time for."""
        return max(0, min(self.slabs_wanted, self.open_s / self.mill["typical_s"]))

    @property
    def dearest_rule(self) -> float:
        """About the most that one coil could cost or save under one of the mill's own rules."""
        mill, cells = self.mill, self.tables["changeovers"]
        rules = np.concatenate(
            [self.tables[name] for name in ("unit_rules", "step_rules", "place_rules", "plan_quotas")]
        )
        prices = rules["price"] * np.where(rules["measure"] == IN_TONNES, mill["typical_t"], 1)
        prices = np.r_[prices, self.tables["allotments"]["price"] * self.tables["allotments"]["one_slab"]]
        return float(np.r_[prices, cells[cells < NEVER], mill["long_cost_per_km"], mill["long_cost_per_slab"]].max())

    def is_held(self, encoded: EncodedPlan) -> Array:
        """Of each coil, whether it is an earlier one that the search is charged for changing."""
        slabs = encoded["slab"]
        return (self.slabs["earlier_order"][slabs] == encoded["order"]) & (self.slabs["keep_bonus"][slabs] > 0)

    def roll_s(self, encoded: EncodedPlan) -> Array:
        """Of each coil."""
        slabs, stated_s = encoded["slab"], self.orders["roll_s"][encoded["order"]]
        return np.maximum(self.slabs["least_s"][slabs], np.where(stated_s < 0, self.slabs["roll_s"][slabs], stated_s))

    def earliest_s(self, encoded: EncodedPlan) -> Array:
        """Of each coil."""
        slabs, orders = encoded["slab"], encoded["order"]
        reheated_s = np.maximum(
            self.slabs["ready_s"][slabs], self.slabs["at_hand_s"][slabs] + self.orders["reheat_s"][orders]
        )
        return np.maximum(reheated_s, self.orders["not_before_s"][orders])

    def km(self, encoded: EncodedPlan) -> Array:
        """Of each coil."""
        return self.slabs["coil_t"][encoded["slab"]] * self.orders["km_per_t"][encoded["order"]]

    def counted(self, encoded: EncodedPlan, selector: int, measure: int) -> Array:
        """What each coil counts for under one of the mill's own rules."""
        is_chosen = self.tables["order_meets"][encoded["order"], selector]
        is_chosen &= self.tables["slab_meets"][self.slabs["rule_class"][encoded["slab"]], selector]
        sizes = self.km(encoded) if measure == IN_KM else self.slabs["coil_t"][encoded["slab"]]
        return is_chosen * (1.0 if measure == IN_SLABS else sizes)

    def units_needed(self, km: float, slabs: float) -> int:
        return max(1, math.ceil(max(km / self.mill["full_km"], slabs / self.mill["full_slabs"])))

    def decode_units(self, encoded: EncodedPlan) -> tuple[Coils, ...]:
        units = tuple(
            self._decode_unit(list(coils)) for _, coils in groupby(encoded.tolist(), key=lambda coil: coil[0])
        )
        return ((), *units) if self._is_open and CONTINUED not in encoded["unit"] else units

    def _decode_unit(self, rows: list[tuple[int, int, int, int]]) -> Unit:
        coils = (
            Coil(self.slab_records[slab].slab_id, self.order_records[order].order_id) for _, slab, order, _ in rows
        )
        wait_s = rows[0][-1]
        return Unit(coils, wait_until=self._clock.moment(wait_s) if wait_s else None)

    def _wait_s(self, unit: Coils) -> int:
        """Without a rule on the clock, no wait pays."""
        wait_until = Unit.of(unit).wait_until
        wait_s = self._clock.seconds(wait_until) if wait_until and len(self.tables["clock_rules"]) else 0
        return wait_s if 0 < wait_s < self._clock.horizon_s else 0

    def encode(self, units: tuple[Coils, ...]) -> EncodedPlan:
        """Without the slabs that cannot be rolled, and with each of the others once."""
        slabs = {slab.slab_id: index for index, slab in enumerate(self.slab_records)}
        orders = {order.order_id: index for index, order in enumerate(self.order_records)}
        coils = [
            (number, slabs.pop(coil.slab_id), orders[coil.order_id], self._wait_s(unit))
            for number, unit in enumerate(units, start=CONTINUED if self._is_open else 0)
            for coil in unit
            if coil.slab_id in slabs
        ]
        return np.array(coils, ENCODED_COIL)
