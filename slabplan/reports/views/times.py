"""The columns on the clock that several sheets and the JSON share."""

from typing import Any

from slabplan.explain.charging import Charge
from slabplan.explain.safe_times import safe_times
from slabplan.model.evaluation import OrderOutcome, RolledCoil
from slabplan.model.problem import Problem
from slabplan.model.stored import SEARCH_WAIT
from slabplan.reports.report import Report


def wait_values(report: Report, coil: RolledCoil) -> dict[str, Any]:
    wait_until = report.waits.get(coil.slab.slab_id)
    stated = wait_until and report.problem.clock.stated(wait_until)
    return {
        "wait_until": stated,
        SEARCH_WAIT: None if report.plan.annotation(coil.slab.slab_id).wait_until else stated,
        "zone": report.zone(coil).value,
    }


def charge_values(problem: Problem, charge: Charge) -> dict[str, Any]:
    at = problem.clock.moment
    return {"furnace_by": at(charge.by_s), "furnace": charge.furnace, "charge_at": at(charge.at_s)}


def safe_values(problem: Problem, outcome: OrderOutcome) -> dict[str, Any]:
    if (times := safe_times(problem, outcome)) is None:
        return {"done_by": None, "safe_by": None, "at_risk": False}
    at = problem.clock.moment
    return {"done_by": at(times.done_s), "safe_by": at(times.safe_s), "at_risk": times.is_at_risk}
