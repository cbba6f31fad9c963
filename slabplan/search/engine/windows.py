"""Cuts a long plan into windows: neighbouring units that make a small problem of their own.

Each slab belongs to one window, so threads can change the windows side by side. A window takes the rest of the plan
as it stands: the tonnes made there, when the mill is free, and what a later end would cost the units that follow.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from slabplan.search.engine.arrays import EncodedPlan, ProblemArrays
from slabplan.search.engine.compiler.jit import Wholes
from slabplan.search.engine.fields import NONE, WHOLE, Array, rows_of
from slabplan.search.engine.problem_records import IN_KM, IN_SLABS
from slabplan.search.engine.worker import Worker

#: A delay is taken to reach the later units until the mill has been idle for this long.
ABSORBING_IDLE_S = 3600
#: Half the free slabs and short orders go to one of so many windows that are near them in time, the others to any.
NEAR_WINDOWS = 3


class Cutting:
    """The plan that the worker holds, with a window from each of the ranks in `borders` to the next."""

    def __init__(self, worker: Worker, borders: Sequence[int], rng: np.random.Generator) -> None:
        self.arrays, self.coils, self.units = worker.arrays, worker.current(), worker.units()
        self.spans = list(pairwise(borders))
        self.window_of_coil: Wholes = np.searchsorted(borders, np.maximum(0, self.coils["unit"]), "right") - 1
        self.ends_s = self.units["start_s"] + self.units["duration_s"]
        self.idle_s = self.units["start_s"] - np.r_[0, self.ends_s[:-1] + self.arrays.mill["roll_change_s"]]

        window_ends_s, last = self.ends_s[np.array(borders[1:]) - 1], len(self.spans) - 1
        ready_in = np.minimum(np.searchsorted(window_ends_s, self.arrays.slabs["ready_s"]), last)
        self.window_of_slab = ready_in + _steps(last - ready_in, rng)
        self.window_of_slab[self.coils["slab"]] = self.window_of_coil
        due_in = np.minimum(np.searchsorted(window_ends_s, self.arrays.orders["due_s"]), last)
        self.window_of_order = due_in - _steps(due_in, rng)
        is_overdue = rng.random(len(due_in)) < 1 / (2 + due_in)
        self.window_of_order += is_overdue * _steps(last - self.window_of_order, rng)


def _steps(most: Wholes, rng: np.random.Generator) -> Wholes:
    return rng.integers(1 + np.where(rng.random(len(most)) < 0.5, np.minimum(most, NEAR_WINDOWS - 1), most))


class Window:
    """`arrays` and `encoded` are its own problem and plan."""

    def __init__(self, cutting: Cutting, number: int) -> None:
        self._cutting, self._number, tables = cutting, number, cutting.arrays.tables
        is_member = cutting.window_of_slab == number
        self._members = np.flatnonzero(is_member)
        #: For each row of the whole problem's slabs, the window's row of that slab or of the next that it has.
        self._rows = np.r_[0, np.cumsum(is_member)]
        is_inside = cutting.window_of_coil == number
        self.encoded, self._others = cutting.coils[is_inside], cutting.coils[~is_inside]
        self.encoded["slab"] = self._rows[self.encoded["slab"]]

        fixed = tables["fixed"].copy() if number == 0 else tables["fixed"][:0]
        slabs = rows_of(tables["slabs"], np.r_[self._members, fixed["slab"]])
        fixed["slab"] += len(self._members) - len(is_member)
        ranges = tables["slab_ranges"].copy()
        for table, names in ((ranges, ("first", "end")), (slabs, ("first_like", "end_like"))):
            for name in names:
                table[name] = self._rows[table[name]]
        self.arrays: ProblemArrays = cutting.arrays.derived(
            mill=self._mill(),
            slabs=slabs,
            fixed=fixed,
            slab_ranges=ranges,
            orders=self._orders(ranges),
            plan_quotas=self._quotas(),
            **self._piles(slabs),
        )

    def in_whole(self, encoded: EncodedPlan) -> EncodedPlan:
        """A plan of the window, with its slabs' rows in the whole problem."""
        coils = encoded.copy()
        coils["slab"] = self._members[encoded["slab"]]
        return coils

    def _mill(self) -> Array:
        cutting, table = self._cutting, self._cutting.arrays.tables["mill"].copy()
        mill, (first, end), windows = table[0], cutting.spans[self._number], len(cutting.spans)
        mill["first_fixed_slab"] = len(self._members)
        spare_units = mill["max_units"] - len(cutting.units)
        mill["max_units"] = end - first + spare_units // windows + (self._number < spare_units % windows)
        if first:
            mill["free_at_s"] = cutting.ends_s[first - 1] + mill["roll_change_s"]
            mill["fixed_coils"] = mill["rolled_coils"] = mill["running"] = 0
        spare_s = mill["horizon_s"] - cutting.ends_s[-1] + cutting.idle_s[end:].sum()
        mill["horizon_s"] = cutting.ends_s[end - 1] + spare_s / windows
        if end < len(cutting.units):
            is_reached = np.cumsum(np.r_[0, cutting.idle_s[end + 1 :]]) < ABSORBING_IDLE_S
            mill["delay_rate"] = cutting.units["time_slope"][end:][is_reached].sum()
            mill["delay_from_s"] = cutting.units["release_s"][end] - mill["roll_change_s"]
        return table

    def _orders(self, ranges: Array) -> Array:
        """Only one window may give coils to an order that has none in it."""
        whole, others = self._cutting.arrays, self._others
        orders = rows_of(whole.tables["orders"], np.arange(len(whole.tables["orders"])))
        coil_t = whole.slabs["coil_t"][others["slab"]]
        lightest_t = orders["kept_lightest_t"].copy()
        np.minimum.at(lightest_t, others["order"], coil_t)
        orders["kept_lightest_t"] = lightest_t
        orders["kept_t"] += np.bincount(others["order"], coil_t, len(orders))
        is_open = np.zeros(len(orders), bool)
        is_open[: len(whole.orders)] = self._cutting.window_of_order == self._number
        is_open[self.encoded["order"]] = True
        sizes = np.r_[0, np.cumsum(ranges["end"] - ranges["first"])]
        orders["candidates"] = (sizes[orders["end_range"]] - sizes[orders["first_range"]]) * is_open
        return orders

    def _quotas(self) -> Array:
        whole, others = self._cutting.arrays, self._others
        quotas = whole.tables["plan_quotas"].copy()
        for quota in quotas:
            is_chosen = whole.tables["order_meets"][others["order"], quota["selector"]]
            is_chosen &= whole.tables["slab_meets"][whole.slabs["rule_class"][others["slab"]], quota["selector"]]
            sizes = whole.km(others) if quota["measure"] == IN_KM else whole.slabs["coil_t"][others["slab"]]
            quota["kept"] += is_chosen.sum() if quota["measure"] == IN_SLABS else sizes @ is_chosen
        return quotas

    def _piles(self, slabs: Array) -> dict[str, Array]:
        """From the lowest slab that an earlier window rolls, a pile is gone or set aside."""
        cutting, tables = self._cutting, self._cutting.arrays.tables
        piles, rows = tables["piles"].copy(), tables["pile_slabs"]
        if not len(piles):
            return {}
        places = np.flatnonzero(np.isin(rows, cutting.coils["slab"][cutting.window_of_coil < self._number]))
        ends = piles["end"].copy()
        np.minimum.at(ends, np.searchsorted(piles["first"], places, "right") - 1, places)
        is_left = np.arange(len(rows)) < np.repeat(ends, piles["end"] - piles["first"])
        is_member = (rows != NONE) & (cutting.window_of_slab[rows] == self._number)
        slabs["pile"][self._rows[rows[is_member & ~is_left]]] = NONE
        is_used = np.zeros(len(piles), bool)
        is_used[slabs["pile"][slabs["pile"] != NONE]] = True
        slabs["pile"] = np.where(slabs["pile"] == NONE, NONE, np.cumsum(is_used)[slabs["pile"]] - 1)
        piles["end"] = ends
        return {"piles": piles[is_used], "pile_slabs": np.where(is_member, self._rows[rows], NONE).astype(WHOLE)}
