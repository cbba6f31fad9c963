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
from slabplan.model.proof import ROUNDING, USELESS_GAP, Proof
from slabplan.model.rules.due_date import are_due_dates_hard
from slabplan.model.rules.roll_wear import wear_limit_km
from slabplan.model.wording import count, some

#: So many kinds of slab are named. A worth under this share of the total is not worth a line.
MOST_KINDS, LEAST_WORTH = 3, 0.0002
#: A gap over the first is wide. These terms are then named, if they come to the second share of it.
WIDE_GAP, TELLING_SHARE = 0.1, 0.05
LITTLE_SEEN = "waiting", "lateness", "rules", "fuel", "shuffles"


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
        if self.proof and not self.proof.is_finished and not self.bound:
            return ["No bound was reached in the time that it had. A longer --bound-time-limit may give one."]
        if not self.proof:
            return [*self._gap(), *self._units()]
        others = [*self._units(), *self._floors(self.proof), *self._worths(self.proof)]
        return [*others, *self._gap()] if self.gap > USELESS_GAP else [*self._gap(), *others]

    def _gap(self) -> Iterator[str]:
        kept, costs = self.proof.kept_coils if self.proof else 0, self.plan.cost.by_term()
        plans = f"No plan that begins with the same {count(kept, 'coil')}" if kept else "No plan"
        if self.gap <= ROUNDING:
            yield f"{plans} can cost less than this one."
            return
        floor, is_useless = f"can cost less than {math.floor(self.bound):,}", self.proof and self.gap > USELESS_GAP
        if is_useless:
            yield f"The bound is too far below this plan to say how good it is. {plans} {floor}."
        else:
            yield f"{plans} {floor}, so a better one could save {math.ceil(1000 * self.gap) / 10:.1f}% at most."
        if self.proof and not self.proof.is_finished:
            yield "The work on this bound was cut short. It may rise with a longer --bound-time-limit."
        unseen = {term: costs[term] for term in LITTLE_SEEN if costs[term] > TELLING_SHARE * self.gap * costs["total"]}
        if self.proof and self.gap > WIDE_GAP and unseen:
            *others, last = (f"{term} ({cost:,.0f})" for term, cost in unseen.items())
            terms = f"{', '.join(others)} and {last}" if others else last
            opening = "The bound" if is_useless else "The true saving is likely to be much less, as the bound"
            yield f"{opening} sees only a part of this plan's {terms}."

    def _units(self) -> Iterator[str]:
        fewest, made = self.fewest_units, len(self.plan.units)
        needed = f"{count(fewest, 'unit')}, and so {count(fewest - 1, 'roll change')}"
        if 1 < fewest == made:
            yield f"These coils need all of their {needed}."
        elif fewest < made:
            yield f"By km and number alone, these coils need {needed}. Jumps, times or prices led to {made:,} units."

    def _floors(self, proof: Proof) -> Iterator[str]:
        in_all, for_slabs = (math.floor(tonnes + ROUNDING) for tonnes in proof.shortfall)
        mill_time = "mill time" + " before the hard due dates" * are_due_dates_hard(self.problem)
        mill_time += ", or of units under unit.max_units" * (self.problem.settings.unit.max_units is not None)
        slabs, plans = (
            "too few slabs that fit are ready in time",
            "Every such plan" if proof.kept_coils else "Every plan",
        )
        if matches := [f'"{rule.name}"' for rule in self.problem.rulebook.matches if rule.is_hard]:
            slabs = f"too few slabs that fit, by your rule {some(matches)} too, are ready in time"
        if in_all:
            short_t = fsum(order.short_t for order in self.plan.orders)
            floor = f"{plans} leaves at least {in_all:,} t short, and this one leaves {short_t:,.0f} t."
            if for_slabs == in_all:
                yield f"{floor} The reason is that {slabs}."
            elif not for_slabs:
                yield f"{floor} The reason is a lack of {mill_time}."
            else:
                even = f"Even a mill that could roll any amount would leave {for_slabs:,} t short, as {slabs}."
                yield f"{floor} {even} The rest is for lack of {mill_time}."
        if proof.misfit_cost >= 1:
            misfits = f"{count(proof.misfit_slabs, 'slab')} that no order can use"
            yield f"Every plan pays {math.floor(proof.misfit_cost):,} under unused, for {misfits}."

    def _worths(self, proof: Proof) -> Iterator[str]:
        least = max(1, LEAST_WORTH * self.plan.cost.total)
        if proof.hour_worth >= least:
            saving = _roughly(proof.hour_worth)
            yield f"As an estimate, one more hour of rolling in this horizon would save about {saving}."
        for slab, worth in (each for each in proof.slab_worths[:MOST_KINDS] if each.worth >= least):
            kind = f"{slab.grade}, {slab.width_mm:g} x {slab.thickness_mm:g} mm and {slab.weight_t:.1f} t"
            yield f"As an estimate, one more slab of {kind}, would save about {_roughly(worth)}."


def _roughly(amount: float) -> str:
    return f"{float(f'{amount:.2g}'):,.0f}"
