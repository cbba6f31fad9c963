"""What validate and init say of an outlook and the caster."""

import pytest

from tests.builders import at, order, slab, write_records

ORDERS = [order("A"), order("new grade", grade="B", due=at(hours=20)), order("too wide", width_mm=2200)]
WEEK = "plan.horizon_h=168", "plan.outlook_after_h=36", "caster.cost_per_t=5"


@pytest.fixture
def validate(run, read_json, tmp_path):
    files = write_records(tmp_path / "orders.csv", ORDERS), write_records(tmp_path / "slabs.csv", [slab("S1")])

    def with_settings(*settings):
        options = [text for each in (f"plan.start={at().isoformat()}", *settings) for text in ("--set", each)]
        output = run("validate", *files, *options, "--json", "found.json")
        document = read_json("found.json")
        return document | {"output": output, "warnings": [f for f in document["findings"] if f["level"] == "warning"]}

    return with_settings


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["caster.cost_per_t=5"], "only an outlook may roll"),
        ([*WEEK, "plan.horizon_h=36"], "ends before its outlook begins, so caster.cost_per_t does nothing"),
        ([*WEEK, "caster.lead_h=166"], "no new slab could be cast and heated"),
        ([*WEEK, "plan.outlook_after_h=2"], "among the slabs that are in the furnace"),
        ([*WEEK, "plan.outlook_after_h=12"], "within a day"),
    ],
)
def test_settings_that_cannot_be_meant_are_named(validate, settings, words):
    assert [
        words in each["kind"] for each in validate(*settings)["warnings"] if "no slab fits" not in each["kind"]
    ] == [True]


def test_only_an_order_that_the_caster_cannot_serve_is_warned_of(validate):
    def unfit(*settings):
        return [each["detail"].split(";")[0] for each in validate(*settings)["warnings"]]

    assert unfit(*WEEK) == ["too wide"]
    assert unfit(*WEEK[:2]) == unfit(*WEEK, "plan.due_dates=hard") == ["new grade", "too wide"]


def test_validate_says_when_the_outlook_and_the_casting_begin(validate):
    found = validate(*WEEK)
    assert found["outlook"] == {
        "start": at(hours=36).isoformat(),
        "end": at(hours=168).isoformat(),
        "cast_from": at(hours=51).isoformat(),
    }
    assert "From Wed 2026-01-07 09:00 it may roll slabs" in found["output"]
    assert validate()["outlook"] is None


@pytest.mark.parametrize(("year", "is_suggested"), [(2001, False), (2201, True)])
def test_init_suggests_an_outlook_for_a_book_that_reaches_further(run, tmp_path, year, is_suggested):
    orders = write_records(tmp_path / "orders.csv", [order("A", due=at().replace(year=year))])
    output = run("init", "draft", "--orders", orders, "--slabs", write_records(tmp_path / "slabs.csv", [slab("S1")]))
    assert ("plan.outlook_after_h" in output) == is_suggested
