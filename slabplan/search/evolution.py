"""The improved differential evolution of Song, Meng, Guo and Gong (2023), and their classical one."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slabplan.model.result import Status
from slabplan.search.genes import Encoding
from slabplan.search.kernels.board import NONE
from slabplan.search.kernels.jit import Reals
from slabplan.search.run import Run, run_compiled
from slabplan.search.seeding import PAPERS_HEURISTICS, as_sheet, largest_first
from slabplan.search.task import Found, Task
from slabplan.search.workbench import Scored, Workbench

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
        return run_compiled(task, lambda run: _evolve(run, self))


improved = Variant()
classical = Variant(seeded=False, r=0, renews=False)


class Individual(NamedTuple):
    genes: Reals
    violations: int
    cost: float
    allowed: Scored  # the plan itself, or what is left of it once mended

    @property
    def rank(self) -> tuple[int, float]:
        """Feasible beats infeasible; then the cheaper of two feasible, and the fewer violations of two infeasible."""
        return self.violations, 0 if self.violations else self.cost


def _evolve(run: Run, variant: Variant) -> Status:
    encoding, rng = Encoding(run.case), run.rng

    def repaired(vectors: list[Reals]) -> list[Individual]:
        individuals = run.each(lambda bench, genes: None if run.ending() else repair(bench, encoding, genes), vectors)
        done = [each for each in individuals if each]
        for individual in done:
            run.offer(individual.allowed)
        run.count(len(done))
        return done

    starts = run.each(lambda bench, heuristic: heuristic(bench), PAPERS_HEURISTICS) if variant.seeded else []
    if run.earlier:
        starts.append(run.earlier.sheet)
    vectors = [encoding.of_sheet(sheet, rng) for sheet in starts]
    vectors += [encoding.random(rng) for _ in range(NP - len(vectors))]
    run.offer(repair(run.benches[0], encoding, vectors[0]).allowed)  # there is a plan, however short the time
    population = repaired(vectors)
    run.mark()

    while not (status := run.ending()):
        run.report(run.generations / (run.task.generations or GENERATIONS) if run.task.time_limit is None else 0)
        if run.may_stall and run.generations >= GENERATIONS and run.history[-100][1] == run.best.cost:
            return "stalled"
        trials = repaired(
            [cross(x.genes, mutate(population, index, variant.r, rng), rng) for index, x in enumerate(population)]
        )
        if len(trials) < NP:
            continue
        population = [trial if trial.rank <= x.rank else x for x, trial in zip(population, trials, strict=True)]
        if variant.renews and (run.generations + 1) % RENEW_EVERY == 0:
            population.sort(key=lambda individual: individual.rank)
            population[-RENEWED:] = repaired([encoding.random(rng) for _ in range(RENEWED)])
        run.generations += 1
        run.mark()
    return status


def mutate(population: list[Individual], target: int, r: float, rng: np.random.Generator) -> Reals:
    others = [index for index in rng.permutation(len(population)) if index != target]
    x1, x2, x3, x4, x5 = (population[index].genes for index in others[:5])
    return x1 + F * (x2 - x3 + x4 - x5) if rng.random() < r else x1 + F * (x2 - x3)


def cross(target: Reals, mutant: Reals, rng: np.random.Generator) -> Reals:
    from_mutant = rng.random(len(target)) < CR
    from_mutant[rng.integers(len(target))] = True
    return np.where(from_mutant, mutant, target)


def repair(bench: Workbench, encoding: Encoding, genes: Reals) -> Individual:
    """Brings genes into range, takes away slabs that break an allocation rule, gives open ones to orders, decodes."""
    case = bench.case
    order_of, unit_of = encoding.split(genes)
    no_preference = np.zeros(len(genes))
    order_of = bench.fill(order_of, order_of[:0], no_preference)
    made_t = np.bincount(order_of + 1, case.slabs["coil_t"], len(case.orders) + 1)[1:].astype(float)
    order_of = bench.fill(order_of, largest_first(case, made_t), no_preference)

    sheet = bench.decode(as_sheet(order_of, unit_of))
    order_of[:] = NONE
    order_of[sheet["slab"]], unit_of[sheet["slab"]] = sheet["order"], sheet["unit"]
    violations, cost = bench.late_units() if bench.tally["broken"] else 0, float(bench.tally["value"])
    allowed = bench.mend(sheet) if violations else Scored(cost, sheet)
    return Individual(encoding.encode(order_of, unit_of), violations, cost, allowed)
