"""The audit: each move's estimate, its true change and its undoing, against a fresh score and the evaluator."""

import random
from collections import Counter
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest

from slabplan import Plan, evaluate, solve
from slabplan.model.plan import MillState
from slabplan.model.sequences import changed_coils
from slabplan.search.engine.arrays import ProblemArrays
from slabplan.search.engine.compiler.cache import prepare_kernels
from slabplan.search.engine.compiler.jit import Reals, entry
from slabplan.search.engine.editing.commit import commit, confirm
from slabplan.search.engine.editing.estimate import estimate
from slabplan.search.engine.editing.segments import discard
from slabplan.search.engine.fields import NEVER
from slabplan.search.engine.moves.kinds import MoveKind, propose
from slabplan.search.engine.packing import rollable
from slabplan.search.engine.penalties import (
    APART_SLOT,
    HOURS_SLOT,
    JUMP_SLOT,
    LONG_RUN_SLOT,
    MINIMUM_SLOT,
    QUOTA_SLOT,
    SHIFT_QUOTA_SLOT,
    SLOT_COUNT,
    SLOT_OF,
    WINDOW_SLOT,
)
from slabplan.search.engine.pricing.rough import price_rough_steps
from slabplan.search.engine.state import SearchState
from slabplan.search.engine.worker import Worker
from slabplan.search.hybrid.differences import split_units
from slabplan.search.seeding import by_urgency
from slabplan.search.task import Steadiness, Task
from tests.drawn import drawn_problem, with_anything

FAVOURING_GROWTH = [*MoveKind, MoveKind.ADD, MoveKind.ADD, MoveKind.ADD, MoveKind.ADD]


@cache
def compiled_trial():
    """The one kernel that only the tests need. It gives a move's estimate and its true change."""

    @entry
    def audit_move(state: SearchState, move: int, make: int, prices: Reals):
        price_rough_steps(state)
        propose(state, move, 1e6)
        prices[0] = estimate(state, NEVER)
        prices[1] = confirm(state) if prices[0] < NEVER else NEVER
        if make and prices[1] < NEVER:
            commit(state, prices[1])
        discard(state)

    def try_move(handle, move, make):
        prices = np.zeros(2)
        audit_move(handle, move, make, prices)
        return prices.tolist()

    prepare_kernels(print)
    return try_move


def slot_of(problem, violation):
    rule = next((rule for rule in problem.settings.rules if rule.name == violation.rule), None)
    if rule is None:
        return SLOT_OF[violation.rule]
    if rule.is_on_the_clock:
        return HOURS_SLOT if rule.kind == "hours" else SHIFT_QUOTA_SLOT
    slots = {
        "window": WINDOW_SLOT,
        "apart": APART_SLOT,
        "jump": JUMP_SLOT,
        "changeover": JUMP_SLOT,
        "run": LONG_RUN_SLOT,
        "quota": QUOTA_SLOT,
    }
    return MINIMUM_SLOT if "and min is" in violation.detail else slots[rule.kind]


class Audit:
    def __init__(self, seed, penalty, pressure=0, immobile=(0, 0), task_of=Task):
        self.rng = rng = random.Random(seed)
        self.problem = with_anything(drawn_problem(seed, rng.choice([12, 30, 60]), rng.choice([5, 12])), seed)
        self.task = task = task_of(self.problem)
        self.arrays = ProblemArrays(task, *rollable(task))
        self.try_move, self.pressure = compiled_trial(), pressure
        self.worker, self.fresh = Worker(self.arrays), Worker(self.arrays)
        self.worker.seed(seed)
        first = self.worker.sequence(by_urgency(self.worker))
        if any(task.earlier):
            first = self.worker.repair(self.arrays.encode(task.earlier)).encoded
        self.immobile = immobile if len(split_units(first)) > sum(immobile) else (0, 0)
        self.worker.state.penalties[:] = self.fresh.state.penalties[:] = [
            penalty * rng.random() for _ in range(SLOT_COUNT)
        ]
        self.score(self.worker, first)

    def score(self, worker, encoded):
        worker.load(encoded, self.immobile)
        worker.counters["merge_pressure"] = self.pressure
        worker.anneal(0, 1.0, np.zeros(1, np.int64), np.zeros(len(MoveKind)))
        return float(worker.counters["value"])

    def units(self):
        return self.arrays.decode_units(self.worker.current())

    def check_broken_slots(self, scored):
        """Neighbours that must stay apart may also count as a forbidden jump."""
        slots = sum({1 << slot_of(self.problem, violation) for violation in scored.violations})
        assert self.worker.counters["broken"] in (slots, slots | (slots >> APART_SLOT & 1) << JUMP_SLOT)

    def made_moves(self):
        worker = self.worker
        for _ in range(600):
            move = self.rng.choice(FAVOURING_GROWTH)
            make = self.rng.random() < (0.12 if move == MoveKind.CANCEL else 0.6)
            before, value = worker.current().tolist(), float(worker.counters["value"])
            estimated, change = self.try_move(worker.handle, int(move), make)
            if not make or change >= NEVER:
                assert (worker.current().tolist(), worker.counters["value"]) == (before, value), move
                continue
            assert value + change == pytest.approx(self.score(self.fresh, worker.current()), abs=1e-5), move
            assert estimated <= change + 1e-3 or self.arrays.mill["walked"], move
            yield move


@pytest.mark.parametrize("pressure", [0, 700])
def test_every_move_changes_the_value_as_predicted(pressure):
    made = Counter(move for seed in range(30) for move in Audit(seed, 200, pressure).made_moves())
    assert min(made[move] for move in MoveKind) >= 20


def test_merge_pressure_is_charged_on_each_unit_and_is_no_part_of_the_cost():
    plain, pressed = Audit(3, 0), Audit(3, 0, pressure=700)
    extra = pressed.worker.counters["value"] - plain.worker.counters["value"]
    assert 0 < extra <= 700 * len(plain.units())
    assert pressed.worker.counters["pressure_cost"] == pytest.approx(extra)


def test_the_engine_and_the_evaluator_agree_on_the_cost_and_on_every_rule():
    seen = set()
    for seed in range(60):
        audit = Audit(seed, 0)
        for move in audit.made_moves():
            scored = evaluate(audit.problem, Plan(audit.units()))
            assert audit.worker.counters["value"] == pytest.approx(scored.cost.total, abs=1e-5), move
            audit.check_broken_slots(scored)
            seen |= {violation.rule for violation in scored.violations}
            seen |= {slot_of(audit.problem, violation) for violation in scored.violations}
    assert seen >= {*SLOT_OF, *range(SLOT_COUNT)} - {"pause", SLOT_OF["pause"]}, (
        "draw each rule's limit in tests/drawn.py, tightly enough for it to be broken"
    )


def test_no_move_changes_an_immobile_unit():
    made = Counter()
    for seed in range(120):
        audit = Audit(seed, 200, immobile=(1, 1))
        if audit.immobile == (1, 1):
            first, *_, last = audit.units()
            for move in audit.made_moves():
                assert (audit.units()[0], audit.units()[-1]) == (first, last), move
                made[move] += 1
    assert set(made) == set(MoveKind)


def going_on(problem, steadiness):
    """A task that goes on from the second coil of a plan. The first is on the rolls, or else frozen like the second."""
    rng, earlier = (
        random.Random(len(problem.slabs) + problem.clock.horizon_s),
        solve(problem, generations=1, threads=1).plan,
    )
    if not earlier.units or len(earlier.units[0]) < 2:
        return Task(problem)
    first, *later = earlier.units
    kept = Plan((first[:2],))
    if rng.random() < 0.7:
        strips = [coil.strip for coil in evaluate(problem, earlier).coils]
        rolled = [strip._replace(slab_id="gone") for strip in rng.choices(strips, k=rng.randint(1, 2))]
        kept = Plan((first[1:2],), state=MillState(tuple(rolled), rng.choice([0, 300]), resumes=True))
    kept = replace(kept, frozen=frozenset(kept.placings))
    if not evaluate(problem, kept).is_allowed:
        return Task(problem)
    waits = {
        coil.slab_id: problem.clock.moment(rng.randrange(1, 1500)) for coil in earlier.coils[4::5][: rng.randint(0, 1)]
    }
    going = Task(problem, kept, (first[2:], *later), is_open=True, pinned_waits=waits)
    pins = frozenset(earlier.coils[3::4]) if steadiness.change_cost else frozenset()
    return replace(going, steadiness=replace(steadiness, pins=pins))


def test_the_engine_and_the_evaluator_agree_on_a_unit_that_goes_on():
    seen = Counter()
    for seed in range(100):
        audit = Audit(seed, 0, task_of=partial(going_on, steadiness=Steadiness()))
        problem = audit.problem
        for move in audit.made_moves() if audit.task.is_open else ():
            plan = audit.task.whole_plan(audit.units())
            scored = evaluate(audit.problem, plan)
            waits = [
                problem.clock.seconds(audit.task.pinned_waits.get(coil.slab_id, problem.start))
                for coil in plan.units[0]
            ]
            if max(waits) > audit.task.free_at_s:
                assert audit.worker.counters["broken"] >> SLOT_OF["pause"] & 1
                continue
            seen["waits"] += any(violation.rule == "pause" for violation in scored.violations)
            seen["pinned"] += any(unit.wait_until in audit.task.pinned_waits.values() for unit in plan.units)
            assert audit.worker.counters["value"] == pytest.approx(scored.cost.total, abs=1e-5), (seed, move)
            audit.check_broken_slots(scored)
            first = scored.units[0]
            seen[
                "pauses" if first.rolling_s < first.end_s - first.start_s else "runs" if plan.opening else "fresh"
            ] += 1
    assert min(seen[each] for each in ("waits", "pinned", "pauses", "runs", "fresh")) >= 20


def test_a_steady_search_is_charged_for_every_changed_coil_and_keeps_pins_in_sequence():
    moves = 0
    for seed in range(60):
        audit = Audit(seed, 0, task_of=partial(going_on, steadiness=Steadiness(7, margin_km=0.3)))
        task = audit.task
        for _ in audit.made_moves() if task.is_open else ():
            plan, earlier = task.whole_plan(audit.units()), task.whole_plan(task.earlier)
            scored = evaluate(audit.problem, plan)
            pins = [coil for coil in plan.coils if coil in task.steadiness.pins]
            assert pins == [coil for coil in earlier.coils if coil in pins]
            if task.pinned_waits.keys().isdisjoint(coil.slab_id for coil in plan.units[0]):
                charged = audit.worker.counters["value"] - scored.cost.total
                assert charged >= 7 * changed_coils(audit.problem, earlier, plan) - 1e-5
                moves += 1
    assert moves > 1000
