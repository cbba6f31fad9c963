"""Made-up logs, with habits planted or taken out."""

import random
from datetime import timedelta
from itertools import groupby

from tests.builders import write_csv


def write_log(path, rows, without=(), headers=None):
    names = [name for name in rows[0] if name not in without]
    return write_csv(
        path, [[(headers or {}).get(name, name) for name in names], *([row[name] for name in names] for row in rows)]
    )


def units_of(rows):
    """Each as its runs of one order."""
    return [
        [list(run) for _, run in groupby(unit, lambda row: row["order_id"])]
        for _, unit in groupby(rows, lambda row: row["unit"])
    ]


def in_any_order(rows, seed):
    """The same runs, dealt at random to the same units and times."""
    runs = [run for unit in units_of(rows) for run in unit]
    random.Random(seed).shuffle(runs)
    dealt = (row for run in runs for row in run)
    return [row | {name: was[name] for name in ("unit", "rolled_at")} for row, was in zip(dealt, rows, strict=True)]


def with_standstill(rows, before, minutes=10):
    return [
        row | {"rolled_at": row["rolled_at"] + timedelta(minutes=minutes * (at >= before))}
        for at, row in enumerate(rows)
    ]
