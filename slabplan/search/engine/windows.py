"""Cuts a long plan into windows: neighbouring units that make a small problem of their own.

Each slab belongs to one window, so threads can change the windows side by side. A window takes the rest of the plan
as it stands: the tonnes made there, when the mill is free, and what a later end would cost the units that follow.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from slabplan.search.engine.compiler.jit import Wholes
from slabplan.search.engine.fields import NEVER, NONE, WHOLE, Array
from slabplan.search.engine.parts import Part
from slabplan.search.engine.worker import Worker


class WindowParameters(NamedTuple):
    absorbing_idle_s: int = 3600  # a delay is taken to reach the later units until the mill has been idle this long
    #: Half the free slabs and short orders go to one of so many windows that are near them in time, the others to any.
    near_windows: int = 3


class Cutting:
    """The plan that the worker holds, with a window from each of the ranks in `borders` to the next."""

    def __init__(
        self, worker: Worker, borders: Sequence[int], rng: np.random.Generator, parameters: WindowParameters
    ) -> None:
        def steps(most: Wholes) -> Wholes:
            near = np.minimum(most, parameters.near_windows - 1)
            return rng.integers(1 + np.where(rng.random(len(most)) < 0.5, near, most))

        self.parameters = parameters
        self.arrays, self.coils, self.units = worker.arrays, worker.current(), worker.units()
        self.is_short = worker.state.tonnages["short_index"][: len(self.arrays.orders)] != NONE
        self.made_t = worker.state.tonnages["made_t"][: len(self.arrays.orders)].copy()
        rows = worker.state.rolling_order[: len(self.units)]
        #: By rank, what each unit counts for in the allotments.
        self.shares = [
            worker.state.shares[row, :count].copy() for row, count in zip(rows, self.units["shares"], strict=True)
        ]
        self.spans = list(pairwise(borders))
        self.window_of_coil: Wholes = np.searchsorted(borders, np.maximum(0, self.coils["unit"]), "right") - 1
        pairs = np.unique(self.coils["order"] * len(borders) + self.window_of_coil)
        #: For each order, how many windows have coils of it.
        self.sharers = np.bincount(pairs // len(borders), minlength=len(self.made_t))
        self.ends_s = self.units["start_s"] + self.units["duration_s"] + self.units["paused_s"]
        self.idle_s = self.units["start_s"] - np.r_[0, self.ends_s[:-1] + self.arrays.mill["roll_change_s"]]

        window_ends_s, last = self.ends_s[np.array(borders[1:]) - 1], len(self.spans) - 1
        ready_in = np.minimum(np.searchsorted(window_ends_s, self.arrays.slabs["ready_s"]), last)
        self.window_of_slab = ready_in + steps(last - ready_in)
        self.window_of_slab[self.coils["slab"]] = self.window_of_coil
        due_in = np.minimum(np.searchsorted(window_ends_s, self.arrays.orders["due_s"]), last)
        self.window_of_order = due_in - steps(due_in)
        is_overdue = rng.random(len(due_in)) < 1 / (2 + due_in)
        self.window_of_order += is_overdue * steps(last - self.window_of_order)


class Window(Part):
    def __init__(self, cutting: Cutting, number: int) -> None:
        has_order = cutting.is_short & (cutting.window_of_order == number)
        super().__init__(
            cutting.arrays, cutting.coils, cutting.window_of_slab == number, has_order, continues=not number
        )
        self._cutting, self._number = cutting, number
        self._set_times()
        self.arrays = self.arrays.derived(allotments=self._allotments())
        if len(cutting.arrays.tables["piles"]):
            self.arrays = self.arrays.derived(**self._piles(self.arrays.slabs))

    def share_tolerances(self) -> None:
        """Leaves it only its share of what an order may still gain or lose, or two windows could each use it all."""
        orders, rows = self.arrays.orders, self.order_rows[: len(self.arrays.orders)]
        sharers, made_t = np.maximum(1, self._cutting.sharers[rows]), self._cutting.made_t[rows]
        sharers[np.abs(made_t - orders["quantity_t"]) > orders["tolerance_t"]] = 1
        orders["quantity_t"] = made_t + (orders["quantity_t"] - made_t) / sharers
        orders["tolerance_t"] /= sharers

    def _set_times(self) -> None:
        """The time and the units that the plan has to spare are shared out."""
        cutting, mill = self._cutting, self.arrays.mill
        (first, end), windows = cutting.spans[self._number], len(cutting.spans)
        spare_units = mill["max_units"] - len(cutting.units)
        mill["max_units"] = end - first + spare_units // windows + (self._number < spare_units % windows)
        if first:
            mill["free_at_s"] = cutting.ends_s[first - 1] + mill["roll_change_s"]
        spare_s = mill["horizon_s"] - cutting.ends_s[-1] + cutting.idle_s[end:].sum()
        mill["horizon_s"] = cutting.ends_s[end - 1] + spare_s / windows
        if end < len(cutting.units):
            is_reached = np.cumsum(np.r_[0, cutting.idle_s[end + 1 :]]) < cutting.parameters.absorbing_idle_s
            mill["delay_rate"] = cutting.units["time_slope"][end:][is_reached].sum()
            following = cutting.units[end]
            mill["delay_from_s"] = (
                max(
                    following["release_s"] - mill["max_pause_s"],
                    following["wait_s"] or -NEVER,
                    following["pinned_wait_s"] or -NEVER,
                )
                - mill["roll_change_s"]
            )

    def _allotments(self) -> Array:
        allotments, shares = self.arrays.tables["allotments"].copy(), self._cutting.shares
        first, end = self._cutting.spans[self._number]
        if len(allotments) and (others := shares[:first] + shares[end:]):
            outside = np.concatenate(others)
            allotments["kept"] += np.bincount(outside["allotment"], outside["amount"], len(allotments))
        return allotments

    def _piles(self, slabs: Array) -> dict[str, Array]:
        """From the lowest slab that an earlier window rolls, a pile is gone or set aside."""
        cutting, tables = self._cutting, self._cutting.arrays.tables
        piles, rows = tables["piles"].copy(), tables["pile_slabs"]
        places = np.flatnonzero(np.isin(rows, cutting.coils["slab"][cutting.window_of_coil < self._number]))
        ends = piles["end"].copy()
        np.minimum.at(ends, np.searchsorted(piles["first"], places, "right") - 1, places)
        is_left = np.arange(len(rows)) < np.repeat(ends, piles["end"] - piles["first"])
        is_member = (rows != NONE) & (cutting.window_of_slab[rows] == self._number)
        slabs["pile"][self.own_slab[rows[is_member & ~is_left]]] = NONE
        is_used = np.zeros(len(piles), bool)
        is_used[slabs["pile"][slabs["pile"] != NONE]] = True
        slabs["pile"] = np.where(slabs["pile"] == NONE, NONE, np.cumsum(is_used)[slabs["pile"]] - 1)
        piles["end"] = ends
        return {"piles": piles[is_used], "pile_slabs": np.where(is_member, self.own_slab[rows], NONE).astype(WHOLE)}
