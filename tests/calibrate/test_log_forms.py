"""Each way of writing a log is tried on drawn logs, and must give the coils that were rolled."""

import random
from datetime import UTC, datetime, time, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest

from slabplan.inputs.findings import InputError
from slabplan.inputs.log_gaps import gaps_before
from slabplan.inputs.production_log import read_log
from slabplan.inputs.reading import Reading
from slabplan.inputs.tables.naming.log_vocabulary import LOG, LOG_OF_PLAN
from tests.calibrate.logs import write_log

seeded = pytest.mark.parametrize("seed", range(3))
MONDAY = datetime(2026, 1, 12)
SIZES = "weight_t", "width_mm", "gauge_mm"


def rolled(rng, hours=40, start=None, pace_s=420):
    """Units that go from wide to narrow, with a stop now and then."""
    now, rows, unit = start or MONDAY + timedelta(seconds=rng.randrange(86_400)), [], 0
    end = now + timedelta(hours=hours)
    while now < end:
        unit, width_mm = unit + 1, 1600
        for _ in range(rng.randint(15, 30)):
            width_mm -= rng.choice((5, 10, 20))
            sizes = {"weight_t": rng.randint(2000, 2600) / 100, "width_mm": width_mm, "gauge_mm": 4}
            rows.append({"rolled_at": now, "unit": unit, "slab_id": f"S{len(rows)}"} | sizes)
            now += timedelta(seconds=round(pace_s * rng.uniform(0.9, 1.1)) + 600 * (rng.random() < 0.01))
        now += timedelta(minutes=15)
    return [row for row in rows if row["rolled_at"] < end]


def written(rows, form):
    return [row | {"rolled_at": form(row["rolled_at"])} for row in rows]


def to_the_minute(rows):
    return written(rows, lambda at: at.replace(second=0))


def in_two_columns(rows, headers=("Date", "Time"), form=datetime.time):
    return [
        dict(zip(headers, (row["rolled_at"].date(), form(row["rolled_at"])), strict=True))
        | {name: value for name, value in row.items() if name != "rolled_at"}
        for row in rows
    ]


def on_12_hours(rows):
    return written(rows, lambda at: f"{at:%Y-%m-%d %I:%M:%S}")


def by_shift(rows, hour):
    lag = timedelta(hours=hour - 24 * (hour > 12))
    return written(rows, lambda at: datetime.combine((at - lag).date(), at.time()))


def shuffled(rows, rng):
    return rng.sample(rows, len(rows))


def by_time(rows, reverse=False):
    return sorted(rows, key=lambda row: row["rolled_at"], reverse=reverse)


@pytest.fixture
def read(tmp_path):
    """The log, and all that was said of it."""

    def read(rows, without=(), layout=LOG, settings=()):
        reading = Reading.of_settings(None, beside=None, overrides=settings)
        log = read_log(write_log(tmp_path / "log.csv", rows, without), reading, layout)
        return log, "\n".join(f"{each.kind}: {each.detail}" for each in reading.findings.items)

    return read


@pytest.fixture
def gives(read):
    """Asserts that these rows are read as the `truth`, and returns what was said."""

    def gives(rows, truth, without=(), **options):
        log, said = read(rows, without, **options)
        assert log.rolled_at == [row["rolled_at"] for row in truth]
        if "weight_t" not in without:
            assert log.numbers["weight_t"].tolist() == [row["weight_t"] for row in truth]
        if "slab_id" not in without:
            assert log.texts["slab_id"] == [row["slab_id"] for row in truth]
        return said

    return gives


def any_columns(rng):
    """As `learn` needs them, or as a log beside a plan may have them."""
    without = rng.choice([(), ("unit",), ("slab_id",), ("unit", "slab_id"), ("unit", *SIZES)])
    return {"without": without, "layout": LOG_OF_PLAN if "weight_t" in without else LOG}


@seeded
def test_a_clean_log_is_left_alone_in_any_order(gives, seed):
    rng = random.Random(seed)
    for hours in (0.2, 0.6, 3, 11, 50):
        rows = rolled(rng, hours)
        by_width = sorted(rows, key=lambda row: row["width_mm"])
        for each in (rows, rows[::-1], shuffled(rows, rng), by_width):
            assert gives(each, rows, **any_columns(rng)) == ""


@seeded
def test_a_few_rows_are_never_repaired(gives, seed):
    rng = random.Random(seed)
    for _ in range(10):
        rows = rolled(rng, 24, MONDAY)
        few = by_time(rng.sample(rows, rng.randint(1, 8)))
        gives(shuffled(few, rng), few, **any_columns(rng))


@pytest.mark.parametrize("hours", [(0, 12), (1, 12), (6, 13), (6, 22)])
def test_a_mill_that_rolls_part_of_the_day_is_left_alone(gives, hours):
    rows = [row for row in rolled(random.Random(0), 96, MONDAY) if row["rolled_at"].hour in range(*hours)]
    assert gives(rows, rows) == ""


@seeded
def test_a_12_hour_clock(gives, seed):
    rng = random.Random(seed)
    rows = rolled(rng, rng.choice((15, 30, 60)))
    assert "12-hour clock" in gives(on_12_hours(rows)[:: rng.choice((1, -1))], rows, **any_columns(rng))


def test_a_12_hour_clock_that_is_sorted_is_named(read):
    rows = by_time(on_12_hours(rolled(random.Random(0), 60)))
    with pytest.raises(InputError, match="12-hour clock"):
        read(rows)
    assert "12-hour clock" in read(rows, ["unit"])[1]


def test_a_day_that_shows_no_noon_is_named_as_a_guess(read):
    rows = rolled(random.Random(0), 72, MONDAY)
    rows = [row for row in rows if row["rolled_at"].day != 13 or 15 <= row["rolled_at"].hour < 20]
    assert "are a guess: 2026-01-13" in read(on_12_hours(rows))[1]


@seeded
def test_the_date_of_the_shift(gives, seed):
    rng = random.Random(seed)
    rows, hour = rolled(rng, rng.choice((26, 50, 75))), rng.choice((6, 7, 8, 20, 22))
    logged = in_two_columns(by_shift(rows, hour))[:: rng.choice((1, -1))]
    assert "those of the shift" in gives(logged, rows, **any_columns(rng))


@seeded
def test_the_date_of_the_shift_is_told_by_the_units_in_a_sorted_log(gives, seed):
    rows = rolled(random.Random(seed), 120)
    assert "those of the shift" in gives(by_time(by_shift(rows, 6)), rows)


def test_the_date_of_the_shift_is_queried_where_no_midnight_shows_it(read):
    rows = rolled(random.Random(0), 10, MONDAY + timedelta(hours=2))
    assert "may be those of the shift" in read(by_shift(rows, 6))[1]


@seeded
@pytest.mark.parametrize(
    ("zone", "change"),
    [
        ("Europe/Berlin", datetime(2025, 10, 26, 1, tzinfo=UTC)),
        ("America/Chicago", datetime(2025, 11, 2, 7, tzinfo=UTC)),
        ("Europe/Berlin", datetime(2026, 3, 29, 1, tzinfo=UTC)),
    ],
)
def test_the_night_on_which_the_clocks_change(read, seed, zone, change):
    rng = random.Random(seed)
    rows = rolled(rng, 8, change - timedelta(hours=rng.uniform(2, 5) // 0.25 / 4), pace_s=150)
    gaps_s = [0, *((later["rolled_at"] - row["rolled_at"]).total_seconds() for row, later in pairwise(rows))]
    local = written(rows, lambda at: at.astimezone(ZoneInfo(zone)))
    bare, in_zone = written(local, lambda at: at.replace(tzinfo=None)), [f"plan.timezone={zone}"]
    forms = [(shuffled(rows, rng), in_zone), (local[::-1], in_zone), (bare, in_zone), (bare[::-1], in_zone)]
    for logged, settings in forms + [(bare, [])] * (change.month > 3):
        log, _ = read(logged, settings=settings)
        assert log.texts["slab_id"] == [row["slab_id"] for row in rows]
        assert gaps_before(log).tolist() == gaps_s
    assert ("in which of the two hours" in read(by_time(bare), settings=in_zone)[1]) == (change.month > 3)


@seeded
def test_coils_of_one_minute_keep_their_order(gives, seed):
    rng = random.Random(seed)
    rows = to_the_minute(rolled(rng, 3, pace_s=45))
    assert gives(rows, rows) == ""
    assert "newest first" in gives(rows[::-1], rows, **any_columns(rng))
    assert "fits their widths" in gives(by_time(rows, reverse=True), rows)
    assert "fits their widths" in gives(by_time(rows[::-1]), rows)


def test_coils_of_one_minute_in_no_order_are_named(read):
    rng = random.Random(0)
    assert "theirs is not known" in read(shuffled(to_the_minute(rolled(rng, 2, pace_s=45)), rng))[1]


@seeded
def test_exports_that_overlap(gives, seed):
    rng = random.Random(seed)
    for rows in (rolled(rng), to_the_minute(rolled(rng))):
        first = rng.randrange(20, len(rows) - 80)
        earlier, later = rows[: first + rng.randint(12, 60)], rows[first:]
        for logged in (earlier + later, later + earlier, earlier[::-1] + later[::-1], by_time(earlier + later)):
            assert "repeats another" in gives(logged, rows, **any_columns(rng))


def test_twins_within_a_minute_are_two_coils(gives):
    rows = to_the_minute(rolled(random.Random(0), 2, pace_s=45))
    rows = [row | {"weight_t": 24, "width_mm": 1200} for row in rows]
    assert gives(rows, rows, ["slab_id"]) == ""


def test_a_later_export_corrects_a_row(gives):
    rows = rolled(random.Random(0), 5)
    assert "a later one has the same slab" in gives([*rows[:20], rows[20] | {"weight_t": 9}, *rows[15:]], rows)


def with_events(rows, events):
    return [
        row | {"Event": event, "rolled_at": row["rolled_at"] + timedelta(seconds=after_s)}
        for row in rows
        for event, after_s in events.items()
    ]


@seeded
def test_several_rows_a_coil(gives, seed):
    rng = random.Random(seed)
    rows = rolled(rng, 12)
    for events in ({"start": 0, "end": 90}, {"Ende": 500, "Beginn": 0}, {"charged": -9000, "rolled": 0, "coiled": 80}):
        logged = rng.choice((list, by_time))(with_events(rows, events))
        assert "more than one row" in gives(logged, rows, **any_columns(rng))
    assert "only the first" in gives(with_events(rows, {"A": 0, "B": 90}), rows, **any_columns(rng))
    assert "only the last" in gives(with_events(rows, {"A": -9000, "B": 0}), rows)


def test_a_slab_that_is_only_charged_is_not_rolled(gives):
    rows = rolled(random.Random(0), 12)
    logged = with_events(rows, {"charged": -9000, "rolled": 0})
    so_far = [row for row in logged if row["rolled_at"] <= rows[50]["rolled_at"]]
    gives(so_far, rows[:51], ["unit", *SIZES], layout=LOG_OF_PLAN)


def test_ids_that_are_not_those_of_slabs_are_named_and_all_count(gives):
    rows = [row | {"slab_id": f"H{at // 6}"} for at, row in enumerate(rolled(random.Random(0), 12))]
    assert "slab ids repeat" in gives(rows, rows)


def test_ids_that_come_again_weeks_later_are_other_slabs(gives):
    rows = rolled(random.Random(0), 5)
    rows += written(rows, lambda at: at + timedelta(weeks=3))
    assert gives(rows, rows) == ""


@seeded
def test_troubles_together(gives, seed):
    rng = random.Random(seed)
    rows = rolled(rng, 50)
    for spoil in (on_12_hours, lambda each: by_shift(each, 6)):
        logged = spoil(with_events(rows, {"start": 0, "end": 90}))
        gives((logged[:300] + logged[200:])[:: rng.choice((1, -1))], rows)


CLOCKS = (
    lambda at: f"{at.hour % 12 or 12}:{at:%M:%S} {'AP'[at.hour // 12]}M",
    lambda at: f"{at:%H%M%S}",
    lambda at: int(f"{at:%H%M%S}"),
    lambda at: f"{at:%H.%M.%S}",
    lambda at: f"1899-12-30 {at:%H:%M:%S}",
    lambda at: (at - datetime.combine(at, time())) / timedelta(days=1),
    lambda at: at,
)
HEADERS = (
    ("Date", "Time"),
    ("Production date", "Production time"),
    ("Start date", "Start time"),
    ("Rolling date", "Rolling time"),
    ("Walzdatum", "Uhrzeit"),
    ("生产日期", "生产时间"),
    ("Date", "Start time"),
    ("Shift date", "Time (hh:mm:ss)"),
)


@pytest.mark.parametrize("headers", HEADERS)
def test_a_date_and_a_time_in_two_columns(gives, headers):
    rng = random.Random(HEADERS.index(headers))
    rows = rolled(rng, 26, pace_s=1200)
    for form in CLOCKS:
        gives(in_two_columns(rows, headers, form), rows, **any_columns(rng))
    gives(in_two_columns(rows, headers, lambda at: int(f"{at:%H%M}")), to_the_minute(rows))


def test_hours_that_are_counted_on_past_midnight(gives):
    rows = rolled(random.Random(0), 30)
    logged = in_two_columns(by_shift(rows, 6), form=lambda at: f"{at.hour + 24 * (at.hour < 6)}:{at:%M:%S}")
    assert "shift" not in gives(logged, rows)


def test_a_bare_date_is_midnight_only_at_midnight(gives):
    rows = rolled(random.Random(0), 20, MONDAY)
    logged = [row | {"rolled_at": MONDAY.date()} if at in (0, 90) else row for at, row in enumerate(rows)]
    assert "rolled_at has no time of day" in gives(logged, rows[:90] + rows[91:])


def test_a_time_under_another_header_is_read_once_it_is_named(read, gives):
    rows = rolled(random.Random(0), 5)
    logged = in_two_columns(rows, ("Date", "Coiler time"))
    with pytest.raises(InputError, match='put time_of_day = "Coiler time"'):
        read(logged)
    gives(logged, rows, settings=["columns.log.time_of_day=Coiler time"])


@pytest.mark.parametrize(
    ("headers", "form", "cause"),
    [
        (("Date", "Time"), lambda _: "early", 'cell B2: "early"'),
        (("Rolling date", "Rolling time"), lambda at: f"00:01:{at:%S}", "lacks the coils' times of day"),
        (("Remark", "Start time"), datetime.time, "has only times of day"),
    ],
)
def test_a_log_without_its_times_is_refused_for_the_true_cause(read, headers, form, cause):
    with pytest.raises(InputError, match=cause):
        read(in_two_columns(rolled(random.Random(0), 5), headers, form))
