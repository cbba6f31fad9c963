"""Keeps each habit's name from one log to the next, since by that a planner's change or deletion is known."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import count, product
from typing import Any

from slabplan.calibrate.seals import seal_of

Rule = dict[str, Any]
#: The habits that a file has been given: by `name_code`, the size at which each one's strip begins.
Offered = dict[str, float]
MOST_NUMBERS = 99


def name_code(name: object) -> str:
    return seal_of(str(name).strip().casefold(), 6)


def edge_of(rule: Mapping[str, Any]) -> float:
    limits = [each for each in rule.get("coils", {}).values() if isinstance(each, dict)]
    return float(limits[0].get("min") or limits[0].get("max") or 0) if limits else 0


def renumbered(habits: list[Rule], offered: Offered) -> list[Rule]:
    """Each of a habit's numbered rules takes the number of the earlier one whose strip is nearest to its own."""
    families = defaultdict(list)
    names: dict[int, str] = {}
    for index, rule in enumerate(habits):
        if found := re.fullmatch(r"(.*) \(\d+\)", rule["name"]):
            families[found[1]].append(index)
    for family, indexes in families.items():
        earlier = (f"{family} ({number})" for number in range(1, MOST_NUMBERS))
        edges = {name: offered[name_code(name)] for name in earlier if name_code(name) in offered}
        for index, name in sorted(
            product(indexes, edges), key=lambda pair: abs(edge_of(habits[pair[0]]) - edges[pair[1]])
        ):
            if index not in names and name not in names.values():
                names[index] = name
        unused = (name for number in count(1) if (name := f"{family} ({number})") not in edges)
        names |= {index: next(unused) for index in indexes if index not in names}
    return [rule | {"name": names.get(index, rule["name"])} for index, rule in enumerate(habits)]
