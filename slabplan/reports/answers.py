"""Promises, and the places that an order could have, for other programs. Keys may be added, and none will change."""

from typing import Any

from slabplan.explain.promises import Answer
from slabplan.explain.room import Room
from slabplan.explain.words.obstacles import figure_text
from slabplan.explain.words.promises import answer_lines, reason_text
from slabplan.fitting.faults import Fault
from slabplan.fitting.proof import Payer
from slabplan.reports.json_file import schedule_entries
from slabplan.reports.report import Report
from slabplan.reports.views.casting import planned_slabs


def promise_entry(answer: Answer, report: Report | None) -> dict[str, Any]:
    """`report` is of the plan that proves it."""
    proof, clock = answer.attempt.proof, answer.given.problem.clock
    return {
        "order_id": answer.order.order_id,
        "is_met": answer.is_met,
        "done_by": proof and clock.moment(proof.done_s),
        "safe_by": proof and clock.moment(clock.safe_s(proof.done_s)),
        "extra_cost": proof and proof.extra_cost,
        "changed": proof and proof.changed,
        "reason": reason_text(answer),
        "lines": list(answer_lines(answer)),
        "in_the_way": list(dict.fromkeys(obstacle.kind for obstacle in answer.obstacles)),
        "would_give_way": list(map(_payer_entry, answer.give_way)),
        "displaced": list(map(_payer_entry, proof.payers if proof else ())),
        "with_longer_horizon": answer.longer
        and {"horizon_h": answer.longer.horizon_h, "done_by": clock.moment(answer.longer.proof.done_s)},
        "slabs_to_cast": _slabs_to_cast(answer, report) if report else [],
        "schedule": schedule_entries(report) if report else [],
    }


def _slabs_to_cast(answer: Answer, report: Report) -> list[dict[str, Any]]:
    """They are planned cold. A mill that takes each slab with a time as hot from the cut must be told so."""
    furnace = report.problem.settings.furnace
    cold = {} if furnace.cut_c is None else {"temperature_c": furnace.ambient_c}
    return [
        each | cold | {"is_new": each["slab_id"] not in answer.given.plan.to_cast} for each in planned_slabs(report)
    ]


def _payer_entry(payer: Payer) -> dict[str, Any]:
    return {"order_id": payer.order.order_id, "short_t": payer.short_t, "late_t": payer.late_t}


def place_entries(room: Room) -> list[dict[str, Any]]:
    entries = []
    for place in room.places:
        proof, coils = place.proof, place.coils
        entries.append(
            {
                "unit": place.unit,
                "position": coils[0].position if coils else None,
                "slab_ids": [coil.slab.slab_id for coil in coils],
                "done_by": proof and proof.problem.clock.moment(proof.done_s).isoformat(),
                "cost": proof and place.cost,
                "in_the_way": list(map(_fault_entry, place.faults)),
                "take_out": [
                    {"slab_id": coil.slab.slab_id, "order_id": coil.order.order_id, "unit": coil.unit, "to_unit": unit}
                    for coil, unit, _ in place.taken_out
                ],
                "displaced": list(map(_payer_entry, proof.payers if proof else ())),
            }
        )
    return entries


def _fault_entry(fault: Fault) -> dict[str, Any]:
    figures = {"km": fault.km, "slabs": fault.slabs, "seconds": fault.seconds}
    return {"rule": fault.rule, "text": figure_text(fault) or fault.detail} | {
        key: by for key, by in figures.items() if by
    }
