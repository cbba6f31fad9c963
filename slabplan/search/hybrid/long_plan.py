"""Plans a long horizon. The threads share one plan, and work on its windows side by side."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from slabplan.model.result import Status
from slabplan.search.context import SearchContext
from slabplan.search.engine.arrays import EncodedPlan
from slabplan.search.engine.compiler.jit import Reals
from slabplan.search.engine.fields import NONE
from slabplan.search.engine.windows import Cutting, Window
from slabplan.search.engine.worker import Worker
from slabplan.search.hybrid.allocation import allocate, first_allocation
from slabplan.search.hybrid.budget import Budget
from slabplan.search.hybrid.cooling import Annealer, Cooling, cool, first_penalties
from slabplan.search.hybrid.differences import dissolve_a_unit, join_units, split_units
from slabplan.search.hybrid.outline import dealt, fewest_units, in_time_order
from slabplan.search.hybrid.parameters import EVOLUTION, LONG
from slabplan.search.hybrid.scales import Scales

Outcome = TypeVar("Outcome")


def is_long(context: SearchContext) -> bool:
    """A plan that must stay close to an earlier one is not cooled as a whole, however long it is."""
    arrays, slabs = context.arrays, context.arrays.slabs_to_roll
    units = min(arrays.units_needed(slabs * arrays.mill["typical_km"], slabs), arrays.mill["max_units"])
    return not arrays.is_steady and units >= LONG.fewest_units and slabs >= LONG.fewest_slabs


class LongPlan:
    def __init__(self, context: SearchContext) -> None:
        self.context, self.rng, self.worker = context, context.rng, context.workers[0]
        first_allocation(self.worker, np.full(len(context.arrays.slabs), NONE), 0)
        self.scales = Scales.of(self.worker)
        self.budget = Budget(context)

    def search(self) -> Status:
        context, scales, budget = self.context, self.scales, self.budget
        order_of = allocate(self.worker, scales, budget.for_allocation(), context.ending)
        coils = in_time_order(context.arrays, order_of)
        outline = dealt(context.arrays, coils, LONG.roominess * fewest_units(context.arrays, coils))
        whole = Cooling(
            outline,
            first_penalties(scales),
            0,
            scales.start_temperature,
            scales.end_temperature,
            EVOLUTION.seed_tolerated_share,
            LONG.merge_pressure,
            holds_units=True,
        )
        # The first is quick, so that there is a whole plan to hand over if the run is interrupted.
        self._cool_in_rounds(whole, budget.for_pilot())
        context.mark()
        if context.earlier and context.earlier.cost <= context.best.cost:
            warm = scales.start_temperature / EVOLUTION.earlier_plan_divisor
            whole = replace(whole, encoded=context.earlier.encoded, start_temperature=warm, merge_pressure=0)
        if not context.ending():
            self._cool_in_rounds(whole, LONG.cooling_share * budget.moves_left)
        while not (status := context.ending()):
            self._try_windows()
            context.generations += 1
            context.mark()
            if budget.has_settled(EVOLUTION.notable_gain * scales.end_temperature):
                return "stalled"
        return status

    def _cool_in_rounds(self, whole: Cooling, moves: float) -> None:
        """Each round cuts the plan at other places, and takes every window through the next part of the cooling."""
        context, encoded = self.context, whole.encoded
        self.worker.load(encoded)
        units, began = int(self.worker.counters["units"]), self.budget.spent
        rounds = min(max(moves / max(1, units) / LONG.round_moves_per_unit, LONG.fewest_rounds), LONG.most_rounds)
        penalties, progress = np.tile(whole.penalties, (units, 1)), 0.0
        while progress < 1 and len(encoded) and not context.ending():
            until = min(1, progress + 1 / rounds)

            def advance(worker: Worker, window: Window, span: slice, share: float) -> tuple[EncodedPlan, Reals]:
                usual = np.exp(np.log(penalties[span]).mean(axis=0))
                part = replace(whole, encoded=window.encoded, penalties=usual, moves=moves * share)
                Annealer(context, worker, part, self.scales, self._report).run(progress, until)
                return window.in_whole(worker.current()), np.tile(worker.state.penalties, (worker.counters["units"], 1))

            parts, learnt = zip(*self._on_windows(encoded, LONG.window_units, advance), strict=True)
            encoded, penalties = self._joined(parts), np.concatenate(learnt)
            progress = max(until, min(1, (self.budget.spent - began) / max(1, moves)))
        context.offer(self.worker.repair(encoded))
        self._report()

    def _try_windows(self) -> None:
        """A generation: each window of the best plan is heated and cooled, and what gained is added to the plan."""
        context, moves = self.context, self.budget.for_generation_of_windows()

        def trial(worker: Worker, window: Window, _span: slice, share: float) -> tuple[EncodedPlan, EncodedPlan | None]:
            cooling = self._trial(window, moves * share, np.random.default_rng(worker.state.rng))
            worker.state.penalties[:] = 0
            worker.load(window.encoded)
            before = float(worker.counters["value"])
            after = cool(context, worker, cooling, self.scales, self._report).plan
            return window.in_whole(window.encoded), window.in_whole(after.encoded) if after.cost < before else None

        if not len(context.best.encoded):
            return
        outcomes = self._on_windows(context.best.encoded, int(self.rng.choice(LONG.trial_units)), trial)
        parts = [before for before, _ in outcomes]
        for number, (before, after) in enumerate(outcomes):
            if after is not None:
                parts[number] = after
                self.worker.load(self._joined(parts))
                if (plan := self.worker.best()).cost < context.best.cost:
                    context.offer(plan)
                else:
                    parts[number] = before

    def _trial(self, window: Window, moves: float, rng: np.random.Generator) -> Cooling:
        """Either with a unit less, if the others have room for it, or with the units as they are."""
        scales, encoded, arrays = self.scales, window.encoded, window.arrays
        fewer = dissolve_a_unit(encoded, arrays, LONG.dissolving_fill, rng)
        divisor = LONG.trial_divisor if fewer is None else LONG.dissolving_divisor
        return Cooling(
            encoded if fewer is None else fewer,
            first_penalties(scales) * (LONG.trial_penalty_factor if fewer is None else 1),
            moves,
            scales.start_temperature / divisor / LONG.trial_spread ** rng.random(),
            scales.end_temperature,
            0 if fewer is None else EVOLUTION.trial_tolerated_share,
            holds_units=fewer is not None,
        )

    def _on_windows(
        self, encoded: EncodedPlan, size: int, work: Callable[[Worker, Window, slice, float], Outcome]
    ) -> list[Outcome]:
        """`work` gets each window with its ranks, and its share of the work of all threads."""
        context = self.context
        self.worker.state.penalties[:] = 0
        self.worker.load(encoded)
        units = int(self.worker.counters["units"])
        threads = max(1, min(len(context.workers), units // min(size, LONG.fewest_window_units)))
        count, shift = threads * math.ceil(units / threads / size), int(self.rng.integers(units))
        # The windows lie on a ring, so that the first and the last together are as long as any other.
        starts = np.arange(count) * units // count
        borders = sorted({0, *((starts + shift) % units).tolist(), units})
        cutting = Cutting(self.worker, borders, self.rng)
        thread_of = (np.searchsorted(starts, (np.array(borders[:-1]) - shift) % units, "right") - 1) % threads
        sizes = np.diff(borders)

        def work_share(worker: Worker, thread: int) -> dict[int, Outcome]:
            outcomes = {}
            for number in np.flatnonzero(thread_of == thread).tolist():
                window, share = Window(cutting, number), sizes[number] / sizes[thread_of == thread].sum()
                worker.turn_to(window.arrays)
                outcomes[number] = work(
                    worker, window, slice(*borders[number : number + 2]), share / len(context.workers)
                )
            worker.turn_to(context.arrays)
            return outcomes

        outcomes = {
            number: each for share in context.each(work_share, range(threads)) for number, each in share.items()
        }
        return [outcomes[number] for number in sorted(outcomes)]

    def _joined(self, parts: Sequence[EncodedPlan]) -> EncodedPlan:
        """Less what two windows have both added, past an order's quantity or a quota."""
        return self.worker.admit(join_units([unit for part in parts for unit in split_units(part)]))

    def _report(self, _window_cost: float = math.inf) -> None:
        self.context.report(self.budget.progress)
