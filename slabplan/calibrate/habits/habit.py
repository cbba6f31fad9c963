"""A habit: what the mill keeps to though no limit makes it, with the evidence that sets its price."""

from typing import Any, NamedTuple

import numpy as np

from slabplan.model.settings import Settings

#: A habit's price is this share of a roll change's, times its strength.
PRICE_SHARE = 0.07
#: By chance, it must have been broken at least so many times as often as it was.
LEAST_ODDS = 4


class Habit(NamedTuple):
    name: str
    keys: dict[str, Any]  # of its rule, but for the name, the cost and the evidence
    strength: float
    evidence: str

    def rule(self, settings: Settings) -> dict[str, Any]:
        """As mill.toml has it. The price follows that of a roll change, so that it is in the mill's own money."""
        price = PRICE_SHARE * (settings.unit.cost or Settings().unit.cost) * self.strength
        return {"name": self.name, **self.keys, "cost": plain_number(float(f"{price:.2g}")), "evidence": self.evidence}


def strength_of(by_chance: Any, seen: Any, least: float) -> Any:
    """From how often chance would have broken it, which must be the `least` or more, and how often the mill did.

    It is 0 for no habit. It takes numbers or arrays.
    """
    return np.log(1 + 2 * by_chance / np.maximum(1, seen)) * (by_chance >= np.maximum(least, LEAST_ODDS * seen))


def plain_number(value: float) -> int | float:
    value = round(float(value), 6)
    return int(value) if value.is_integer() else value


def how_many(number: int) -> str:
    return f"{number:,}" if number else "none"
