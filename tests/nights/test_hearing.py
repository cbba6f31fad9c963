"""What the log, the yard list and the balances tell, alone and against each other. A coil takes 100 s."""

from datetime import timedelta

import pytest

from tests.builders import at, ids, order, sheet_rows, slab

FILES = "orders.csv", "slabs.csv"
WHOLE_LOG = "rolled_at unit slab_id order_id weight_t grade width_mm gauge_mm"
either_way = pytest.mark.parametrize("columns", [None, "slab_id rolled_at", WHOLE_LOG])


def told(night, columns):
    return night.logged(columns) if columns else ()


def balances(night):
    return {each["order_id"]: each["quantity_t"] for each in night.json["orders"]}


def with_spare_slabs(night):
    night.slabs |= {f"N{number}": slab(f"N{number}") for number in range(6)}


@either_way
def test_coils_that_are_not_booked_yet_are_not_made_twice(night, columns):
    with_spare_slabs(night)
    night.plan()
    night.roll(*range(8))
    night.roll(*range(8, 12), is_booked=False)
    for _ in range(2):  # the second run has the same exports
        night.replan(1200, *told(night, columns))
        assert (night.slab_ids, balances(night)) == (ids(*range(12, 20)), {"B": 196})
        assert "not fallen by the last 4 coils" in night.printed
    for plan in ("plan.xlsx", "plan.json"):
        night.run("check", *FILES, plan, "--json", "checked.json")
        assert night.read_json("checked.json")["cost"] == night.json["cost"]

    night.change("A", quantity_t=0)
    night.change("B", quantity_t=196)
    night.roll(12)
    night.replan(1300, *told(night, columns))
    assert (balances(night), night.json["not_yet_booked"]) == ({"B": 171.5}, [])


@either_way
def test_slabs_that_an_older_yard_list_still_has_are_rolled(night, columns):
    night.plan()
    night.roll(*range(7))
    night.roll(*range(7, 12), leaves_yard=False)
    for _ in range(2):
        night.replan(1200, *told(night, columns))
        assert (night.opening, night.slab_ids) == (ids(*range(12)), ids(*range(12, 20)))
        assert "these count as rolled" in night.printed
        assert "out of the furnace" not in night.printed
    night.run("check", *FILES, "plan.xlsx", "--json", "checked.json")
    assert night.read_json("checked.json")["cost"] == night.json["cost"]


@pytest.mark.parametrize("left_t", [0, 147, None])
def test_an_order_that_is_cut_or_cancelled_was_not_rolled(night, left_t):
    night.orders["C"] = order("C", quantity_t=245)
    night.plan()
    night.roll(0, 1)
    night.change("A", quantity_t=left_t or 0)
    if left_t is None:
        del night.orders["A"]
    night.replan(200)
    assert (night.opening, night.slab_ids[:6]) == (ids(0, 1), ids(*range(2, 8)))


@either_way
def test_an_earlier_coil_that_never_came_off_is_made_again(night, columns):
    with_spare_slabs(night)
    night.plan()
    night.roll(0, is_booked=False)
    night.roll(*range(1, 12))
    night.replan(1200, *told(night, columns))
    assert [order_id for _, order_id in night.coils].count("A") == 1
    assert "count as rejected" in night.printed


@either_way
@pytest.mark.parametrize(
    ("rolled", "on_rolls", "following"),
    [
        ([*range(5), 10, 11, 12], [10, 11, 12], [13, 14, 5, 6, 7, 8, 9, 15]),
        ([*range(5), 10], [10], [11, 12, 13, 14, 5]),
        ([*range(5), *range(10, 15), 5], [5], [6, 7, 8, 9, 15]),
        ([*range(5), *range(10, 15)], [], [5, 6, 7, 8, 9, 15]),
        ([5, 6, 7], [5, 6, 7], [8, 9, 0, 1]),
    ],
)
def test_a_unit_that_was_passed_over_follows(night, columns, rolled, on_rolls, following):
    night.in_units_of(5)
    night.settings["replan"]["change_cost"] = 1000
    night.plan()
    night.roll(*rolled)
    night.replan(3600, *told(night, columns))
    assert (night.opening, night.slab_ids[: len(following)]) == (ids(*on_rolls), ids(*following))
    assert night.names[night.slab_ids[0]] == (f"U{1 + following[0] // 5}", 1 + following[0] % 5)
    assert not [word for word in ("skipped", "vanished") if word in night.printed]


@either_way
@pytest.mark.parametrize("kept", [range(15), range(10), range(13), range(2, 20, 2)])
def test_an_export_that_is_cut_short_is_still_refused(night, columns, kept):
    night.in_units_of(5)
    night.plan()
    night.roll(0, 1)
    night.slabs = {slab_id: each for slab_id, each in night.slabs.items() if slab_id in ids(*kept)}
    night.replan(200, *told(night, columns), code=3)
    assert "cut short" in night.printed


def test_whole_units_that_are_gone_with_time_to_spare_are_refused_if_later_coils_are_booked(night):
    night.rows = [[1 if number < 15 else 2, *row[1:]] for number, row in enumerate(night.rows)]
    night.plan()
    night.roll(0, 1)
    night.slabs = {slab_id: each for slab_id, each in night.slabs.items() if slab_id < "S15"}
    night.replan(7200, code=3)
    assert "cut short" in night.printed


@pytest.mark.parametrize("header", ["planned_id", "Planned slab no", "Former piece"])
def test_a_slab_that_has_been_cast_keeps_its_place_and_its_note(night, header):
    night.plan()
    night.edit(lambda rows: rows[4].update(note="call first"))
    night.roll(0)
    real_ids = {slab_id: f"C{slab_id}" for slab_id in ids(3, 4, *range(12, 20))}
    for slab_id, each in night.slabs.items():
        planned_id = slab_id if slab_id in real_ids else None
        own = {"planned_id": planned_id} if header == "planned_id" else {"carried": {header: planned_id}}
        night.slabs[slab_id] = each.model_copy(update={"slab_id": real_ids.get(slab_id, slab_id)} | own)
    night.export()
    path = night.folder / "slabs.csv"
    if header != "planned_id":
        path.write_text(path.read_text("utf-8").replace("planned_id", "spare"), "utf-8")
    night.replan(100, export=False)
    assert night.slab_ids == [real_ids.get(each, each) for each in ids(*range(1, 20))]
    assert (night.json["figures"]["changed"], night.json["schedule"][3]["note"]) == (0, "call first")


def test_slabs_that_were_cast_and_rolled_since_are_found_in_the_log_by_their_turn(night):
    night.plan()
    night.roll(*range(9))
    for row in night.log[3:]:
        row["slab_id"] = f"C{row['slab_id']}"
    night.replan(900, *night.logged())
    assert (len(night.opening), night.frozen[0]) == (9, "S09")
    assert "vanished" not in night.printed


def go_own_way(night):
    night.plan()
    night.rows = [[7, slab_id, "A" if at < 10 else "B"] for at, slab_id in enumerate(ids(13, 4, 17, 9, 2, 11, 19, 6))]
    night.roll(*range(8))


@pytest.mark.parametrize("columns", [WHOLE_LOG, "rolled_at slab_id order_id"])
def test_a_trial_run_goes_on_from_the_mills_own_unit_with_nothing_frozen(night, columns):
    go_own_way(night)
    night.replan(800, *night.logged(columns))
    assert (night.opening, night.frozen) == ([row["slab_id"] for row in night.log], [])
    assert {strip["order_id"] for strip in night.json["opening"]} == {"A"}
    assert night.names[night.slab_ids[0]] == ("U2", 9)
    assert "not following the earlier plan, so nothing is frozen" in night.printed
    night.run("check", *FILES, "plan.xlsx")


def test_a_trial_run_changes_the_rolls_if_the_log_does_not_say_what_they_rolled(night):
    go_own_way(night)
    night.replan(800, *night.logged())
    assert (night.opening, night.json["schedule"][0]["start"]) == ([], at(seconds=1700).isoformat())
    assert "as the log lacks the width" in night.printed


def test_without_a_log_a_trial_run_is_told_its_true_cause_and_a_way_on(night):
    go_own_way(night)
    night.replan(800, code=3)
    assert "has not followed this plan" in night.printed
    assert "cut short" not in night.printed
    night.replan(800, "--new-rolls")
    assert (night.opening, night.frozen, len(night.coils)) == ([], [], 12)


@either_way
def test_after_an_unplanned_roll_change_the_furnace_stays_and_the_unit_is_a_new_one(night, columns):
    night.plan()
    night.roll(0, 1, 2)
    night.replan(300, "--new-rolls", *told(night, columns))
    assert (night.opening, night.frozen, night.names["S03"]) == ([], ids(*range(3, 9)), ("U2", 4))


def test_the_log_shows_a_roll_change_within_a_planned_unit(night):
    night.plan()
    night.roll(0, 1, 2)
    night.rows[3][0] = night.rows[4][0] = 2
    night.roll(3, 4)
    night.replan(1400, *night.logged(WHOLE_LOG))
    assert (night.opening, night.frozen[0]) == (ids(3, 4), "S05")


@pytest.mark.parametrize("columns", ["slab_id rolled_at", WHOLE_LOG])
@pytest.mark.parametrize("reaches_back", [True, False])
def test_the_rolls_remember_earlier_nights_however_far_the_log_reaches(night, columns, reaches_back):
    old = {"unit": 0, "order_id": "Z", "weight_t": 25, "grade": "A", "width_mm": 1000, "gauge_mm": 3}
    night.plan()
    for first in (0, 3, 6):
        night.roll(*range(first, first + 3))
        whole = night.log
        before = [old | {"slab_id": f"X{n}", "rolled_at": at(seconds=100 * n - 1500)} for n in range(5)]
        night.log = [*before, *whole] if reaches_back else whole[first:]
        night.replan(100 * first + 300, *night.logged(columns))
        night.log = whole
        assert (night.opening, night.names[night.slab_ids[0]]) == (ids(*range(first + 3)), ("U1", first + 4))
        assert "Warning" not in night.printed


def test_a_slab_in_neither_the_log_nor_the_yard_has_vanished(night):
    night.plan()
    night.roll(0, 1)
    del night.slabs["S02"]
    night.replan(300, *night.logged())
    assert (night.opening, night.slab_ids[0]) == (ids(0, 1), "S03")
    assert "vanished" in night.printed


def test_a_log_that_is_older_than_the_yard_list_is_made_up_from_that(night):
    night.plan()
    night.roll(*range(9))
    del night.log[3:]
    night.replan(900, *night.logged())
    assert night.opening == ids(*range(9))
    assert "the log is older than the slabs file" in night.printed


def test_a_faulty_size_in_the_log_does_not_unroll_its_slab(night):
    night.plan()
    night.roll(0, 1, 2, leaves_yard=False)
    night.log[2]["weight_t"] = "cobble"
    night.replan(300, *night.logged(WHOLE_LOG))
    assert night.opening == ids(0, 1, 2)


def test_a_mill_that_has_stood_has_an_empty_log(night):
    night.plan()
    night.replan(3 * 3600, *night.logged())
    assert night.frozen == ids(*range(6))
    assert "the log has no coil since" in night.printed


def test_warm_up_slabs_from_stock_are_no_departure(night):
    night.settings["warmup"] = {"min_slabs": 2, "min_gauge_mm": 5}
    night.plan()
    night.roll(0, 1, 2)
    stock = [
        night.log[0] | {"slab_id": f"W{n}", "order_id": "stock", "rolled_at": at(seconds=100 * n)} for n in range(2)
    ]
    night.log = stock + [row | {"rolled_at": row["rolled_at"] + timedelta(seconds=200)} for row in night.log]
    night.replan(500, *night.logged(WHOLE_LOG))
    assert (night.opening, night.frozen[0], night.json["review"]["departures"]) == (ids(0, 1, 2), "S03", [])


def test_the_first_night_goes_on_from_the_logs_last_unit(night):
    night.roll(0, 1, 2, leaves_yard=False)
    night.replan(300, *night.logged(WHOLE_LOG))
    assert (night.opening, sorted(night.slab_ids), night.json["revision"]) == (ids(0, 1, 2), ids(*range(3, 20)), 1)


def test_with_a_log_slabs_that_are_gone_once_charged_are_in_the_furnace(night):
    night.settings["replan"]["gone_when"] = "charged"
    night.plan()
    night.roll(0, 1)
    night.roll(2, 3, 4, is_booked=False)
    del night.log[2:]
    night.replan(3600, *night.logged())
    assert (night.opening, night.json["schedule"][0]["start"]) == (ids(*range(5)), at(seconds=3900).isoformat())
    assert balances(night)["A"] == 122.5


def test_a_slab_that_comes_back_from_the_furnace_no_longer_counts_for_the_rolls(night):
    night.settings["replan"]["gone_when"] = "charged"
    night.plan()
    returned = night.slabs["S04"]
    night.roll(*range(4))
    night.roll(4, is_booked=False)
    night.replan(100)
    night.slabs["S04"] = returned
    night.replan(200)
    assert (night.opening, balances(night)["A"]) == (ids(*range(4)), 147)
    assert "S04" in night.slab_ids


def test_changes_has_no_row_for_a_rolled_slab_and_a_cause_in_every_row(night):
    with_spare_slabs(night)
    night.plan()
    night.roll(0, 1)
    night.change("S12", hold=True)
    night.replan(200)
    rows = sheet_rows("plan.xlsx", "Changes")
    assert [(row["slab_id"], row["cause"]) for row in rows[:1]] == [("S12", "it is on hold")]
    assert [row["cause"] for row in rows[1:]] == ["it makes up for slab S12: it is on hold"]


@pytest.mark.parametrize("drops_finished", [False, True])
def test_a_yard_list_may_lag_across_a_roll_change_within_an_order(night, drops_finished):
    night.in_units_of(8)
    night.plan()
    night.roll(*range(6))
    night.roll(*range(6, 12), leaves_yard=False)
    if drops_finished:
        del night.orders["A"]
    night.replan(2100)
    assert (night.opening, night.slab_ids[0]) == (ids(*range(8, 12)), "S12")


@pytest.mark.parametrize("is_booked", [True, False])
def test_a_log_that_begins_late_leaves_the_coils_before_it_to_the_balances(night, is_booked):
    night.plan()
    night.roll(*range(8), leaves_yard=False, is_booked=is_booked)
    night.roll(8, 9, 10, leaves_yard=False, is_booked=is_booked)
    del night.log[:8]
    night.replan(1100, *night.logged())
    assert (night.opening == ids(*range(11))) == is_booked
    assert ("the log begins only at" in night.printed) != is_booked


@either_way
def test_charged_slabs_wait_out_a_breakdown_however_often_the_night_is_run(night, columns):
    night.settings["replan"]["gone_when"] = "charged"
    night.plan()
    night.roll(0, 1)
    night.roll(*range(2, 8), is_booked=False)
    del night.log[2:]
    night.settings["plan"] = {"downtime": [[at(seconds=200), at(hours=5)]]}
    for _ in range(2):
        night.replan(200, *told(night, columns))
        assert (night.opening, balances(night)["A"]) == (ids(*range(8)), 49)
        assert night.json["schedule"][0]["start"] == at(hours=5, seconds=600).isoformat()


def test_only_slabs_that_were_charged_are_ordered_out_of_the_furnace(night):
    night.plan()
    night.roll(0)
    night.settings["plan"] = {"downtime": [[at(seconds=300), at(days=3)]]}
    night.replan(100)
    assert {each["text"].split()[2] for each in night.json["attention"] if "furnace:" in each["text"]} == {
        *ids(3, 4, 5, 6)
    }
    assert "runs out" not in night.printed


def test_the_plans_slabs_rolled_for_other_orders_are_the_mills_own_plan(night):
    night.plan()
    night.rows = [[1, slab_id, "B"] for slab_id in ids(*range(9))]
    night.roll(*range(9))
    night.replan(900, code=3)
    assert "has not followed this plan" in night.printed
