"""From the largest values in a log to a limit: slips are set aside, and a margin is added for the unseen."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from slabplan.model.limits import TOLERANCE, exceeds

#: At most this share of the units, or else one, can be slips, and only among so many.
SLIP_SHARE, FEWEST_FOR_SLIPS = 0.03, 10
#: A slip is this many times the next value; or the lesser figure, if the next values lie close together.
SLIP_FACTOR, LEAST_SLIP_FACTOR = 1.5, 1.2
#: The margin is a multiple of the spread among so many of the largest values.
TOP_VALUES = 5
#: The spread counts as at least this share of the largest, since a mill may pass a round figure; and at most that.
LEAST_SPREAD, MOST_SPREAD = 0.08, 0.33
#: Largest values that all differ, but by less than this share, are pressed against a limit.
BUNCH = 0.04


class Tail(NamedTuple):
    """A limit that the mill works up to shows as a bunch of like values, and so gets next to no margin."""

    largest: float
    spread: float
    slips: list[float]

    @classmethod
    def of(cls, values: Iterable[float], usual_limit: float, given_up: int = 0) -> "Tail":
        """One value for each unit. So many are `given_up` as slips, but none within the `usual_limit` of mills."""
        falling = sorted((value for value in values if not math.isnan(value)), reverse=True) or [0]
        most_slips = max(1, int(SLIP_SHARE * len(falling))) if len(falling) >= FEWEST_FOR_SLIPS else 0
        slips = next((count for count in range(most_slips, 0, -1) if _stands_apart(falling, count, usual_limit)), 0)
        slips = max(slips, sum(exceeds(value, usual_limit) for value in falling[:-1][:given_up]))
        top = falling[slips : slips + TOP_VALUES]
        spread = top[0] - top[-1]
        is_bunched = len(set(top)) == TOP_VALUES and spread < BUNCH * top[0]
        least_spread = 0 if is_bunched else LEAST_SPREAD * top[0]
        return cls(top[0], min(max(spread, least_spread), MOST_SPREAD * top[0]), falling[:slips])

    def limit(self, margin: float) -> float:
        return rounded_up(self.largest + margin * self.spread)


def _stands_apart(falling: list[float], count: int, usual_limit: float) -> bool:
    odd, others = falling[count - 1], falling[count : count + TOP_VALUES]
    is_far = odd > LEAST_SLIP_FACTOR * others[0] and odd - others[0] > 3 * (others[0] - others[-1])
    return exceeds(odd, usual_limit) and (is_far or odd > SLIP_FACTOR * others[0])


def rounded_up(value: float) -> float:
    """To two figures or so, as a person would write a limit."""
    step = 5 if value > 100 else 1 if value > 10 else 0.1
    return round(math.ceil(value / step - TOLERANCE / 10) * step, 1) + 0
