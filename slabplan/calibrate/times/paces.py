"""Learns how long a coil and a roll change take, and which products take longer or less."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import tomlkit

from slabplan.calibrate.lessons import Lesson
from slabplan.calibrate.sealed_tables import add_tables, is_sealed, refill, tables_in, take_out
from slabplan.calibrate.units import History
from slabplan.model.precedent.rolled import Flags, Numbers
from slabplan.model.records import grade_key
from slabplan.model.wording import count

#: A product gets a pace if so many of its coils, in so many units, differ by this share from what they would be given.
FEWEST_COILS, FEWEST_UNITS, LEAST_SHARE = 30, 3, 0.1
MOST_PACES, MOST_EDGES = 8, 24


class _Product(NamedTuple):
    coils: dict[str, Any]  # a selector
    is_chosen: Flags


class PaceLessons:
    """From the gaps between the coils of these units."""

    def __init__(self, history: History, units: list[slice]) -> None:
        self._history, self._units = history, units
        is_timed = np.zeros(len(history.gaps_s), bool)
        for unit in units:
            is_timed[unit.start + 1 : unit.stop] = True
        self._is_coarse = not (history.gaps_s % 60).any()
        self._timed = np.flatnonzero(is_timed & history.at_pace if self._is_coarse else is_timed)
        self._gaps_s = history.gaps_s[self._timed]
        self._unit_of = np.searchsorted(history.starts, self._timed, "right")
        self._products = self._telling_products() if len(self._timed) else []

    def lessons(self) -> Iterator[Lesson]:
        gaps_s = self._gaps_s[self._pace_of(self._products) == len(self._products)]
        if not len(gaps_s) or not (pace_s := self._usual_s(gaps_s)):
            return
        yield Lesson("mill.roll_time_s", pace_s, self._evidence(gaps_s))
        changes_s = np.array([self._history.gaps_s[unit.start] - pace_s for unit in self._units if unit.start])
        if len(changes_s) and (quick_s := np.quantile(changes_s, 0.25)) > 0:
            plain_s = changes_s[changes_s < 3 * quick_s]
            evidence = f"the median of {count(len(plain_s), 'roll change')}, without the long stops"
            yield Lesson("mill.roll_change_min", round(np.median(plain_s) / 60), evidence)

    def paces(self) -> list[dict[str, Any]]:
        """As mill.toml has them."""
        pace_of = self._pace_of(self._products)
        timed = ((product, self._gaps_s[pace_of == index]) for index, product in enumerate(self._products))
        return [
            {"coils": product.coils, "seconds": self._usual_s(gaps_s), "evidence": self._evidence(gaps_s)}
            for product, gaps_s in timed
        ]

    def _usual_s(self, gaps_s: Numbers) -> int:
        """The median of whole minutes would be a whole minute."""
        return round(float(gaps_s.mean() if self._is_coarse else np.median(gaps_s)))

    def _evidence(self, gaps_s: Numbers) -> str:
        return f"the {'mean' if self._is_coarse else 'median'} of {count(len(gaps_s), 'gap')} between coils"

    def _pace_of(self, products: list[_Product]) -> Any:
        """For each coil, the first of them that chooses it, or their number."""
        return np.argmax([*(product.is_chosen for product in products), np.ones(len(self._timed), bool)], axis=0)

    def _given_s(self, products: list[_Product]) -> Numbers:
        pace_of, given_s = self._pace_of(products), np.zeros(len(self._timed))
        for index in np.unique(pace_of):
            given_s[pace_of == index] = self._usual_s(self._gaps_s[pace_of == index])
        return given_s

    def _telling_products(self) -> list[_Product]:
        """Each in turn is the one that explains most of what is left, and it comes before those that it refines."""
        products: list[_Product] = []
        candidates = [each for each in self._candidates() if self._is_common(each.is_chosen)]
        for _ in range(MOST_PACES if candidates else 0):
            given_s = self._given_s(products)
            gains = [self._gain(each.is_chosen, given_s) for each in candidates]
            if max(gains) <= 0:
                break
            products.insert(0, candidates[int(np.argmax(gains))])
            pace_of = self._pace_of(products)
            products = [each for index, each in enumerate(products) if self._is_common(pace_of == index)]
        return products

    def _is_common(self, is_chosen: Flags) -> bool:
        return bool(is_chosen.sum() >= FEWEST_COILS and len(np.unique(self._unit_of[is_chosen])) >= FEWEST_UNITS)

    def _gain(self, is_chosen: Flags, given_s: Numbers) -> float:
        """In seconds of error. The mill's own pace stays that of most coils."""
        gaps_s, given_s = self._gaps_s[is_chosen], given_s[is_chosen]
        usual_s = self._usual_s(gaps_s)
        if is_chosen.mean() > 0.5 or np.median(np.abs(usual_s / np.maximum(1, given_s) - 1)) < LEAST_SHARE:
            return 0.0
        power = 2 if self._is_coarse else 1  # the error that a mean, or a median, makes least
        return float((np.abs(gaps_s - given_s) ** power - np.abs(gaps_s - usual_s) ** power).sum())

    def _candidates(self) -> Iterator[_Product]:
        log = self._history.log
        for name in filter(log.has, ("hardness", "gauge_mm", "width_mm")):
            values = log.numbers[name][self._timed]
            edges = np.unique(values[~np.isnan(values)])
            for edge in edges[:: 1 + len(edges) // MOST_EDGES].tolist():
                written = int(edge) if edge.is_integer() else edge
                yield _Product({name: {"min": written}}, values >= edge)
                yield _Product({name: {"max": written}}, values <= edge)
        grades = [log.texts["grade"][index] or "" for index in self._timed]
        keys = np.array(list(map(grade_key, grades)))
        for key, grade in dict(zip(keys.tolist(), grades, strict=True)).items():
            if key and "*" not in key:
                yield _Product({"grade": grade}, keys == key)


def with_paces(text: str, paces: list[dict[str, Any]], *, overwrite: bool) -> str:
    """They replace those that were learnt before. Those that a planner wrote or changed stay, and come first."""
    document = tomlkit.parse(text)
    tables = tables_in(document, "paces")
    is_ours = [is_sealed(table) or (overwrite and "evidence" in table) for table in tables]
    theirs = [table.unwrap().get("coils") for table, ours in zip(tables, is_ours, strict=True) if not ours]
    new = [pace for pace in paces if pace["coils"] not in theirs]
    last_of_theirs = max((index for index, ours in enumerate(is_ours) if not ours), default=-1)
    reused = range(last_of_theirs + 1, min(len(tables), last_of_theirs + 1 + len(new)))
    for index in reversed(range(len(tables))):
        if index in reused:
            refill(tables[index], new[reused.index(index)])
        elif is_ours[index]:
            take_out(document, tables, index)
    add_tables(document, "paces", tables, list(new[len(reused) :]))
    return tomlkit.dumps(document)
