"""The audit: each move's estimate, its true change and its undoing, against a fresh score."""

import random
from collections import Counter

import numpy as np
import pytest

from slabplan import Plan, evaluate
from slabplan.search.engine.arrays import ProblemArrays
from slabplan.search.engine.compiler.cache import prepare_kernels
from slabplan.search.engine.moves.kinds import MoveKind
from slabplan.search.engine.packing import rollable
from slabplan.search.engine.worker import Worker
from slabplan.search.seeding import by_urgency
from slabplan.search.task import Task
from tests.drawn import drawn_problem

SOFT_RULES = {
    "width_jump": tables.JUMP_SLOT, "gauge_jump": tables.JUMP_SLOT, "hardness_jump": tables.JUMP_SLOT, "unit_km": tables.KM_SLOT,
    "unit_slabs": tables.SLABS_SLOT, "roll_wear": tables.WEAR_SLOT, "same_width_km": tables.SAME_WIDTH_SLOT,
    "width_climb": tables.CLIMB_SLOT, "due_date": tables.DUE_SLOT, "horizon": tables.HORIZON_SLOT,
}  # fmt: skip


def audit(seed, penalty):
    rng = random.Random(seed)
    problem = drawn_problem(seed, slabs=rng.choice([12, 30, 60]), orders=rng.choice([5, 12]))
    task = Task(problem)
    arrays = ProblemArrays(task, *rollable(task))
    worker, fresh = Worker(arrays), Worker(arrays)
    worker.seed(seed)
    encoded = worker.sequence(by_urgency(worker))
    worker.state.penalties[:] = fresh.state.penalties[:] = [penalty * rng.random() for _ in range(tables.SLOT_COUNT)]
    worker.load(encoded)
    figures, made = np.zeros(3), Counter()
    for _ in range(600):
        move, make = rng.choice([*MoveKind, MoveKind.ADD, MoveKind.ADD, MoveKind.ADD, MoveKind.ADD]), rng.random() < 0.6
        make = make and (move != MoveKind.CANCEL or rng.random() < 0.2)
        before, value = worker.current(), float(worker.counters["value"])
        audit_move(worker.handle, int(move), make, figures)
        estimate, change, running = figures
        if not make or change >= tables.NEVER:
            assert (worker.current().tolist(), running) == (before.tolist(), value), move
            continue
        made[move] += 1
        fresh.load(worker.current())
        assert value + change == pytest.approx(fresh.counters["value"], abs=1e-5), move
        assert estimate <= change + 1e-5, move
        if penalty == 0:
            scored = evaluate(problem, Plan(arrays.decode_units(worker.current())))
            assert running == pytest.approx(scored.cost.total, abs=1e-5), move
            assert worker.counters["broken"] == sum({1 << SOFT_RULES[each.rule] for each in scored.violations}), move
    return made


@pytest.mark.parametrize("penalty", [0, 200])
def test_every_move_changes_the_cost_as_predicted(penalty):
    prepare_kernels(print)
    made = sum((audit(seed, penalty) for seed in range(60)), Counter())
    assert min(made[move] for move in MoveKind) >= 20
