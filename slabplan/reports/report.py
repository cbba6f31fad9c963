"""Everything that the outputs say about a plan, worked out once."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from importlib.metadata import version
from typing import Any

from slabplan.explain.attention import Concern, concerns
from slabplan.explain.casting import Request, casting_requests
from slabplan.explain.casting_days import Asking, askings, casting_concerns
from slabplan.explain.changes import Change, changes
from slabplan.explain.charging import Charge, UnitCharges, charging_lists
from slabplan.explain.concerns_of_time import concerns_of_time, early_castings, frozen_breaches
from slabplan.explain.diagnosis import Diagnosis
from slabplan.explain.figures import Figures
from slabplan.explain.headroom import Headroom
from slabplan.explain.load import DayLoad, load_by_day
from slabplan.explain.novelties import Flag, counted, flags_in
from slabplan.explain.outlook import Zoning
from slabplan.explain.passed_over import passed_over
from slabplan.explain.patience import Patience
from slabplan.explain.rule_costs import RuleOutcome, rule_outcomes
from slabplan.explain.standstills import Standstill, long_standstills
from slabplan.explain.starters import Starter, stock_starters
from slabplan.model.catalogue import TERMS
from slabplan.model.evaluation import Evaluation, OrderOutcome, RolledCoil
from slabplan.model.evaluator import evaluate_after
from slabplan.model.names import CoilName
from slabplan.model.plan import Plan, Strip
from slabplan.model.problem import Problem, Source
from slabplan.model.records import Slab
from slabplan.model.result import Origin, Result
from slabplan.model.rules.shuffles import slabs_to_lift
from slabplan.model.sequences import changed_coils
from slabplan.model.strips import with_all_cells
from slabplan.model.wording import count
from slabplan.model.zones import Zone


@dataclass(frozen=True)
class Report:
    problem: Problem
    plan: Plan
    result: Result | None = None  # where a search made the plan
    patience: Patience = field(default_factory=Patience, compare=False)
    #: Of a plan of the same problem that has most of its units, which saves time.
    earlier: Evaluation | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "plan", self.plan.named())
        object.__setattr__(self, "problem", self.problem.with_slabs_to_cast(self.plan.slabs_to_cast))

    @property
    def origin(self) -> Origin | None:
        return self.result.origin if self.result else None

    @property
    def sources(self) -> tuple[Source, ...]:
        return (*self.problem.sources, self.origin.source) if self.origin else self.problem.sources

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.problem.warnings, *self.origin.warnings) if self.origin else self.problem.warnings

    @cached_property
    def alerts(self) -> tuple[str, ...]:
        of_origin, of_search = self.origin.alerts if self.origin else (), self.result.faults if self.result else ()
        return (*of_origin, *frozen_breaches(self.problem, self.evaluation), *of_search)

    @cached_property
    def evaluation(self) -> Evaluation:
        return evaluate_after(self.earlier, self.problem, self.plan)

    @cached_property
    def figures(self) -> Figures:
        changed = changed_coils(self.problem, self.origin.plan, self.plan) if self.origin else None
        figures = replace(Figures.of(self.problem, self.evaluation), changed=changed)
        if self.problem.precedents is None:
            return figures
        coils, steps, openings = (
            counted((each.novelty for each in self.flags), kind) for kind in ("coil", "step", "opening")
        )
        return replace(figures, no_precedent_coils=coils, no_precedent_steps=steps, no_precedent_openings=openings)

    @cached_property
    def flags(self) -> list[Flag]:
        return flags_in(self.evaluation, self.problem.precedents) if self.problem.precedents else []

    @cached_property
    def starters(self) -> dict[int, Starter | None]:
        """By the unit's number."""
        return stock_starters(self.problem, self.evaluation.units)

    @cached_property
    def diagnosis(self) -> Diagnosis:
        return Diagnosis(self.problem, self.plan, self.evaluation, patience=self.patience)

    @cached_property
    def costs(self) -> dict[str, float]:
        """The terms that this mill has a use for, then the total."""
        unused = {term.name for term in TERMS if not term.is_in_use(self.problem)}
        return {name: cost for name, cost in self.evaluation.cost.by_term().items() if name not in unused}

    @cached_property
    def rule_outcomes(self) -> list[RuleOutcome]:
        return rule_outcomes(self.problem, self.evaluation)

    @property
    def paid_rules(self) -> list[RuleOutcome]:
        """The priced ones, and any whose table has charged. Habits are many, so only those that were broken."""
        return [each for each in self.rule_outcomes if each.cost or not (each.rule.is_hard or each.rule.is_habit)]

    @cached_property
    def opening(self) -> list[Strip]:
        return [with_all_cells(self.problem, strip) for strip in self.plan.opening]

    @cached_property
    def concerns(self) -> list[Concern]:
        problem, scored, zoning = self.problem, self.evaluation, self.zoning
        early = early_castings(problem, self.plan, self.standstills)
        waits = [each for each in self.standstills if each.span not in early]
        alerts = *self.alerts, *early.values()
        of_time = (
            *passed_over(problem, scored, self.diagnosis.of_orders),
            *casting_concerns(problem, self.askings),
            *concerns_of_time(problem, scored, zoning, waits, self.charges),
        )
        found = concerns(problem, scored, zoning, self.diagnosis.of_orders, alerts, self.flags, self.starters, of_time)
        slabs = sum(sum(request.slabs.values()) for request in self.casting_requests)
        if slabs and not zoning.looks_ahead:
            found.append(
                Concern(
                    f"The caster could make up what the yard lacks with {count(slabs, 'slab')}: see the sheet To cast.",
                    0,
                )
            )
        if self.diagnosis.is_cut_short:
            text = (
                "The reasons, or the sheet To cast, were cut short so that the plan could be saved. The plan is whole."
            )
            found.insert(0, Concern(text, None, urgent=True))
        return found

    @cached_property
    def changes(self) -> list[Change] | None:
        return changes(self.problem, self.origin, self.plan) if self.origin else None

    @cached_property
    def zoning(self) -> Zoning:
        return Zoning.of(self.problem, self.evaluation)

    @cached_property
    def load(self) -> list[DayLoad]:
        """Only for a plan that looks ahead."""
        outlook_s = self.zoning.outlook_s
        return [] if outlook_s is None else load_by_day(self.problem.clock, self.evaluation, outlook_s)

    def zone(self, coil: RolledCoil) -> Zone:
        return self.zoning.zone(coil)

    def name_of(self, coil: RolledCoil) -> CoilName:
        return self.plan.names.coils[coil.slab.slab_id]

    @property
    def revision(self) -> int:
        return self.plan.names.revision

    @cached_property
    def run(self) -> dict[str, Any]:
        """What it takes to tell how this plan came about, and to make it again."""
        record: dict[str, Any] = {"version": version("slabplan")}
        if result := self.result:
            names = "method", "status", "seed", "threads", "generations", "evaluations"
            record |= {name: getattr(result, name) for name in names} | {"seconds": round(result.seconds, 2)}
        if self.headroom:
            record |= {"bound": self.headroom.bound, "gap": self.headroom.gap}
        return record

    @cached_property
    def headroom(self) -> Headroom | None:
        if self.result is None or self.result.bound is None:
            return None
        return Headroom(self.problem, self.evaluation, self.result.bound, self.result.proof)

    @cached_property
    def standstills(self) -> list[Standstill]:
        return long_standstills(self.problem, self.plan, self.evaluation)

    @cached_property
    def waits(self) -> dict[str, datetime]:
        """By slab id, what stands in wait_until. A unit's own stands in its first row, unless a pin says the same."""
        waits = self.plan.pinned_waits
        for unit in self.plan.units:
            pinned = next((waits[coil.slab_id] for coil in unit if coil.slab_id in waits), None)
            if unit.wait_until and unit.wait_until != pinned:
                waits[unit[0].slab_id] = unit.wait_until
        return waits

    @cached_property
    def charges(self) -> list[UnitCharges]:
        charged = {slab_id: each for slab_id, each in self.plan.charged.items() if slab_id in self.plan.frozen}
        return charging_lists(self.problem, self.evaluation.units, charged)

    def charge(self, coil: RolledCoil) -> Charge:
        return self.charges[coil.unit - 1].coils[coil.position - 1]

    def furnace_by(self, coil: RolledCoil) -> datetime:
        """The latest time at which its slab can go into the furnace."""
        return self.problem.clock.moment(self.charge(coil).by_s)

    @cached_property
    def slabs_to_lift(self) -> dict[str, list[Slab]]:
        return slabs_to_lift(self.problem, (coil.slab for coil in self.evaluation.coils))

    @cached_property
    def casting_requests(self) -> list[Request]:
        return casting_requests(self.problem, self.evaluation, self.patience)

    @cached_property
    def askings(self) -> list[Asking]:
        """Only for a plan that looks ahead."""
        return askings(self.problem, self.evaluation, self.casting_requests) if self.zoning.looks_ahead else []


def order_status(outcome: OrderOutcome) -> str:
    status = "complete" if outcome.is_complete else "short"
    return f"{status}, late" if outcome.late_t > 0 else status
