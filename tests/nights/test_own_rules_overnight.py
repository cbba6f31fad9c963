"""A mill's own rules, across the night."""

import pytest

from tests.builders import order, slab


def own_columns(night, **by_name):
    for name in (*night.orders, *night.slabs):
        column = "surface" if name in night.orders else "mark"
        night.change(name, carried={column: by_name.get(name, "plain")})


@pytest.mark.parametrize("first", [{"surface": "rough"}, {"slab.mark": "rough"}])
def test_coils_on_the_rolls_count_after_their_rows_are_gone(night, first):
    night.settings["rules"] = [{"name": "Gap", "kind": "apart", "first": first, "then": {"surface": "exposed"}}]
    own_columns(night, A="rough", S00="rough")
    night.plan()
    night.roll(*range(11))
    night.orders = {"B": night.orders["B"], "C": order("C", width_mm=1200, carried={"surface": "exposed"})}
    night.slabs["N"] = slab("N", carried={"mark": "plain"})
    for _ in range(2):  # the second night has them from the sheet On the rolls
        night.replan(after_s=1100)
        assert [row["unit"] for row in night.json["schedule"] if row["order_id"] == "C"] == [2]
        assert len(night.opening) == 11


def test_a_batch_that_has_begun_stays_frozen_until_it_is_whole(night):
    night.settings["rules"] = [{"name": "Batches", "kind": "run", "same": "order_id", "min": 10}]
    night.plan()
    night.roll(*range(7))
    night.replan(after_s=700)
    assert night.slab_ids == [f"S{number:02}" for number in range(7, 20)]
    assert {row["unit"] for row in night.json["schedule"]} == {1}


def test_a_column_that_the_earlier_plan_lacks_is_named(night):
    night.plan()
    night.roll(0, 1)
    own_columns(night)
    night.settings["rules"] = [{"name": "Marks", "kind": "run", "same": "slab.mark", "max": 50}]
    night.replan(after_s=200)
    assert "does not give slab.mark for all the coils that are on the rolls" in night.printed
