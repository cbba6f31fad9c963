"""Puts a log's rows in the order of rolling, with one for each coil."""

import numpy as np

from slabplan.inputs.logs.clock_changes import put_back_so_far, put_forward
from slabplan.inputs.logs.events import count_coils_once
from slabplan.inputs.logs.overlaps import skip_copies
from slabplan.inputs.logs.rows import LogRows, Whole
from slabplan.inputs.logs.shift_dates import restore_dates
from slabplan.inputs.logs.twelve_hours import restore_afternoons
from slabplan.model.wording import count, time_text


def put_in_sequence(rows: LogRows, zone: str | None) -> dict[int, float]:
    """Returns, by coil, the seconds that the clocks were put back just before it."""
    if len(rows) < 2:
        return {}
    skip_copies(rows)
    steps_s = np.diff(rows.seconds)
    is_newest_first = bool((steps_s < 0).sum() > (steps_s > 0).sum())
    if is_newest_first:
        rows.keep(slice(None, None, -1))
    restore_afternoons(rows)
    restore_dates(rows)
    put_back_s, is_in_order = put_back_so_far(rows, zone), rows.is_in_order()
    rows.seconds = rows.seconds + put_back_s
    by_index = np.zeros(len(rows.table.rows), np.int64)
    by_index[rows.indexes] = put_back_s
    rows.keep(np.argsort(rows.seconds, kind="stable"))
    count_coils_once(rows)
    _settle_ties(rows, is_newest_first=is_newest_first, is_in_order=is_in_order)
    changes_s = np.r_[0, np.diff(by_index[rows.indexes])]
    forward = {at: -float(seconds) for at, seconds in put_forward(rows, zone)}
    return {at: float(changes_s[at]) for at in np.flatnonzero(changes_s).tolist()} | forward


def _settle_ties(rows: LogRows, *, is_newest_first: bool, is_in_order: bool) -> None:
    """A spreadsheet that sorts a log leaves the coils of one minute as they were, so the widths have a say."""
    edges = np.flatnonzero(np.diff(rows.seconds, prepend=-1, append=-1))
    is_tie = np.diff(edges) > 1
    firsts, lasts = edges[:-1][is_tie], edges[1:][is_tie] - 1
    if not len(firsts):
        return
    place = rows.place(firsts[0])
    detail = f"{count(int((lasts - firsts + 1).sum()), 'coil')}, the first at {time_text(rows.moment(firsts[0]))}"
    if not is_in_order:
        kind = "some coils have the same time, and the rows are not in order, so theirs is not known"
        rows.findings.warn(place, kind, detail, "Export the times with seconds, or the rows in the order of rolling.")
        rows.keep(np.lexsort((rows.indexes, rows.seconds)))
        return
    as_they_are, turned = _votes(rows, firsts, lasts)
    is_turned = turned > as_they_are if is_newest_first else turned > 3 * as_they_are + 3
    if is_turned:
        rows.keep(np.lexsort((-np.arange(len(rows)), rows.seconds)))
    if is_newest_first or is_turned:
        way = "down" if is_newest_first and is_turned else "up"
        why = "as that fits their widths" if is_turned else "as the log is newest first"
        rows.findings.note(place, f"coils that have the same time are read {way} the file, {why}", detail)


def _votes(rows: LogRows, firsts: Whole, lasts: Whole) -> tuple[int, int]:
    """How many ties join their neighbours' widths better as they are, and how many better turned round."""
    widths = np.r_[np.nan, np.array(rows.values("width_mm"), float), np.nan]
    before, first, last, after = widths[firsts], widths[firsts + 1], widths[lasts + 1], widths[lasts + 2]
    gains = abs(before - first) + abs(last - after) - abs(before - last) - abs(first - after)
    return int((gains < 0).sum()), int((gains > 0).sum())
