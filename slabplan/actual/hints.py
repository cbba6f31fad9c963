"""Names the setting or the rule that looks wrong, where the mill departs from a plan in one way again and again."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from slabplan.actual.logged import Actual, Logged, by_rolls
from slabplan.actual.time_spent import Timeline
from slabplan.inputs.plans.stored_plan import PlanLine
from slabplan.model.jumps import Jump
from slabplan.model.limits import exceeds
from slabplan.model.problem import Problem
from slabplan.model.review import Departure, Hint
from slabplan.model.steps import jumps
from slabplan.model.warmup import WarmupLimits, warmup_length
from slabplan.model.wording import brief, count

#: Again and again is so often: for coils, steps and stops, and for whole units.
OFTEN, OFTEN_FOR_UNITS = 3, 2
#: Times say something over so many coils, if they are off by the first share, or for a roll change the second.
ENOUGH_COILS, NOTABLE_SHARE, NOTABLE_CHANGE_SHARE = 30, 0.05, 0.2
#: A kind of coil or step is avoided if the mill left this share of it, and so many times its share of the others.
AVOIDED_SHARE, TIMES_THE_OTHERS = 0.6, 4
_EXTREMES = (
    ("gauge_mm", -1, "of {:g} mm or thinner"),
    ("gauge_mm", 1, "of {:g} mm or thicker"),
    ("width_mm", 1, "of {:g} mm or wider"),
    ("width_mm", -1, "of {:g} mm or narrower"),
    ("hardness", 1, "of hardness {:g} or more"),
)


def hints_of_time(problem: Problem, planned: Timeline, mill: Timeline) -> Iterator[Hint]:
    settings, coils = problem.settings, len(mill.gaps)
    factor = 1 + settings.delays.percent / 100
    if len(changes_s := mill.roll_changes_s) >= OFTEN_FOR_UNITS:
        minutes, stated = median(changes_s) / 60, settings.mill.roll_change_min
        margin = max(1, NOTABLE_CHANGE_SHARE * stated)
        if not stated - margin <= minutes <= stated * factor + margin:
            took = f"Its {count(len(changes_s), 'roll change')} took a median of {minutes:.0f} min"
            yield Hint("mill.roll_change_min", f"{took}, and mill.roll_change_min is {brief(stated)}.")
    if coils < ENOUGH_COILS or not planned.rolling_s:
        return
    bare_s = planned.rolling_s / factor
    if not (1 - NOTABLE_SHARE) * bare_s <= mill.rolling_s <= (1 + NOTABLE_SHARE) * planned.rolling_s:
        setting = "paces" if settings.paces else "mill.roll_time_s"
        took = (
            f"A coil took {mill.rolling_s / coils:.0f} s without stops, and the settings give it {bare_s / coils:.0f} s"
        )
        yield Hint(setting, f"{took}. Correct {'[[paces]]' if settings.paces else setting}, or let learn do so.")
    percent = 100 * (sum(mill.stops_s) - sum(planned.stops_s)) / max(1, mill.rolling_s + sum(changes_s))
    if len(mill.stops_s) - len(planned.stops_s) >= OFTEN and percent - settings.delays.percent > 100 * NOTABLE_SHARE:
        stood = (
            f"It stood {count(len(mill.stops_s), 'time')} between roll changes, which added {percent:.0f}% to its time"
        )
        yield Hint("delays.percent", f"{stood}, and delays.percent is {brief(settings.delays.percent)}.")


def hints_of_limits(problem: Problem, actual: Actual) -> Iterator[Hint]:
    """Of what the mill does though the settings forbid it."""
    forbidden: dict[str, list[Jump]] = defaultdict(list)
    lengths_km = []
    for coils in by_rolls(actual.since_start):
        strips = [coil.strip for coil in coils if coil.strip]
        if len(strips) == len(coils):
            lengths_km.append(sum(strip.km for strip in strips))
            warmup = warmup_length(problem, strips) if coils[0].opens_unit else 0
            for index, step in enumerate(pairwise(strips), start=1):
                for jump in jumps(problem, *step, warming=index <= warmup):
                    forbidden[jump.setting] += [jump] * jump.is_forbidden
    for setting, steps in forbidden.items():
        if len(steps) >= OFTEN:
            worst = max(steps, key=lambda jump: jump.size)
            past = f"It made {count(len(steps), 'step')} past the end of {setting}, which is {worst.limit:g}"
            yield Hint(
                setting, f"{past}; the largest was {worst.size:.3g}{worst.measure}. The table may be too strict."
            )
    most_km = problem.settings.unit.max_km
    if len(long := [km for km in lengths_km if exceeds(km, most_km)]) >= OFTEN_FOR_UNITS:
        rolled = f"It rolled {count(len(long), 'unit')} of up to {max(long):.0f} km"
        yield Hint("unit.max_km", f"{rolled}, and unit.max_km is {brief(most_km)}.")


def hints_of_departures(problem: Problem, actual: Actual, departures: Sequence[Departure]) -> Iterator[Hint]:
    """For a mill that was following the plan."""
    kinds: dict[str, set[str]] = defaultdict(set)
    for each in departures:
        kinds[each.kind].add(each.slab_id)
    yield from _early_roll_changes(problem, actual, kinds["extra_roll_change"])
    yield from _longer_warmups(problem, actual)
    if len(others := kinds["other_order"]) >= max(OFTEN, NOTABLE_SHARE * len(actual.since_start)):
        gave = f"It gave {count(len(others), 'slab')} another order than the plan's"
        advice = "If slabs keep the orders that they were cast for, export order_id and firm with them."
        yield Hint("firm", f"{gave}. {advice}")
    rolled, left = {coil.slab_id for coil in actual.since_start}, kinds["skipped"] | kinds["out_of_sequence"]
    left -= actual.stored.to_cast.keys()  # the mill may never have had them
    due = [line for line in actual.lines if line.strip and (line.coil.slab_id in left or line.coil.slab_id in rolled)]
    yield from _avoided_steps(problem, actual, due)
    yield from _avoided_coils(due, left)


def _early_roll_changes(problem: Problem, actual: Actual, slab_ids: set[str]) -> Iterator[Hint]:
    units = by_rolls(actual.coils)
    lengths_km = [
        sum(coil.strip.km for coil in unit if coil.strip)
        for unit, after in pairwise(units)
        if any(coil.slab_id in slab_ids for coil in after)
    ]
    if len(lengths_km) >= OFTEN_FOR_UNITS:
        changed = f"It changed the rolls early {len(lengths_km)} times, after a median of {median(lengths_km):.0f} km"
        yield Hint("unit.max_km", f"{changed}, and unit.max_km is {brief(problem.settings.unit.max_km)}.")


def _longer_warmups(problem: Problem, actual: Actual) -> Iterator[Hint]:
    def added(coils: Sequence[Logged]) -> int:
        ahead = next((index for index, coil in enumerate(coils) if coil.place is not None), 0)
        return sum(not coil.is_from_stock for coil in coils[:ahead]) if coils[0].opens_unit else 0

    if len(extras := list(filter(None, map(added, by_rolls(actual.since_start))))) >= OFTEN_FOR_UNITS:
        put = f"It opened {count(len(extras), 'unit')} with up to {count(max(extras), 'slab')} of its own"
        least = WarmupLimits.of(problem).min_slabs
        yield Hint(
            "warmup.min_slabs", f"{put}, and warmup.min_slabs is {least}. It may want a longer or a softer warm-up."
        )


def _avoided_steps(problem: Problem, actual: Actual, due: Sequence[PlanLine]) -> Iterator[Hint]:
    made = {(before.slab_id, after.slab_id) for before, after in pairwise(actual.since_start)}
    steps: dict[str, list[tuple[Jump, bool]]] = defaultdict(list)
    for before, after in pairwise(due):
        if before.unit == after.unit and before.strip and after.strip:
            for jump in jumps(problem, before.strip, after.strip, warming=False):
                steps[jump.setting].append((jump, (before.coil.slab_id, after.coil.slab_id) not in made))
    for setting, tried in steps.items():
        sizes = [(jump.size, is_left) for jump, is_left in tried]
        if (found := _threshold(sizes)) and found[0] > 0 and found[0] <= tried[0][0].limit:
            size, left, of = found
            avoided = f"It avoided {left} of the {of} steps of {size:.3g}{tried[0][0].measure} or more in {setting}"
            yield Hint(setting, f"{avoided}. End that table sooner, or raise its prices.")


def _avoided_coils(due: Sequence[PlanLine], left: set[str]) -> Iterator[Hint]:
    """Only the likeliest kind is named, and only one that the mill left in several places."""
    strips = [line.strip for line in due if line.strip]
    is_left = [strip.slab_id in left for strip in strips]
    kinds = {"from hot slabs": [strip.hot for strip in strips]}
    for grade in dict.fromkeys(strip.grade for strip in strips if strip.slab_id in left):
        kinds[f"of grade {grade}"] = [strip.grade == grade for strip in strips]
    for name, sign, words in _EXTREMES:
        sizes = [sign * getattr(strip, name) for strip in strips]
        if found := _threshold(list(zip(sizes, is_left, strict=True))):
            kinds[words.format(abs(found[0]))] = [size >= found[0] for size in sizes]
    tallies = []
    for words, is_of_kind in kinds.items():
        flags = [one and other for one, other in zip(is_of_kind, is_left, strict=True)]
        places = sum(now and not before for before, now in pairwise([False, *flags]))
        if places >= OFTEN_FOR_UNITS and _is_avoided(sum(flags), sum(is_of_kind), sum(is_left), len(strips)):
            tallies.append((sum(flags) ** 2 / sum(is_of_kind), words, sum(flags), sum(is_of_kind)))
    if tallies:
        _, words, moved, of = max(tallies, key=lambda tally: tally[0])
        avoided = f"It skipped or moved {moved} of the {of} coils {words}"
        yield Hint("rules", f"{avoided}. Ask the rollers which rule they keep for these, and add it to [[rules]].")


def _threshold(cases: Sequence[tuple[float, bool]]) -> tuple[float, int, int] | None:
    """The size from which on the mill most clearly left the cases, with how many it left of how many."""
    best, found, left, all_left = 0.0, None, 0, sum(is_left for _, is_left in cases)
    ranked = sorted(cases, reverse=True)
    for of, ((size, is_left), (smaller, _)) in enumerate(pairwise([*ranked, (-math.inf, False)]), start=1):
        left += is_left
        if smaller < size and _is_avoided(left, of, all_left, len(cases)) and left**2 / of > best:
            best, found = left**2 / of, (size, left, of)
    return found


def _is_avoided(left: int, of: int, all_left: int, cases: int) -> bool:
    others_share = (all_left - left) / (cases - of) if cases > of else 1
    return left >= OFTEN and left / of >= max(AVOIDED_SHARE, TIMES_THE_OTHERS * others_share)
