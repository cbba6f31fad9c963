"""Takes every number in mill.toml to both ends of its range, through a tiny search, the bound and the workbook.

`python -m tests.search.ends FOLDER` does that under caps on time and memory, and prints each case before it is tried.
"""

import sys
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pytest

from slabplan import Plan, Problem, Settings, evaluate
from slabplan.desk import searching
from slabplan.model.own_rules.kinds import KINDS
from slabplan.model.sections import Range, ranges_of
from slabplan.model.settings import setting_fields
from slabplan.model.shared_settings import Pace
from slabplan.model.stakes import MOST_AT_STAKE, excessive_stake
from tests.builders import START, at, order, plan_of, slab

MOST_CPU_S, MOST_BYTES = 200, 2 << 30
ORDERS = (
    order("O", quantity_t=49, due=at(hours=3), coil_t=24, slab_length_mm=9000),
    order("P", grade="B", width_mm=1220, gauge_mm=3.5, hardness=2),
)
SLABS = (
    slab("S1", temperature_c=700, available_at=at(hours=-1), pile="A", layer=1),
    slab("S2", available_at=at(hours=-2), pile="A", layer=2, order_id="P"),
    slab("S3"),
)
USUAL_PLAN = plan_of("S1:O S2:O S3:P")
#: With these, every setting has a part to play.
MILL = {
    "grades": {"A": {"B": 1}},
    "furnace": {"fuel_cost_per_gj": 5, "cut_c": 800},
    "yard": {"shuffle_cost": 2},
    "calendar": {"stops": ["Tue 06:00-14:00"]},
}
PRICES = [key for key in setting_fields() if "cost" in key or key.startswith("weights.")]
_OF_A = {"grade": "A"}
RULES = {
    "window": {"coils": _OF_A},
    "apart": {"first": _OF_A, "then": {"grade": "B"}},
    "jump": {"column": "width_mm"},
    "run": {},
    "quota": {"per": "day"},
    "match": {"need": {"slab.pile": "A"}},
    "hours": {"never": "06:00-09:00"},
}
_WITH_COST = {"window": {"to_position": 1}, "jump": {"fall": [[10, 1]]}, "run": {"max": 1}, "quota": {"max": 1}}


class Number(NamedTuple):
    name: str
    span: Range
    written: Any  # gives mill.toml's values with the number in its place


def numbers():
    for key, field in setting_fields().items():
        if key not in ("paces", "rules"):
            yield from _in_field(key, field, lambda value, key=key: _with_setting(key, value))
    for key, field in Pace.model_fields.items():
        yield from _in_field(
            f"paces.{key}", field, lambda value, key=key: MILL | {"paces": [{"coils": {}, key: value}]}
        )
    for kind, base in RULES.items():
        for key, field in KINDS[kind].model_fields.items():
            rule = {"name": "R", "kind": kind, "cost": 5} | base | (_WITH_COST.get(kind, {}) if key == "cost" else {})
            yield from _in_field(
                f"{kind}.{key}", field, lambda value, r=rule, k=key: MILL | {"rules": [r | {k: value}]}
            )


def _in_field(name, field, written):
    match list(ranges_of(field)):
        case [span]:
            yield Number(name, span, written)
        case [first, second]:
            yield Number(f"{name} (first)", first, lambda value: written([[value, 5]]))
            yield Number(f"{name} (second)", second, lambda value: written([[500, value]]))


def _with_setting(key, value):
    if key == "grades":
        return MILL | {"grades": {"A": {"B": value}}}
    values, (section, name) = deepcopy(MILL), key.split(".")
    if name.endswith("_reduction_ratio") and name.startswith(("min", "max")):  # the two must stay in order
        values[section] = {"min_reduction_ratio": 0, "max_reduction_ratio": 1e12}
    values.setdefault(section, {})[name] = value
    return values


def problem_with(values):
    return Problem(ORDERS, SLABS, Settings.model_validate(values), START)


def check_plan(problem, *, is_replanned=False):
    """The search's cost is the evaluator's, its plan is no worse than two plain ones, and the bound holds."""
    search = searching.Search(searching.Effort(generations=1, threads=1), bound=True)
    draft = searching.solve(problem, search)
    total, result = draft.evaluation.cost.total, draft.result
    plain = [each.cost.total for plan in (Plan(), USUAL_PLAN) if (each := evaluate(problem, plan)).is_allowed]
    rounding = 1e-14 * MOST_AT_STAKE  # the search's running total has had the dearest prices in it
    assert not result.faults, result.faults
    assert not result.history or result.history[-1][1] == pytest.approx(total, abs=rounding)
    assert total <= min(plain) + rounding
    if is_replanned:
        draft = searching.replan(replace(problem, start=at(minutes=5)), search, draft.as_stored())
        assert not draft.result.faults
    return draft


def walk(folder):
    """To save time, the prices are at zero all at once."""
    free = problem_with(MILL)
    for key in PRICES:
        free = replace(free, settings=free.settings.changed(key, 0))
    tried = set()
    for number in numbers():
        for end in (number.span.least, number.span.most):
            print(number.name, end, flush=True)
            problem = dearest_allowed(lambda value, number=number: problem_with(number.written(value)), end)
            problem = free if number.name in PRICES and not end else problem
            if repr(problem.settings) not in tried:
                tried.add(repr(problem.settings))
                check_plan(problem, is_replanned=number.name.startswith("replan.")).save(folder / "plan.xlsx")


def dearest_allowed(problem_at, value):
    """The value is halved until the prices are not refused."""
    while excessive_stake(problem := problem_at(value)):
        value /= 2
    return problem


if __name__ == "__main__":
    with suppress(ImportError):  # Windows has no such caps
        import resource

        resource.setrlimit(resource.RLIMIT_CPU, (MOST_CPU_S, MOST_CPU_S))
        resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    walk(Path(sys.argv[1]))
