"""The smallest change that would let a slab fit an order."""

import math
from typing import NamedTuple

from slabplan.model.fit import Misfit
from slabplan.model.matching import Miss
from slabplan.model.records import grade_key
from slabplan.model.settings import Settings


class Remedy(NamedTuple):
    """`target` says what `name` is: a setting, a column of the order or of the slab, or a slab grade under [grades]."""

    target: str
    name: str
    value: float | bool | str
    text: str


def remedies(miss: Miss, settings: Settings) -> list[Remedy]:
    """All are needed together."""
    return [_remedy(miss, misfit, settings) for misfit in miss.misfits]


def _remedy(miss: Miss, misfit: Misfit, settings: Settings) -> Remedy:
    slab, order, name = miss.slab, miss.order, misfit.limit
    if misfit.rule == "grade":
        listed = next((grade for grade in settings.grades if grade_key(grade) == grade_key(slab.grade)), None)
        pair = f'"{order.grade}" = 0'
        edit = f'{pair} to the line of "{listed}"' if listed else f'the line "{slab.grade}" = {{ {pair} }}'
        text = f"if the steel allows it, add {edit} under [grades] in mill.toml"
        return Remedy("grades", listed or slab.grade, order.grade, text)
    if misfit.value is None:
        return Remedy("slab", name, False, f"set {name} to no for slab {slab.slab_id}")
    hundredths = round(misfit.value * 100, 5)
    lowers = "min_" in name
    value = (math.floor(hundredths) if lowers else math.ceil(hundredths)) / 100
    target, where = ("setting", "in mill.toml") if "." in name else ("order", f"for order {order.order_id}")
    return Remedy(target, name, value, f"{'lower' if lowers else 'raise'} {name} to {value:g} {where}")
