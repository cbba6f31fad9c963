"""The improved differential evolution of Song, Meng, Guo and Gong (2023), and their classical one."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slabplan.model.result import Status
from slabplan.search.context import SearchContext, run_compiled
from slabplan.search.engine.compiler.jit import Reals
from slabplan.search.engine.fields import NONE
from slabplan.search.engine.worker import ScoredPlan, Worker
from slabplan.search.paper.genes import Encoding
from slabplan.search.seeding import PAPERS_HEURISTICS, as_encoded, largest_first
from slabplan.search.task import Found, Task

# The paper's settings.
NP, F, CR, GENERATIONS = 20, 0.5, 0.5, 500
#: Every so many generations, so many of the poorest give way to random ones. The paper leaves both open.
RENEW_EVERY, RENEWED = 25, 2


@dataclass(frozen=True)
class Variant:
    seeded: bool = True
    r: float = 0.5  # how often the mutation has five parents and not three
    renews: bool = True

    def __call__(self, task: Task) -> Found:
        return run_compiled(task, lambda context: _evolve(context, self))


improved = Variant()
classical = Variant(seeded=False, r=0, renews=False)


class Chromosome(NamedTuple):
    genes: Reals
    violations: int
    cost: float
    allowed: ScoredPlan  # the plan itself, or what is left of it once repaired

    @property
    def rank(self) -> tuple[int, float]:
        """Feasible beats infeasible; then the cheaper of two feasible, and the fewer violations of two infeasible."""
        return self.violations, 0 if self.violations else self.cost


def _evolve(context: SearchContext, variant: Variant) -> Status:
    encoding, rng = Encoding(context.arrays), context.rng

    def repaired(vectors: list[Reals]) -> list[Chromosome]:
        chromosomes = context.each(
            lambda worker, genes: None if context.ending() else repair_genes(worker, encoding, genes), vectors
        )
        done = [each for each in chromosomes if each]
        for chromosome in done:
            context.offer(chromosome.allowed)
        context.count(len(done))
        return done

    starts = context.each(lambda worker, heuristic: heuristic(worker), PAPERS_HEURISTICS) if variant.seeded else []
    if context.earlier:
        starts.append(context.earlier.encoded)
    vectors = [encoding.of_plan(encoded, rng) for encoded in starts]
    vectors += [encoding.random(rng) for _ in range(NP - len(vectors))]
    # There is a plan, however short the time.
    context.offer(repair_genes(context.workers[0], encoding, vectors[0]).allowed)
    population = repaired(vectors)
    context.mark()

    while not (status := context.ending()):
        context.report(
            context.generations / (context.task.generations or GENERATIONS) if context.task.time_limit is None else 0
        )
        if context.may_stall and context.generations >= GENERATIONS and context.history[-100][1] == context.best.cost:
            return "stalled"
        trials = repaired(
            [cross(x.genes, mutate(population, index, variant.r, rng), rng) for index, x in enumerate(population)]
        )
        if len(trials) < NP:
            continue
        population = [trial if trial.rank <= x.rank else x for x, trial in zip(population, trials, strict=True)]
        if variant.renews and (context.generations + 1) % RENEW_EVERY == 0:
            population.sort(key=lambda chromosome: chromosome.rank)
            population[-RENEWED:] = repaired([encoding.random(rng) for _ in range(RENEWED)])
        context.generations += 1
        context.mark()
    return status


def mutate(population: list[Chromosome], target: int, r: float, rng: np.random.Generator) -> Reals:
    others = [index for index in rng.permutation(len(population)) if index != target]
    x1, x2, x3, x4, x5 = (population[index].genes for index in others[:5])
    return x1 + F * (x2 - x3 + x4 - x5) if rng.random() < r else x1 + F * (x2 - x3)


def cross(target: Reals, mutant: Reals, rng: np.random.Generator) -> Reals:
    from_mutant = rng.random(len(target)) < CR
    from_mutant[rng.integers(len(target))] = True
    return np.where(from_mutant, mutant, target)


def repair_genes(worker: Worker, encoding: Encoding, genes: Reals) -> Chromosome:
    """Brings genes into range, takes away slabs that break an allocation rule, gives open ones to orders, decodes."""
    arrays = worker.arrays
    order_of, unit_of = encoding.split(genes)
    no_preference = np.zeros(len(genes))
    order_of = worker.fill(order_of, order_of[:0], no_preference)
    made_t = np.bincount(order_of + 1, arrays.slabs["coil_t"], len(arrays.orders) + 1)[1:].astype(float)
    order_of = worker.fill(order_of, largest_first(arrays, made_t), no_preference)

    encoded = worker.sequence(as_encoded(order_of, unit_of))
    order_of[:] = NONE
    order_of[encoded["slab"]], unit_of[encoded["slab"]] = encoded["order"], np.maximum(0, encoded["unit"])
    violations, cost = worker.broken_units() if worker.counters["broken"] else 0, float(worker.counters["value"])
    allowed = worker.repair(encoded) if violations else ScoredPlan(cost, encoded)
    return Chromosome(encoding.encode(order_of, unit_of), violations, cost, allowed)
