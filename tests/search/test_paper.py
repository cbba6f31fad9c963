from statistics import fmean

import numpy as np
import pytest

from slabplan import Coil, evaluate, solve
from slabplan.bench.generator import made_up_case
from slabplan.search.engine.arrays import ProblemArrays
from slabplan.search.engine.packing import rollable
from slabplan.search.engine.worker import Worker
from slabplan.search.paper.decoder import Chromosome, Decoder
from slabplan.search.paper.evolution import cross, mutate
from slabplan.search.paper.genes import Encoding
from slabplan.search.paper.renewal import renewal
from slabplan.search.task import Task
from tests.builders import order, problem_of, slab


def arrays_of(problem):
    return ProblemArrays(Task(problem), *rollable(Task(problem)))


def test_genes_are_read_as_in_the_paper_and_brought_back_by_the_remainder():
    encoding = Encoding(arrays_of(problem_of([order(f"O{n}") for n in range(4)], [slab(f"S{n}") for n in range(5)])))
    orders, units, places = encoding.read(np.array([2.6, -0.7, 4.1, 5.83, -1.5]))
    assert (orders.tolist(), units.tolist()) == ([2, -1, -1, 0, 3], [6, 3, 1, 8, 5])
    assert places == pytest.approx([0, 0, 0, 0.3, 0])


def test_mutation_has_five_or_three_other_parents_and_crossover_takes_a_gene():
    population = [Chromosome(np.eye(8)[index], 0, 0, None) for index in range(8)]
    rng = np.random.default_rng(0)
    for r, weights in ((1, [-0.5, -0.5, 0.5, 0.5, 1]), (0, [-0.5, 0.5, 1])):
        mutant, is_new = mutate(population, 3, r, rng)
        assert (sorted(mutant[mutant != 0]), mutant[3]) == (weights, 0)
        assert (is_new == (np.abs(mutant) == 0.5)).all()
    assert all(cross(np.zeros(1), (np.ones(1), np.ones(1, bool)), rng)[0][0] == 1 for _ in range(20))


def test_inherited_genes_give_their_plan_back_and_renewal_changes_few():
    problem, rng = made_up_case(100, 60, seed=1), np.random.default_rng(0)
    plan, arrays = solve(problem, generations=10, threads=1).plan, arrays_of(problem)
    assert len(plan.units) > 1
    worker = Worker(arrays)
    decoder = Decoder(worker)
    genes = decoder.encoding.of_plan(arrays.encode(plan.units))
    same = decoder.decode(worker, genes, np.zeros(100, bool), rng)
    assert arrays.decode_units(same.allowed.encoded) == plan.units
    assert (same.genes == genes).all()
    renewed = [renewal(genes, arrays, decoder.encoding, rng) for _ in range(30)]
    changed = [(decoder.decode(worker, *vector, rng).genes != genes).sum() for vector in renewed]
    assert 2 < np.median(changed) < 30


def test_ide_comes_close_to_hybrid_on_a_small_case():
    problem = made_up_case(25, 20, seed=0)
    costs = [
        evaluate(problem, solve(problem, method="ide", generations=50, seed=seed, threads=1).plan).cost.total
        for seed in range(2)
    ]
    assert fmean(costs) < 1.06 * evaluate(problem, solve(problem, generations=40, threads=1).plan).cost.total


def test_a_short_order_claims_the_one_slab_that_fits_it_from_an_order_that_could_take_another():
    orders = [order("any"), order("fussy", max_coil_t=24.2, quantity_t=24)]
    arrays = arrays_of(problem_of(orders, [slab("light", weight_t=24.5), slab("heavy", weight_t=25.5)]))
    worker, rng = Worker(arrays), np.random.default_rng(0)
    decoder = Decoder(worker)
    genes = decoder.encoding.of_plan(arrays.encode(((Coil("light", "any"),),)))
    vectors = [renewal(genes, arrays, decoder.encoding, rng) for _ in range(40)]
    claims = [vector for vector in vectors if (vector[0][vector[1]] >= 0).any()]
    assert claims
    for claim in claims:
        (unit,) = arrays.decode_units(decoder.decode(worker, *claim, rng).allowed.encoded)
        assert set(unit) == {Coil("light", "fussy"), Coil("heavy", "any")}
