"""Plans a long horizon. The threads share one plan, and work on its windows side by side."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from slabplan.model.result import Status
from slabplan.search.context import SearchContext
from slabplan.search.engine.arrays import EncodedPlan
from slabplan.search.engine.compiler.jit import Reals
from slabplan.search.hybrid.allocation import allocate, first_scales
from slabplan.search.hybrid.budget import Budget
from slabplan.search.hybrid.carrying import extended, held_units
from slabplan.search.hybrid.cooling import Annealer, Cooler, Cooling
from slabplan.search.hybrid.dissolving import dissolve_a_unit
from slabplan.search.hybrid.due_orders import DueOrders
from slabplan.search.hybrid.mending import mended
from slabplan.search.hybrid.outline import dealt, fewest_units, in_time_order
from slabplan.search.hybrid.side_by_side import Job, joined, on_windows
from slabplan.search.hybrid.tuning import LongPlanParameters, Tuning
from slabplan.search.task import Steadiness


def is_long(context: SearchContext, tuning: LongPlanParameters) -> bool:
    arrays, slabs = context.arrays, context.arrays.slabs_to_roll
    units = min(arrays.units_needed(slabs * arrays.mill["typical_km"], slabs), arrays.mill["max_units"])
    return units >= tuning.fewest_units and slabs >= tuning.fewest_slabs


class LongPlan:
    def __init__(self, context: SearchContext, tuning: Tuning) -> None:
        self.tuning, self.long_plan = tuning, tuning.long_plan
        self.context, self.rng, self.worker = context, context.rng, context.workers[0]
        self.scales = first_scales(self.worker, tuning)
        self.budget = Budget(context, tuning.budget)
        self.cooler = Cooler(context, self.scales, tuning, self.budget.pace, self._report)
        self._due_orders = DueOrders(self.worker, self.rng, tuning.due_orders)
        self._held = 0  # the units at the front that are not heated
        self._is_carried = np.zeros(len(context.arrays.slabs), bool)  # by slab

    def search(self) -> Status:
        context, scales, budget = self.context, self.scales, self.budget
        whole = self._carried_on() if context.earlier and context.task.steadiness != Steadiness() else self._afresh()
        if not context.ending():
            if len(context.arrays.tables["clock_rules"]):
                self._settle(self._cool_in_rounds(whole, self.long_plan.clock_cooling_share * budget.moves_left))
            else:
                self._mend(self._cool_in_rounds(whole, self.long_plan.cooling_share * budget.moves_left))
        while not (status := context.ending()):
            if not len(context.best.encoded):  # nothing pays, so there is no window to try
                return "stalled"
            self._try_a_due_order()
            self._try_windows()
            context.generations += 1
            context.record_history()
            if budget.has_settled(context.best.cost, self.tuning.evolution.notable_gain * scales.end_temperature):
                return "stalled"
        return status

    def _whole(self, encoded: EncodedPlan) -> Cooling:
        return Cooling(
            encoded=encoded,
            penalties=self.cooler.first_penalties(),
            moves=0,
            start_temperature=self.scales.start_temperature,
            end_temperature=self.scales.end_temperature,
            tolerated_share=self.tuning.evolution.seed_tolerated_share,
            holds_units=True,
            keeps_coils=True,
        )

    def _afresh(self) -> Cooling:
        """A quick cooling comes first, so that there is a whole plan to hand over if the run is interrupted."""
        context, budget = self.context, self.budget
        order_of = allocate(self.worker, self.scales, budget.for_allocation(), context.ending, self.tuning.allocating)
        coils = in_time_order(context.arrays, order_of, self.tuning.outline)
        whole = self._whole(
            dealt(context.arrays, coils, self.long_plan.roominess * fewest_units(context.arrays, coils))
        )
        self._offer(self._cool_in_rounds(whole, budget.for_pilot()))
        context.record_history()
        if context.earlier and context.earlier.cost <= context.best.cost:
            self._is_carried[:] = True
            return self._whole(context.earlier.encoded)
        return whole

    def _carried_on(self) -> Cooling:
        """The earlier plan is mended, extended and polished as a whole, before its loose units are heated."""
        context, budget = self.context, self.budget
        earlier = mended(self.cooler, budget.for_mending()).encoded
        self._is_carried[earlier["slab"]] = True
        self._held = held_units(context.arrays, earlier)
        encoded = extended(self.worker, earlier, self.scales, budget.for_allocation(), self.tuning)
        if not self._offer(encoded):
            self._offer(self._cool_in_rounds(self._whole(encoded), budget.for_pilot()))
        if context.arrays.is_steady:
            polishing = self.cooler.polishing(context.best.encoded, budget.for_pilot())
            for each in context.each(self.cooler.cool, [polishing] * len(context.workers)):
                context.offer(each.plan)
        context.record_history()
        self._held = held_units(context.arrays, context.best.encoded)
        return self._whole(context.best.encoded)

    def _cool_in_rounds(self, whole: Cooling, moves: float) -> EncodedPlan:
        """Each round cuts the plan at other places, and takes every window through the next part of the cooling."""
        context, encoded, began = self.context, whole.encoded, self.budget.spent
        self.worker.load(encoded)
        units = int(self.worker.counters["units"])
        if units <= self._held:
            return encoded
        rounds = min(
            max(moves / (units - self._held) / self.long_plan.round_moves_per_unit, self.long_plan.fewest_rounds),
            self.long_plan.most_rounds,
        )
        penalties, progress = np.tile(whole.penalties, (units, 1)), 0.0
        while progress < 1 and len(encoded) and len(penalties) > self._held and not context.ending():
            until = min(1, progress + 1 / rounds)
            advance = partial(self._advance, replace(whole, moves=moves), penalties, progress, until)
            windows, learnt = zip(
                *on_windows(context, encoded, self.long_plan.window_units, advance, self.tuning, self._held),
                strict=True,
            )
            encoded, penalties = self.worker.admit(joined(windows)), np.concatenate(learnt)
            progress = max(until, min(1, (self.budget.spent - began) / max(1, moves)))
        return encoded

    def _offer(self, encoded: EncodedPlan) -> bool:
        """Offers as much of it as is allowed, and says whether that has all its coils."""
        allowed = self.worker.repair(encoded)
        self.context.offer(allowed)
        self._report()
        return len(allowed.encoded) == len(encoded)

    def _mend(self, encoded: EncodedPlan) -> None:
        """One forbidden step may be left, and cost the rest of its unit. Then the whole cooling would be lost."""
        mendings = 0
        while not self._offer(encoded) and mendings < self.long_plan.most_mendings and not self.context.ending():
            mend = partial(self._mend_window, self.budget.for_generation_of_windows())
            windows = on_windows(self.context, encoded, min(self.long_plan.trial_units), mend, self.tuning)
            encoded, mendings = self.worker.admit(joined(windows)), mendings + 1

    def _settle(self, encoded: EncodedPlan) -> None:
        """A window cannot see what it does to the hours of the later ones, so each thread cools the whole once more."""
        context, scales = self.context, self.scales
        self._offer(encoded)
        cooling = Cooling(
            encoded=encoded,
            penalties=self.cooler.first_penalties() * self.long_plan.trial_penalty_factor,
            moves=self.long_plan.settling_share * self.budget.moves_left / len(context.workers),
            start_temperature=scales.start_temperature / self.long_plan.settling_divisor,
            end_temperature=scales.end_temperature,
            tolerated_share=0,
            immobile=(self._held, 0),
        )
        for each in context.each(self.cooler.cool, [cooling] * len(context.workers)):
            context.offer(each.plan)

    def _mend_window(self, moves: float, job: Job) -> EncodedPlan:
        """If it breaks a rule, it is heated with strict penalties, and may take another unit."""
        worker, window, scales = job.worker, job.window, self.scales
        worker.load_unpenalised(window.encoded)
        if not worker.counters["broken"]:
            return window.in_whole(window.encoded)
        cooling = Cooling(
            encoded=window.encoded,
            penalties=self.cooler.strict_penalties(),
            moves=moves * job.share,
            start_temperature=scales.start_temperature / self.long_plan.dissolving_divisor,
            end_temperature=scales.end_temperature,
            tolerated_share=0,
        )
        Annealer(self.cooler, worker, cooling).run(0, 1)
        return window.in_whole(worker.current())

    def _advance(
        self, whole: Cooling, by_unit: Reals, progress: float, until: float, job: Job
    ) -> tuple[EncodedPlan, Reals]:
        """Each unit has penalties of its own, so a rule is dear only where it is hard to keep."""
        worker, window = job.worker, job.window
        if not job.share:
            return window.in_whole(window.encoded), by_unit[job.ranks]
        window.share_tolerances()
        penalties = np.exp(np.log(by_unit[job.ranks]).mean(axis=0))
        part = replace(whole, encoded=window.encoded, penalties=penalties, moves=whole.moves * job.share)
        is_new = ~self._is_carried[window.slab_rows[window.encoded["slab"]]]
        if (newness := is_new.sum() / max(1, self.long_plan.new_share * len(is_new))) < 1:
            warm = part.start_temperature / self.long_plan.carried_divisor ** (1 - newness)
            part = replace(part, start_temperature=warm)
        Annealer(self.cooler, worker, part).run(progress, until)
        return window.in_whole(worker.current()), np.tile(worker.state.penalties, (worker.counters["units"], 1))

    def _try_a_due_order(self) -> None:
        if (fuller := self._due_orders.with_one_more(self.context.best)) is not None:
            moves = min(self.budget.for_trial(), self.budget.for_generation_of_windows())
            self.context.offer(self.cooler.cool(self.worker, self.cooler.polishing(fuller, moves)).plan)

    def _try_windows(self) -> None:
        """A generation: each window of the best plan is heated and cooled, and what gained is added to the plan."""
        context, trial = self.context, partial(self._trial, self.budget.for_generation_of_windows())
        outcomes = on_windows(
            context, context.best.encoded, int(self.rng.choice(self.long_plan.trial_units)), trial, self.tuning
        )
        windows = [before for before, _ in outcomes]
        for number, (before, after) in enumerate(outcomes):
            if after is not None:
                windows[number] = after
                self.worker.load(self.worker.admit(joined(windows)))
                if (plan := self.worker.best()).cost < context.best.cost:
                    context.offer(plan)
                else:
                    windows[number] = before

    def _trial(self, moves: float, job: Job) -> tuple[EncodedPlan, EncodedPlan | None]:
        """The window as it was, and as it would be if that is better. It does with a unit less if there is room."""
        worker, window, scales = job.worker, job.window, self.scales
        rng = np.random.default_rng(worker.state.rng)
        start, end = scales.start_temperature, scales.end_temperature
        penalties, moves = self.cooler.first_penalties(), moves * job.share
        is_held = window.arrays.is_held(window.encoded).any()
        fill = 0 if is_held else self.long_plan.dissolving_fill
        fewer = dissolve_a_unit(window.encoded, window.arrays, fill, rng, self.tuning.dissolving)
        if fewer is None:
            strict = penalties * self.long_plan.trial_penalty_factor
            cooling = Cooling(
                encoded=window.encoded,
                penalties=strict,
                moves=moves,
                start_temperature=start / self.long_plan.trial_divisor,
                end_temperature=end,
                tolerated_share=0,
            )
        else:
            start, tolerated = start / self.long_plan.dissolving_divisor, self.tuning.evolution.trial_tolerated_share
            cooling = Cooling(
                encoded=fewer,
                penalties=penalties,
                moves=moves,
                start_temperature=start,
                end_temperature=end,
                tolerated_share=tolerated,
                holds_units=True,
            )
        worker.load_unpenalised(window.encoded)
        before = float(worker.counters["value"])
        after = self.cooler.cool(worker, self.cooler.gentle(cooling) if is_held else cooling).plan
        return window.in_whole(window.encoded), window.in_whole(after.encoded) if after.cost < before else None

    def _report(self, _window_cost: float = math.inf) -> None:
        self.context.report(self.budget.progress)
