"""What the gaps between a log's coils say of its roll changes."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from slabplan.inputs.production_log import ProductionLog

#: In a gap of more than so many coils' time, the mill has stood still, as for a roll change.
STANDSTILL = 2.5
#: After a roll change, the width rises by this much within so many coils.
CLEAR_RISE_MM, RISE_WITHIN = 100, 12


def gaps_before(log: ProductionLog) -> NDArray[np.float64]:
    """The real seconds from the coil before; 0 for the first."""
    gaps_s = np.array([0.0, *((later - earlier).total_seconds() for earlier, later in pairwise(log.rolled_at))])
    for coil, seconds in log.put_back_s.items():
        gaps_s[coil] += seconds
    return gaps_s


def likely_starts(log: ProductionLog) -> list[int]:
    """A pause followed by a rise in width is surely a roll change. Those show how long one takes, and what follows."""
    gaps_s, widths, gauges = gaps_before(log), log.numbers["width_mm"], log.numbers["gauge_mm"]
    pauses = np.flatnonzero(gaps_s > STANDSTILL * np.median(gaps_s)).tolist()
    rising = [at for at in pauses if widths[at : at + RISE_WITHIN].max() - widths[at - 1] > CLEAR_RISE_MM]
    sure = [at for at in rising if widths[at] - widths[at - 1] > CLEAR_RISE_MM / 2] or rising or pauses
    if not sure:
        return [0]
    usual_s = np.quantile(gaps_s[sure], 0.25)
    openers = {(widths[at], gauges[at]) for at in sure}

    def is_change(at: int) -> bool:
        is_as_usual = abs(gaps_s[at] - usual_s) < 0.1 * usual_s
        opens_anew = (widths[at], gauges[at]) in openers and (widths[at], gauges[at]) != (
            widths[at - 1],
            gauges[at - 1],
        )
        return bool(is_as_usual or (gaps_s[at] > 0.9 * usual_s and (at in risen or opens_anew)))

    risen = set(rising)
    return [0, *filter(is_change, pauses)]
