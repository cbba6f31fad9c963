"""The audit: each move's estimate, its true change and its undoing, against a fresh score."""

import random
from collections import Counter

import numpy as np
import pytest

from slabplan import Plan, evaluate
from slabplan.search.cache import prepare_kernels
from slabplan.search.case import Case
from slabplan.search.kernels import board as tables
from slabplan.search.kernels.annealing import Move, audit_move
from slabplan.search.packing import rollable
from slabplan.search.seeding import by_urgency
from slabplan.search.task import Task
from slabplan.search.workbench import Workbench
from tests.drawn import drawn_problem

SOFT_RULES = {
    "width_jump": tables.JUMP, "gauge_jump": tables.JUMP, "hardness_jump": tables.JUMP, "unit_km": tables.KM,
    "unit_slabs": tables.SLABS, "roll_wear": tables.WEAR, "same_width_km": tables.SAME_WIDTH,
    "width_climb": tables.CLIMB, "due_date": tables.DUE, "horizon": tables.HORIZON,
}  # fmt: skip


def audit(seed, penalty):
    rng = random.Random(seed)
    problem = drawn_problem(seed, slabs=rng.choice([12, 30, 60]), orders=rng.choice([5, 12]))
    task = Task(problem)
    case = Case(task, *rollable(task))
    bench, fresh = Workbench(case), Workbench(case)
    bench.seed(seed)
    sheet = bench.decode(by_urgency(bench))
    bench.board.penalties[:] = fresh.board.penalties[:] = [penalty * rng.random() for _ in range(tables.RULES)]
    bench.load(sheet)
    figures, made = np.zeros(3), Counter()
    for _ in range(600):
        move, make = rng.choice([*Move, Move.ADD, Move.ADD, Move.ADD, Move.ADD]), rng.random() < 0.6
        make = make and (move != Move.CANCEL or rng.random() < 0.2)
        before, value = bench.current(), float(bench.tally["value"])
        audit_move(bench.handle, int(move), make, figures)
        estimate, change, running = figures
        if not make or change >= tables.NEVER:
            assert (bench.current().tolist(), running) == (before.tolist(), value), move
            continue
        made[move] += 1
        fresh.load(bench.current())
        assert value + change == pytest.approx(fresh.tally["value"], abs=1e-5), move
        assert estimate <= change + 1e-5, move
        if penalty == 0:
            scored = evaluate(problem, Plan(case.units_of(bench.current())))
            assert running == pytest.approx(scored.cost.total, abs=1e-5), move
            assert bench.tally["broken"] == sum({1 << SOFT_RULES[each.rule] for each in scored.violations}), move
    return made


@pytest.mark.parametrize("penalty", [0, 200])
def test_every_move_changes_the_cost_as_predicted(penalty):
    prepare_kernels(print)
    made = sum((audit(seed, penalty) for seed in range(60)), Counter())
    assert min(made[move] for move in Move) >= 20
