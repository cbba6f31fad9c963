"""Takes a unit out of a plan. No single move does that, as the others must make room for its coils first."""

import numpy as np

from slabplan.search.engine.arrays import EncodedPlan, ProblemArrays
from slabplan.search.engine.compiler.jit import Reals
from slabplan.search.engine.plan_records import CONTINUED
from slabplan.search.hybrid.differences import join_units, split_units
from slabplan.search.hybrid.tuning import DissolvingParameters


def dissolve_a_unit(
    encoded: EncodedPlan,
    arrays: ProblemArrays,
    most_fill: float,
    rng: np.random.Generator,
    tuning: DissolvingParameters,
) -> EncodedPlan | None:
    """The plan without one of its smaller units, if the others then are at most that full. It may break rules."""
    units = split_units(encoded.copy())
    loads = np.array([_load(arrays, unit) for unit in units])
    if len(units) < 2 or loads.sum(axis=0).max() > most_fill * (len(units) - 1):
        return None
    first = int(units[0]["unit"][0] == CONTINUED)
    rank = first + int(np.argmin((loads.max(axis=1) + tuning.choice_noise * rng.random(len(units)))[first:]))
    dissolved, loads = units.pop(rank), np.delete(loads, rank, axis=0)
    remoteness = tuning.distance_load * np.abs(np.arange(len(units)) + 0.5 - rank)
    for run in np.split(dissolved, np.flatnonzero(np.diff(dissolved["order"])) + 1):
        taker = int(np.argmin(loads.max(axis=1) + remoteness))
        if len(units[taker]) + len(run) <= arrays.row_length - arrays.fixed_coils:
            wider = np.flatnonzero(units[taker]["order"] <= run["order"][0])  # orders are numbered widest first
            run["unit"], run["wait_s"] = units[taker]["unit"][0], units[taker]["wait_s"][0]
            units[taker] = np.insert(units[taker], wider.max(initial=-1) + 1, run)
            loads[taker] += _load(arrays, run)
    return join_units(units)


def _load(arrays: ProblemArrays, coils: EncodedPlan) -> Reals:
    """As shares of a unit's km and of its slabs."""
    return np.array([arrays.km(coils).sum() / arrays.mill["full_km"], len(coils) / arrays.mill["full_slabs"]])
