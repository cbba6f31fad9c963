"""Shares a long plan's windows out among the threads, and puts them together again."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from slabplan.search.context import SearchContext
from slabplan.search.engine.arrays import EncodedPlan
from slabplan.search.engine.windows import Cutting, Window
from slabplan.search.engine.worker import Worker
from slabplan.search.hybrid.differences import join_units, split_units
from slabplan.search.hybrid.tuning import Tuning

Outcome = TypeVar("Outcome")


class Job(NamedTuple):
    worker: Worker  # turned to the window
    window: Window
    ranks: slice  # of its units in the whole plan
    share: float  # of the work of all threads


def on_windows(
    context: SearchContext,
    encoded: EncodedPlan,
    size: int,
    work: Callable[[Job], Outcome],
    tuning: Tuning,
    held: int = 0,
) -> list[Outcome]:
    """Cuts the plan at random, into windows of at most `size` units. The outcomes are in their order.

    The first `held` units are one window more, which gets no share of the work.
    """
    first_worker = context.workers[0]
    first_worker.load_unpenalised(encoded)
    units = int(first_worker.counters["units"]) - held
    threads = max(1, min(len(context.workers), units // min(size, tuning.long_plan.fewest_window_units)))
    count, shift = threads * math.ceil(units / threads / size), int(context.rng.integers(units))
    # The windows lie on a ring, so that the first and the last together are as long as any other.
    starts = np.arange(count) * units // count
    borders = sorted({0, *((starts + shift) % units).tolist(), units})
    thread_of = (np.searchsorted(starts, (np.array(borders[:-1]) - shift) % units, "right") - 1) % threads
    sizes = np.diff(borders)
    if held:
        borders, thread_of, sizes = [0, *(held + each for each in borders)], np.r_[0, thread_of], np.r_[0, sizes]
    cutting = Cutting(first_worker, borders, context.rng, tuning.windows)

    def work_share(worker: Worker, thread: int) -> dict[int, Outcome]:
        outcomes, all_units = {}, sizes[thread_of == thread].sum() * len(context.workers)
        for number in np.flatnonzero(thread_of == thread).tolist():
            window = Window(cutting, number)
            worker.turn_to(window.arrays)
            outcomes[number] = work(
                Job(worker, window, slice(*borders[number : number + 2]), sizes[number] / all_units)
            )
        worker.turn_to(context.arrays)
        return outcomes

    outcomes = {number: each for share in context.each(work_share, range(threads)) for number, each in share.items()}
    return [outcomes[number] for number in sorted(outcomes)]


def joined(windows: Sequence[EncodedPlan]) -> EncodedPlan:
    """Two of them may each have filled an order or a quota, so the plan must still be admitted."""
    return join_units([unit for window in windows for unit in split_units(window)])
