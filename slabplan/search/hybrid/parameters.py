"""The hybrid method's tuning figures. They affect how soon good plans are found, and never which plans are allowed."""

from typing import NamedTuple


class BudgetParameters(NamedTuple):
    """How the work is shared out. Work is counted in moves."""

    moves_per_second: int = 1_000_000  # what one second of one thread stands for under a time limit
    fewest_slabs: int = 20  # a smaller case gets the work of one of this size
    full_cooling_moves: int = 200  # times slabs ** 1.5: about what it takes to cool a plan well
    generation_moves_per_slab: int = 300
    most_generation_moves: int = 200_000
    unbounded_moves_per_slab: int = 40_000  # the planned work where the user sets no bound
    trial_moves_per_slab: int = 500
    most_trial_slabs: int = 500  # a trial opens only a few units, however long the plan is
    most_individuals: int = 10
    seeding_share: float = 0.33  # of the work, for the first population
    recooling_share: float = 0.47  # at most, for the first generation
    usable_share: float = 0.98  # of a short run, so that its last cooling ends in time
    most_full_coolings: float = 2.5  # in the first generation
    staging_share: float = 0.7  # of the work, for the stages of a very long plan
    patience: float = 0.25  # a run has stalled once this share of its planned work has gained nothing of note,
    notable_gain: float = 3  # which is so many times the end temperature


class EvolutionParameters(NamedTuple):
    """How the first population and the trials are made."""

    merge_pressure: float = 3.0  # in units' costs
    seed_pressure_range: tuple[float, float] = (0.3, 1.5)  # factors on it, for all seeds but the first
    seed_tolerated_share: float = 0.5  # of units that may break a rule at first
    trial_tolerated_share: float = 0.3
    graft_rate: float = 0.5  # how often a trial takes a unit from the difference of two individuals
    pressure_rate: float = 0.3  # how often any other trial has merge pressure
    open_units: tuple[int, ...] = (2, 2, 3, 4, 6)  # the neighbouring units that a trial may change, drawn from these
    open_around_graft: int = 8
    earlier_plan_divisor: float = 5  # an earlier plan starts at the start temperature divided by this,
    recooling_divisor: float = 4  # the first generation by this,
    trial_divisor: float = 6  # and a trial by up to this
    lukewarm_factor: float = 2  # times the end temperature: where seeds end, and where a staged plan starts
    strict_penalty_divisor: float = 100  # a staged or steady plan starts with the greatest penalty divided by this
    steady_temperature: float = 0.2  # times the change cost: the most at which earlier units are cooled
    steady_share: float = 0.5  # units that hold this share of earlier coils are never heated
    survivors: float = 1.5  # times the population and the share of the work left; the others copy the best


class CoolingParameters(NamedTuple):
    """The course of one cooling. Its progress runs from 0 to 1."""

    usual_batches: int = 400
    fewest_batches: int = 30  # enough to steer the penalties
    usual_batch: int = 2000  # in moves
    longest_batch: int = 30_000  # short enough to notice a stop
    curve: float = 0.7  # below 1, the temperature falls faster at first
    pressure_ends: float = 0.5  # the progress at which merge pressure has faded,
    tolerance_ends: float = 0.6  # at which no breach is tolerated,
    quench_begins: float = 0.97  # and from which the temperature is lowered by
    quench_factor: float = 0.1
    profile_tolerance: float = 0.4  # a factor for jumps and climbs, as it often takes a new unit to repair one
    least_tolerated_share: float = 0.003
    first_jump_penalty: float = 5  # times the start temperature; the other penalties start at 1
    least_penalty: float = 0.8  # times the temperature
    steering: float = 60  # over a whole cooling, a penalty can change by this many factors of e,
    most_steering: float = 0.7  # and by this many after one batch
    steering_damping: float = 0.02  # added to the tolerated share, so that a small one does not steer wildly


class MixParameters(NamedTuple):
    """A kind of move is tried less often while it is seldom made."""

    review_every: int = 20_000  # moves
    paying_rate: float = 0.005  # a kind that is made this often gets its full share
    least_share: float = 0.2  # of its full share
    lots_per_share: int = 10


class ScaleParameters(NamedTuple):
    """The start temperature is the greatest of these, each applied to one of the case's own costs."""

    per_jump: float = 2.6
    per_switch: float = 4
    per_fit: float = 6
    unit_divisor: float = 50
    worth_divisor: float = 100  # of what a typical slab is worth when rolled
    overbooked_worth_divisor: float = 15  # the same, where the mill cannot roll everything
    worth_cap: float = 1.5  # the worth counts for at most so many times the greatest of the first three,
    lateness_cap: float = 10  # and an hour's lateness for at most so many times the worth
    finest_divisor: float = 75  # the end temperature is the least of the first three divided by this,
    widest_span: float = 2000  # but at least the start temperature divided by this
    most_penalty: float = 100  # times the most that a slab and a unit could be worth


class StageParameters(NamedTuple):
    """How a very long plan is built in time order."""

    slabs: int = 3000  # in a stage: the size at which the search works best for its time
    long_plan: float = 2.5  # stages' worth of slabs, from which a plan is staged
    kept_share: float = 0.8  # of a stage's units; the last ones hold what fitted nowhere else, and are planned again
    last_stage: float = 1.4  # fewer stages than this are planned as one
    arrival_share: float = 0.6  # a stage takes the slabs that are ready within this share of its time
    least_advance: float = 0.25  # of a stage's slabs count as done after it, so that staging always ends


BUDGET, EVOLUTION, COOLING = BudgetParameters(), EvolutionParameters(), CoolingParameters()
MIX, SCALES, STAGES = MixParameters(), ScaleParameters(), StageParameters()
