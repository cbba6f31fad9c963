"""The names by which people know a plan, its units and its coils. Unlike `unit` and `position`, they last."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

UNIT_PREFIX = "U"


class CoilName(NamedTuple):
    unit_id: str
    coil_no: int  # within its unit


@dataclass(frozen=True)
class Names:
    revision: int = 1
    coils: Mapping[str, CoilName] = field(default_factory=dict)  # by slab id
    units_named: int = 0  # by this plan and all those that it came from
    on_rolls: str | None = None  # the id of the unit that the plan goes on with
    spent: frozenset[str] = frozenset()  # the ids of units whose rolls have come out
    is_edited: bool = False

    def of_next_plan(self) -> "Names":
        return replace(self, revision=self.revision + 1, is_edited=False)

    def after_edit(self) -> "Names":
        """All the edits of one plan make one revision."""
        return self if self.is_edited else replace(self, revision=self.revision + 1, is_edited=True)

    def passed_to(self, units: Sequence[Sequence[str]], frozen: Collection[str], rolled: int) -> "Names":
        """For units of these slabs, of which the first follows so many `rolled` coils on the same rolls."""
        heirs, coils = self._heirs(units, frozen, is_running=bool(rolled)), dict[str, CoilName]()
        named = max([self.units_named, *(_number_in(name.unit_id) for name in self.coils.values())])
        for rank, unit in enumerate(units):
            if rank not in heirs:
                named += 1
                heirs[rank] = f"{UNIT_PREFIX}{named}"
            numbers = self._coil_numbers(unit, frozen, rolled if rank == 0 else 0)
            coils |= {slab_id: CoilName(heirs[rank], number) for slab_id, number in numbers.items()}
        return replace(self, coils=coils, units_named=named, on_rolls=heirs.get(0) if rolled else None)

    def _heirs(self, units: Sequence[Sequence[str]], frozen: Collection[str], *, is_running: bool) -> dict[int, str]:
        """By rank. An id goes to the unit with its frozen coils, or else with most of its coils, or to none."""
        shares: Counter[tuple[int, str]] = Counter()
        for rank, unit in enumerate(units):
            for slab_id in filter(self.coils.__contains__, unit):
                shares[rank, self.coils[slab_id].unit_id] += len(self.coils) if slab_id in frozen else 1
        heirs = {0: self.on_rolls} if is_running and self.on_rolls else {}
        offered = {self.on_rolls, *self.spent}
        for (rank, unit_id), _ in shares.most_common():
            if unit_id not in offered and (rank or not is_running):
                heirs.setdefault(rank, unit_id)
            offered.add(unit_id)
        return heirs

    def _coil_numbers(self, unit: Sequence[str], frozen: Collection[str], rolled: int) -> dict[str, int]:
        holders = {self.coils[each].coil_no: each for each in reversed(unit) if each in frozen and each in self.coils}
        kept = {slab_id: number for number, slab_id in holders.items()}
        others = [slab_id for slab_id in unit if slab_id not in kept]
        return kept | {slab_id: number for number, slab_id in enumerate(others, start=max([rolled, *holders]) + 1)}


def _number_in(unit_id: str) -> int:
    digits = unit_id.removeprefix(UNIT_PREFIX)
    return int(digits) if digits != unit_id and digits.isdecimal() and len(digits) < 10 else 0


def unit_label(number: int, unit_id: str | None) -> str:
    """To follow the word unit in a sentence."""
    return str(number) if unit_id in (None, f"{UNIT_PREFIX}{number}") else f"{number} ({unit_id})"
