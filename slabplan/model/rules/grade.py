"""A slab's steel must suit its order."""

from typing import Annotated

from pydantic import AfterValidator

from slabplan.model.base_problem import BaseProblem
from slabplan.model.misfits import Misfit, Remedy
from slabplan.model.records import Order, Slab, grade_key
from slabplan.model.rule_kinds import FitRule
from slabplan.model.sections import Amount


def _one_price_a_pair(grades: dict[str, dict[str, float]]) -> dict[str, dict[str, float]]:
    seen: dict[tuple[str, str], float] = {}
    for slab_grade, row in grades.items():
        for order_grade, cost in row.items():
            if seen.setdefault((grade_key(slab_grade), grade_key(order_grade)), cost) != cost:
                raise ValueError(f"{slab_grade} to {order_grade} is listed twice with two costs; keep one")
    return grades


#: The table [grades] of mill.toml.
GradeTable = Annotated[dict[str, dict[str, Amount]], AfterValidator(_one_price_a_pair)]


def grade_cost_per_t(problem: BaseProblem, slab_grade: str, order_grade: str) -> float | None:
    """None where the slab's grade may not make the order's."""
    pair = grade_key(slab_grade), grade_key(order_grade)
    return problem.settings.grade_pairs.get(pair, 0 if pair[0] == pair[1] else None)


def check(problem: BaseProblem, slab: Slab, order: Order) -> Misfit | None:
    if grade_cost_per_t(problem, slab.grade, order.grade) is not None:
        return None
    detail = f"slab grade {slab.grade} is not listed under [grades] for {order.grade}"
    return Misfit("grade", detail, "grades", distance=0.5)


def remedy(problem: BaseProblem, slab: Slab, order: Order, _misfit: Misfit) -> Remedy:
    listed = next((grade for grade in problem.settings.grades if grade_key(grade) == grade_key(slab.grade)), None)
    pair = f'"{order.grade}" = 0'
    edit = f'{pair} to the line of "{listed}"' if listed else f'the line "{slab.grade}" = {{ {pair} }}'
    text = f"if the steel allows it, add {edit} under [grades] in mill.toml"
    return Remedy("grades", listed or slab.grade, order.grade, text)


DEFINITION = FitRule(
    name="grade",
    meaning="The slab has the order's grade, or `[grades]` lists the order's grade under the slab's.",
    check=check,
    slab_fields=("grade",),
    order_fields=("grade",),
    remedy=remedy,
    advice="List which slab grades may make which order grades under [grades] in mill.toml; "
    "slabplan learn finds those in a production log, and slabplan init --orders FILE --slabs FILE in slabs that "
    "have an order.",
)
