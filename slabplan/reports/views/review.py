"""Plan against actual, for the terminal, the review's workbook and the morning page."""

from collections import Counter
from collections.abc import Sequence

from slabplan.model.review import Departure, DepartureKind, Review, ShiftResult, Stop
from slabplan.model.wording import count, duration, short_time, time_text
from slabplan.reports.views.table import Line, Section, TableView, Tone, yes

_CAUSES = {"start": "a late start", "roll_changes": "roll changes", "stops": "other stops", "rolling": "rolling"}
_KINDS: dict[DepartureKind, str] = {
    "unplanned": "not in the plan",
    "other_order": "rolled for another order",
    "out_of_sequence": "rolled out of its turn",
    "skipped": "skipped",
    "unit_out_of_turn": "its unit was taken out of turn",
    "extra_roll_change": "the rolls were changed before it",
    "no_roll_change": "the rolls were not changed before it",
}
#: A page has no more than so many shifts and stops.
MOST_SHIFTS, MOST_STOPS = 9, 3
#: Less than this is on time.
_NOTABLE_H = 1 / 60


def review_title(review: Review) -> str:
    began = f", from {time_text(review.start)}" if review.start else ""
    return f"Plan against actual: revision {review.revision}{began}"


def review_sections(review: Review) -> list[Section]:
    sections = [Section("What was rolled", _plain(account(review)), [shifts_table(review.shifts[-MOST_SHIFTS:])])]
    if review.time:
        rows = [(_CAUSES[each.cause], each.planned_h, each.actual_h, each.lost_h) for each in review.time]
        planned_h, actual_h = sum(each.planned_h for each in review.time), sum(each.actual_h for each in review.time)
        rows.append(("in all", planned_h, actual_h, actual_h - planned_h))
        table = TableView.of_rows(("on as many coils", "planned h", "actual h", "lost h"), rows)
        sections.append(Section("Where the time went", _plain(_longest_stops(review.stops)), [table]))
    if kinds := Counter(each.kind for each in review.departures):
        table = TableView.of_rows(
            ("departure", "slabs"), [(_KINDS[kind], times) for kind, times in kinds.most_common()]
        )
        sections.append(Section("Departures from the plan", _plain(["The sheet Departures has each."]), [table]))
    if review.hints:
        sections.append(Section("What looks wrong", [(hint.text, Tone.MILD) for hint in review.hints]))
    return sections if review.figures.rolled else [Section("What was rolled", _plain(account(review)))]


def account(review: Review) -> list[str]:
    figures = review.figures
    if review.end is None:
        return ["The log has no coil since the plan began."]
    rolled = (
        f"The mill rolled {count(figures.rolled, 'coil')}, {figures.rolled_t:,.0f} t, up to {time_text(review.end)}"
    )
    planned = f"; the plan had {figures.planned:,}, {figures.planned_t:,.0f} t, by then" * bool(review.time)
    kept = (
        f"{count(figures.in_sequence, 'coil')} in the plan's sequence, {figures.other_order:,} for another order, "
        f"and {figures.unplanned:,} not in the plan."
    )
    if not review.is_followed:
        return [f"{rolled}{planned}.", f"It did not follow the plan, with {kept}"]
    return [f"{rolled}{planned}.", f"It followed the plan, with {kept}{_behind(review)}"]


def _behind(review: Review) -> str:
    if (behind_h := review.figures.behind_h) is None:
        return ""
    if any(each.kind == "unit_out_of_turn" for each in review.departures):  # no one coil's time tells then
        behind_h = sum(each.lost_h for each in review.time)
    if abs(behind_h) < _NOTABLE_H:
        return " It is on time."
    worst = max(review.time, key=lambda each: each.lost_h, default=None)
    is_lost = behind_h > 0 and worst is not None and worst.lost_h > _NOTABLE_H
    most = (
        f"; the greatest loss is {duration(3600 * worst.lost_h)} by {_CAUSES[worst.cause]}" if worst and is_lost else ""
    )
    return f" It is {duration(3600 * abs(behind_h))} {'behind' if behind_h > 0 else 'ahead'}{most}."


def _longest_stops(stops: Sequence[Stop]) -> list[str]:
    named = [
        f"{duration(60 * stop.minutes)} from {time_text(stop.start)}{' (a roll change)' * stop.is_roll_change}"
        for stop in stops[:MOST_STOPS]
    ]
    return [f"It stood longest for {'; '.join(named)}."] * bool(named)


def shifts_table(shifts: Sequence[ShiftResult]) -> TableView:
    headers = "shift", "planned t", "rolled t", "planned coils", "rolled coils", "planned orders", "rolled orders"
    rows = [
        (f"{each.name}, {short_time(each.start)}", each.planned_t, each.rolled_t, *each[2:4], *each[6:])
        for each in shifts
    ]
    return TableView.of_rows(headers, rows)


def shifts_view(review: Review) -> TableView:
    return TableView.of_rows(("shift", *ShiftResult._fields[1:]), review.shifts)


def stops_view(review: Review) -> TableView:
    rows = [(stop.start, stop.minutes, yes(stop.is_roll_change), stop.before_slab_id) for stop in review.stops]
    return TableView.of_rows(("start", "stood_min", "roll_change", "before_slab_id"), rows)


def departures_view(review: Review) -> TableView:
    lines = [Line(each._asdict() | {"departure": _KINDS[each.kind]}) for each in review.departures]
    return TableView(["departure", *Departure._fields[1:]], lines, key_columns=2)


def _plain(sentences: Sequence[str]) -> list[tuple[str, Tone]]:
    return [(sentence, Tone.PLAIN) for sentence in sentences]
