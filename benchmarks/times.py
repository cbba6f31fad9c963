"""Learns the times from one part of a production log, and times what the mill rolled in the rest.

python benchmarks/times.py LOG
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from slabplan import evaluate
from slabplan.calibrate.backtest import as_rolled
from slabplan.calibrate.learning import learn_from
from slabplan.calibrate.units import History
from slabplan.inputs.production_log import ProductionLog, read_log
from slabplan.inputs.reading import Reading
from slabplan.model.settings import Settings


def part_of(log: ProductionLog, coils: slice) -> ProductionLog:
    columns = ({name: values[coils] for name, values in each.items()} for each in (log.numbers, log.texts, log.carried))
    return ProductionLog(log.place, log.rolled_at[coils], *columns)


def timed(log: ProductionLog, settings: Settings) -> tuple[float, float, float]:
    """The real time over the planned one; the share of coils by their safe time; and that, planning from each unit."""
    history = History.of(log)
    problem, plan = as_rolled(history, history.units, settings.changed("warmup.min_slabs", 0))
    problem = replace(problem, start=log.rolled_at[0])
    planned_s = np.array([coil.start_s for coil in evaluate(problem, plan).coils])
    real_s, safe_s = np.cumsum(history.gaps_s), np.vectorize(problem.clock.safe_s)
    in_time = [real_s[at:] - real_s[at] <= safe_s(planned_s[at:] - planned_s[at]) for at in history.starts]
    return real_s[-1] / planned_s[-1], in_time[0].mean(), np.concatenate(in_time).mean()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path)
    log = read_log(parser.parse_args().log, Reading())
    starts = History.of(log).starts
    print("learnt from      percent  spread_h  real/planned  without delays  safe  safe, from each unit")
    for share in (0.4, 0.5, 0.6, 0.7):
        first, last = (starts[round(each * len(starts))] for each in (share, 1 - share))
        for name, taught, rest in (
            ("first", slice(first), slice(first, None)),
            ("last", slice(last, None), slice(last)),
        ):
            settings = learn_from(part_of(log, taught), Reading(), None, overwrite=False).settings
            ratio, safe, from_each = timed(part_of(log, rest), settings)
            ideal = timed(part_of(log, rest), settings.changed("delays.percent", 0))[0]
            figures = f"{settings.delays.percent:9g} {settings.delays.spread_h:9g} {ratio:13.3f} {ideal:15.3f}"
            print(f"the {name:5} {share:.0%} {figures} {safe:6.0%} {from_each:8.0%}")


if __name__ == "__main__":
    main()
