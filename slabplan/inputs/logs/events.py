"""Counts each coil once in a log that has several rows for it, such as one for its start and one for its end."""

import re
from collections import Counter, defaultdict
from itertools import groupby, pairwise

import numpy as np

from slabplan.inputs.findings import quoted
from slabplan.inputs.grid import plain
from slabplan.inputs.logs.rows import DAY_S, FEW_ROWS, MINUTE_S, Flags, LogRows
from slabplan.inputs.tables.naming.log_vocabulary import LOG
from slabplan.model.wording import count, some

#: A slab's rows that lie further apart begin with the furnace, and not with the rolling.
LONGEST_ROLLING_S = 20 * MINUTE_S
#: If this share of the slabs have equally many rows, that is how the log is written.
USUAL_SHARE = 0.8
#: The first of these that a log has gives a coil its time.
_START, _ROLLED, _DISCHARGED, _END, _CHARGED = range(5)
#: In the order in which they are tried on a word.
_EVENTS = {
    _DISCHARGED: re.compile(r"discharg|extract|drop ?out|gezogen|ziehen|austrag|出炉"),
    _CHARGED: re.compile(r"charg|furnace|heat|ofen|einsatz|eingesetzt|装炉|入炉"),
    _START: re.compile(r"start|begin|anfang|anstich|开始|开轧"),
    _END: re.compile(r"(?<![a-z])end|finish|stop|complete|coil|done|fertig|ende$|haspel|结束|完成|卷取"),
    _ROLLED: re.compile(r"roll|walz|轧制"),
}


def count_coils_once(rows: LogRows) -> None:
    """The rows are in the order of time."""
    ids = rows.values("slab_id")
    named = len(ids) - ids.count(None)
    if named and len(set(ids) - {None}) == named:
        return
    slabs = _rows_of_slabs(ids) if named else []
    if not (_keep_one_event(rows, slabs) or _keep_one_row(rows, slabs or _runs_alike(rows))) and named:
        _settle_strays(rows, slabs)


def _rows_of_slabs(ids: list[str | None]) -> list[list[int]]:
    found = defaultdict(list)
    for at, slab_id in enumerate(ids):
        found[slab_id or at].append(at)
    return list(found.values())


def _runs_alike(rows: LogRows) -> list[list[int]]:
    """Without ids, a slab is told by its weight and sizes."""
    records = rows.records("rolled_at")
    return [list(run) for _, run in groupby(range(len(rows)), records.__getitem__)]


def _keep_one_event(rows: LogRows, slabs: list[list[int]]) -> bool:
    """If a column names the events. A slab that is only charged so far has not been rolled."""
    for column, header in rows.table.carried.items():
        sample = {str(rows.table.rows[index].at(column)) for index in rows.indexes[:500]}
        if len(sample) > FEW_ROWS or len(set(map(_event, sample)) - {None}) < 2:
            continue
        words = list(map(str, rows.cells(column)))
        counts = Counter(words)
        events = {word: _event(word) for word in counts}
        usual = [word for word, times in counts.most_common() if events[word] is not None and 10 * times > len(rows)]
        if len(usual) < 2:
            continue
        if not (_differ_by(words, slabs) if slabs else _take_turns(words, [counts[word] for word in usual])):
            continue
        chosen = min(usual, key=lambda word: events[word] or 0)
        is_kept = np.array(words) == chosen
        for own in slabs:
            rolled = [at for at in own if events[words[at]] != _CHARGED]
            if rolled and not is_kept[own].any():
                is_kept[rolled[0]] = True
        _keep(rows, slabs, is_kept, f"the one with {quoted(chosen)} under {quoted(header)}")
        return True
    return False


def _event(word: str) -> int | None:
    return next((event for event, pattern in _EVENTS.items() if pattern.search(plain(word))), None)


def _differ_by(words: list[str], slabs: list[list[int]]) -> bool:
    return 3 * sum(len({words[at] for at in own}) > 1 for own in slabs) > len(slabs)


def _take_turns(words: list[str], counts: list[int]) -> bool:
    turns = sum(one != other for one, other in pairwise(words))
    return len(words) > FEW_ROWS and 2 * turns > len(words) and min(counts) >= USUAL_SHARE * max(counts)


def _keep_one_row(rows: LogRows, slabs: list[list[int]]) -> bool:
    """If nearly all slabs have equally many rows, which lie within hours and agree on the weight and the gauge."""
    size, times = Counter(map(len, slabs)).most_common(1)[0]
    if size == 1 or times < max(FEW_ROWS / 2, USUAL_SHARE * len(slabs)):
        return False
    firsts, lasts = ([own[end] for own in slabs] for end in (0, -1))
    weights, gauges = (np.array(rows.values(name), float) for name in ("weight_t", "gauge_mm"))
    differ = (abs(weights[lasts] - weights[firsts]) > 0) | (abs(gauges[lasts] / gauges[firsts] - 1) > 0.1)
    span_s = np.median(rows.seconds[lasts] - rows.seconds[firsts])
    if differ.mean() > 1 - USUAL_SHARE or span_s > DAY_S / 2:
        return False
    if "slab_id" not in rows.columns and not _has_two_paces(rows, firsts, size):
        return False
    is_long = span_s > LONGEST_ROLLING_S
    # With long ones, a slab that has only its first row is still in the furnace, unless the log begins with its last.
    kept = [own[-1] for own in slabs if len(own) > 1 or 2 * own[0] < len(rows)] if is_long else firsts
    _keep(rows, slabs, np.isin(np.arange(len(rows)), kept), "the last" if is_long else "the first")
    return True


def _has_two_paces(rows: LogRows, firsts: list[int], size: int) -> bool:
    """Whether rows that are alike follow at another pace than the others, as orders of two coils each would not."""
    steps_s, opens = np.diff(rows.seconds), np.isin(np.arange(1, len(rows)), firsts)
    within_s, between_s = np.median(steps_s[~opens]), np.median(steps_s[opens])
    return bool(size <= 3 and abs(within_s - between_s) > 0.2 * between_s)


def _keep(rows: LogRows, slabs: list[list[int]], is_kept: Flags, which: str) -> None:
    _fill_blanks(rows, slabs, is_kept)
    kind = f"a coil has more than one row, and only {which} is read"
    coils = f"{count(len(rows), 'row')} are {count(int(is_kept.sum()), 'coil')}"
    rows.findings.warn(rows.table.grid.place(), kind, coils, "If that is wrong, export one row for each coil.")
    rows.keep(is_kept)


def _fill_blanks(rows: LogRows, slabs: list[list[int]], is_kept: Flags) -> None:
    """A coil's weight may be known only at its end."""
    for name, column in rows.columns.items():
        values = rows.values(name)
        for own in slabs if None in values else ():
            known = next((values[at] for at in own if values[at] is not None), None)
            for at in (at for at in own if is_kept[at] and values[at] is None):
                column[rows.indexes[at]] = known


def _settle_strays(rows: LogRows, slabs: list[list[int]]) -> None:
    """A slab that comes again within the minute was exported again. Later, it may have been rolled again."""
    ids, seconds = rows.values("slab_id"), rows.seconds.tolist()
    pairs = [pair for own in slabs for pair in pairwise(own) if seconds[pair[1]] - seconds[pair[0]] < DAY_S]
    is_kept, again = np.ones(len(rows), bool), []
    are_slab_ids = 2 * len(slabs) > len(rows)  # and not, say, the numbers of heats
    for pair in pairs:
        older, newer = sorted(pair, key=rows.number)
        if are_slab_ids and abs(seconds[newer] - seconds[older]) < MINUTE_S:
            is_kept[older] = False
            kind = "a row is skipped, as a later one has the same slab and time"
            rows.findings.warn(rows.place(older), kind, f"{quoted(ids[older])} in row {rows.number(newer)}")
        else:
            again.append(pair[1])
    if again:
        counted = "each row counts as a coil" if rows.table.layout is LOG else "only the last row of each counts"
        kind, examples = f"slab ids repeat within a day, and {counted}", some(quoted(ids[at]) for at in again)
        if len(again) > max(1, len(rows) / 50):
            mend = "Export one row for each coil, and check which column is read as slab_id, under [columns.log]."
            rows.findings.warn(rows.place(again[0]), kind, examples, mend)
        else:
            rows.findings.note(rows.place(again[0]), kind, examples)
    rows.keep(is_kept)
