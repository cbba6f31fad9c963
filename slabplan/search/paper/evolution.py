"""The improved differential evolution of Song, Meng, Guo and Gong (2023), and their classical one."""

import math
from dataclasses import dataclass

import numpy as np

from slabplan.model.result import Status
from slabplan.search.context import SearchContext, run_compiled
from slabplan.search.engine.compiler.jit import Reals
from slabplan.search.engine.worker import Worker
from slabplan.search.paper.decoder import Chromosome, Decoder
from slabplan.search.paper.genes import Vector
from slabplan.search.paper.renewal import fresh_population, renewal, units_for_fresh
from slabplan.search.seeding import PAPERS_HEURISTICS
from slabplan.search.task import Found, Task

# The paper's settings.
NP, F, CR, GENERATIONS = 20, 0.5, 0.5, 500
#: In each generation so many of the poorest give way to a changed copy of one of so many of the best.
RENEWED, RENEWED_FROM = 12, 4
#: Once so many generations have not gained this share of the cost, all the members count as poor.
PATIENCE, NOTABLE_GAIN = 15, 0.003


@dataclass(frozen=True)
class Variant:
    seeded: bool = True
    r: float = 0.5  # how often the mutation has five parents and not three
    renews: bool = True

    def __call__(self, task: Task) -> Found:
        return run_compiled(task, lambda context: _evolve(context, self))


improved = Variant()
classical = Variant(seeded=False, r=0, renews=False)


def _evolve(context: SearchContext, variant: Variant) -> Status:
    decoder, rng = Decoder(context.workers[0]), context.rng
    encoding = decoder.encoding

    def decode_one(worker: Worker, vector: Vector) -> Chromosome:
        return decoder.decode(worker, *vector, np.random.default_rng(worker.state.rng))

    def decoded(vectors: list[Vector]) -> list[Chromosome]:
        chromosomes = context.each(
            lambda worker, vector: None if context.ending() else decode_one(worker, vector), vectors
        )
        done = [each for each in chromosomes if each]
        for chromosome in done:
            context.offer(chromosome.allowed)
        context.count(len(done))
        return done

    heuristics = PAPERS_HEURISTICS if variant.seeded else ()
    starts = context.each(lambda worker, heuristic: worker.sequence(heuristic(worker)), heuristics)
    if context.earlier:
        starts.append(context.earlier.encoded)
    vectors = [(encoding.of_plan(encoded), np.zeros(encoding.slabs, bool)) for encoded in starts]
    vectors += [(encoding.random(rng), np.ones(encoding.slabs, bool)) for _ in range(NP - len(vectors))]
    # There is a plan, however short the time.
    context.offer(decode_one(context.workers[0], vectors[0]).allowed)
    population = decoded(vectors)
    context.record_history()
    gained_at, gained_to = 0, math.inf

    while not (status := context.ending()):
        context.report(
            context.generations / (context.task.generations or GENERATIONS) if context.task.time_limit is None else 0
        )
        if context.may_stall and context.generations >= GENERATIONS and context.history[-100][1] == context.best.cost:
            return "stalled"
        trials = decoded(
            [cross(x.genes, mutate(population, index, variant.r, rng), rng) for index, x in enumerate(population)]
        )
        if len(trials) < NP:
            continue
        population = [trial if trial.rank <= x.rank else x for x, trial in zip(population, trials, strict=True)]
        if variant.renews:
            population.sort(key=lambda chromosome: chromosome.rank)
            sources = rng.integers(RENEWED_FROM, size=RENEWED)
            population[-RENEWED:] = decoded(
                [renewal(population[index].genes, context.arrays, encoding, rng) for index in sources]
            )
            if (lowest := min(each.allowed.cost for each in population)) < gained_to * (1 - NOTABLE_GAIN):
                gained_at, gained_to = context.generations, lowest
            elif context.generations - gained_at >= PATIENCE:
                best, decoder.most_units = encoding.of_plan(context.best.encoded), units_for_fresh(context, rng)
                population, gained_to = decoded(fresh_population(best, NP, rng)), math.inf
        context.generations += 1
        context.record_history()
    return status


def mutate(population: list[Chromosome], target: int, r: float, rng: np.random.Generator) -> Vector:
    others = [index for index in rng.permutation(len(population)) if index != target]
    x1, x2, x3, x4, x5 = (population[index].genes for index in others[:5])
    difference = x2 - x3 + (x4 - x5) if rng.random() < r else x2 - x3
    return x1 + F * difference, difference != 0


def cross(target: Reals, mutant: Vector, rng: np.random.Generator) -> Vector:
    from_mutant = rng.random(len(target)) < CR
    from_mutant[rng.integers(len(target))] = True
    return np.where(from_mutant, mutant[0], target), from_mutant & mutant[1]
