"""Which slab grades the mill has made which order grades from."""

from collections import Counter
from itertools import groupby
from typing import NamedTuple

from slabplan.inputs.production_log import ProductionLog
from slabplan.model.records import grade_key
from slabplan.model.wording import count, printable
from slabplan.reports.settings_template import toml_value

#: A pair that makes less than this share of its order grade is a stopgap, and has a price for each tonne.
STOPGAP_SHARE, STOPGAP_COST = 0.1, 2
#: One coil among more than so many of its order grade may have been a slip.
SLIP_AMONG = 50


class GradePair(NamedTuple):
    slab_grade: str
    grade: str
    coils: int
    of_grade: int  # all the coils of its order grade

    @property
    def is_slip(self) -> bool:
        return self.coils == 1 and self.of_grade > SLIP_AMONG

    @property
    def cost(self) -> int:
        return STOPGAP_COST if self.coils < STOPGAP_SHARE * self.of_grade else 0


def grade_pairs(log: ProductionLog) -> list[GradePair]:
    """Those of unlike grades, from the whole log: a grade may be rolled only once in months."""
    spellings: dict[str, str] = {}
    pairs: Counter[tuple[str, str]] = Counter()
    for (slab_grade, grade), coils in Counter(zip(log.texts["slab_grade"], log.texts["grade"], strict=True)).items():
        if slab_grade and grade:
            ours, theirs = (spellings.setdefault(grade_key(each), each) for each in (slab_grade, grade))
            pairs[ours, theirs] += coils
    of_grade: Counter[str] = Counter()
    for (_, grade), coils in pairs.items():
        of_grade[grade] += coils
    return [GradePair(*pair, coils, of_grade[pair[1]]) for pair, coils in sorted(pairs.items()) if pair[0] != pair[1]]


def grade_lines(pairs: list[GradePair]) -> list[str]:
    """For [grades] in mill.toml."""
    lines = []
    for slab_grade, group in groupby(pairs, lambda pair: pair.slab_grade):
        made = list(group)
        facts = (f"{count(each.coils, 'coil')} of {each.grade}{' (CONFIRM: a slip?)' * each.is_slip}" for each in made)
        listing = ", ".join(f"{toml_value(each.grade)} = {each.cost}" for each in made)
        lines.append(f"{toml_value(slab_grade)} = {{ {listing} }}  # {printable(', '.join(facts))}")
    return lines
