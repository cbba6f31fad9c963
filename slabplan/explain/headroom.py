"""How much better a plan could be, in the planner's terms. A floor is rounded down, so that it stays true."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import fsum
from typing import Any

from slabplan.model.evaluation import Evaluation
from slabplan.model.limits import TOLERANCE
from slabplan.model.problem import Problem
from slabplan.model.proof import ROUNDING, Proof
from slabplan.model.rules.roll_wear import wear_limit_km
from slabplan.model.wording import count

#: So many kinds of slab are named. A worth under this share of the total is not worth a line.
MOST_KINDS, LEAST_WORTH = 3, 0.0002


@dataclass(frozen=True)
class Headroom:
    problem: Problem
    plan: Evaluation
    bound: float
    proof: Proof | None  # the exact method gives a bound without one

    @property
    def gap(self) -> float:
        total = self.plan.cost.total
        return max(0, total - self.bound) / total if total else 0

    @cached_property
    def fewest_units(self) -> int:
        """That could hold the plan's own coils, in any sequence."""
        unit, coils = self.problem.settings.unit, self.plan.coils
        opening = self.plan.units[0].opening if coils else ()
        opening_km, last_km = fsum(strip.km for strip in opening), self._last_km()
        needs = [(len(coils) + min(len(opening), unit.max_slabs)) / max(1, unit.max_slabs)]
        for limit in set(last_km):
            early_km = fsum(coil.strip.km for coil, km in zip(coils, last_km, strict=True) if km <= limit)
            needs.append((early_km + min(opening_km, limit)) / (limit + TOLERANCE))
        return math.ceil(max(needs) - 1e-9)

    def _last_km(self) -> list[float]:
        max_km = self.problem.settings.unit.max_km
        return [min(max_km, wear_limit_km(self.problem, coil.order)) for coil in self.plan.coils]

    def document(self) -> dict[str, Any]:
        found: dict[str, Any] = {"units": self.fewest_units}
        if proof := self.proof:
            found |= {"short_t": proof.shortfall.in_all_t, "short_for_slabs_t": proof.shortfall.for_slabs_t}
            found |= {"unused": proof.misfit_cost, "kept_coils": proof.kept_coils, "finished": proof.is_finished}
            found |= {"seconds": round(proof.seconds, 2), "hour_worth": proof.hour_worth}
            sizes = {"grade", "width_mm", "thickness_mm", "weight_t"}
            found["slab_worths"] = [
                slab.model_dump(include=sizes) | {"worth": each} for slab, each in proof.slab_worths
            ]
        return found

    def sentences(self) -> list[str]:
        found = [self._gap(), self._roll_changes()] if self.plan.units else [self._gap()]
        return [*found, *self._floors(self.proof), *self._worths(self.proof)] if self.proof else found

    def _gap(self) -> str:
        kept = self.proof.kept_coils if self.proof else 0
        plans = f"No plan that begins with the same {count(kept, 'coil')}" if kept else "No plan"
        if self.gap <= ROUNDING:
            return f"{plans} can cost less than this one."
        gap = f"{math.ceil(1000 * self.gap) / 10:.1f}%"
        sentence = f"{plans} can cost less than {math.floor(self.bound):,}, so a better one could save {gap} at most."
        if self.proof and not self.proof.is_finished:
            sentence += " The bound ran out of time, and may rise with a longer --bound-time-limit."
        return sentence

    def _roll_changes(self) -> str:
        fewest, made = self.fewest_units - 1, len(self.plan.units) - 1
        if fewest == made:
            return f"These coils cannot be rolled with fewer than the plan's {count(made + 1, 'unit')}."
        needed = f"at least {count(fewest, 'roll change')}" if fewest else "no roll change"
        return f"By their km and their number these coils need {needed}, and the plan has {made:,}."

    def _floors(self, proof: Proof) -> Iterator[str]:
        in_all, for_slabs = (math.floor(tonnes + ROUNDING) for tonnes in proof.shortfall)
        capacity = "mill time" if self.problem.settings.unit.max_units is None else "mill time or unit.max_units"
        slabs = "slabs that fit and are ready in time"
        if in_all:
            short_t = fsum(order.short_t for order in self.plan.orders)
            floor = f"Every plan leaves at least {in_all:,} t short, and this one leaves {short_t:,.0f} t."
            if for_slabs in (0, in_all):
                yield f"{floor} That floor is for want of {slabs if for_slabs else capacity}."
            else:
                yield f"{floor} Of that floor, {for_slabs:,} t are for want of {slabs}, and the rest of {capacity}."
        if proof.misfit_cost >= 1:
            misfits = f"{count(proof.misfit_slabs, 'slab')} that no order can use"
            yield f"Every plan pays {math.floor(proof.misfit_cost):,} under unused, for {misfits}."

    def _worths(self, proof: Proof) -> Iterator[str]:
        least = max(1, LEAST_WORTH * self.plan.cost.total)
        if proof.hour_worth >= least:
            yield f"One more hour of rolling would save about {_roughly(proof.hour_worth)}."
        for slab, worth in (each for each in proof.slab_worths[:MOST_KINDS] if each.worth >= least):
            kind = f"{slab.grade}, {slab.width_mm:g} x {slab.thickness_mm:g} mm and {slab.weight_t:.1f} t"
            yield f"One more slab of {kind}, would save about {_roughly(worth)}."


def _roughly(amount: float) -> str:
    return f"{float(f'{amount:.2g}'):,.0f}"
