"""Which coils at the start of a unit are its warm-up. The rest are its body."""

from collections.abc import Sequence
from typing import Annotated

from slabplan.model.base_problem import BaseProblem
from slabplan.model.limits import exceeds
from slabplan.model.plan import Strip
from slabplan.model.records import Order, grade_key
from slabplan.model.sections import Amount, Count, Range, SettingsPart, setting


class WarmupLimits(SettingsPart):
    section = "warmup"
    min_slabs: Annotated[int, Range(0, 1000)] = setting(
        6, "The warm-up slabs that a unit needs; any missing come from stock."
    )
    max_slabs: Count = setting(10, "The most slabs that count as warm-up.")
    min_gauge_mm: Amount = setting(3.0, "The thinnest strip fit for a warm-up.")
    max_hardness: Amount = setting(3, "The hardest class fit for a warm-up.")
    max_width_mm: Amount = setting(1550, "The widest strip fit for a warm-up.")
    barred_grades: tuple[str, ...] = setting((), "Order grades that are never warm-up.")
    max_drop_mm: Amount = setting(10, "A greater fall in width ends the warm-up.")


def suits_warmup(problem: BaseProblem, strip: Strip | Order) -> bool:
    limits = WarmupLimits.of(problem)
    return not (
        exceeds(limits.min_gauge_mm, strip.gauge_mm)
        or exceeds(strip.hardness, limits.max_hardness)
        or exceeds(strip.width_mm, limits.max_width_mm)
        or grade_key(strip.grade) in map(grade_key, limits.barred_grades)
    )


def warmup_length(problem: BaseProblem, strips: Sequence[Strip]) -> int:
    limits = WarmupLimits.of(problem)
    candidates = strips[: limits.max_slabs]
    for index, strip in enumerate(candidates):
        drop_mm = strips[index - 1].width_mm - strip.width_mm if index else 0
        if not suits_warmup(problem, strip) or exceeds(drop_mm, limits.max_drop_mm):
            return index
    return len(candidates)
