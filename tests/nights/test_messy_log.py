from datetime import timedelta

from tests.builders import write_csv


def test_a_replan_hears_a_messy_log_as_it_does_a_clean_one(night):
    night.plan()
    night.roll(*range(6))
    earlier = (night.folder / "plan.xlsx").read_bytes()
    night.replan(600, *night.logged())
    clean = night.opening, night.coils
    rows = [
        [row["slab_id"], event, row["rolled_at"].date(), f"{row['rolled_at'] + timedelta(seconds=after_s):%H%M%S}"]
        for row in night.log
        for event, after_s in (("start", 0), ("end", 70))
    ]
    write_csv(night.folder / "log.csv", [["Slab", "Event", "Date", "Time"], *(rows[:8] + rows[4:])[::-1]])
    (night.folder / "plan.xlsx").write_bytes(earlier)
    night.replan(600, "--log", "log.csv")
    assert (night.opening, night.coils) == clean
    assert night.opening == [row["slab_id"] for row in night.log]
