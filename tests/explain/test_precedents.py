import random
from datetime import timedelta

import numpy as np
import pytest

from slabplan.model.plan import Strip
from slabplan.model.precedent.record import Precedents
from slabplan.model.precedent.rolled import Rolled
from tests.builders import START, at, order, sheet_rows, slab, write_csv, write_records
from tests.calibrate.logs import with_standstill, write_log


def drawn_units(rng, units):
    def strip():
        sizes = rng.choice([1100, 1250, 1400, 1600]), rng.choice([2, 2.5, 3, 4, 6]), rng.choice([1, 2, 2, 5])
        return Strip("S", "O", rng.choice("AB"), *sizes, rng.uniform(0.5, 1.5), hot=False)

    return [[strip() for _ in range(rng.randint(1, 9))] for _ in range(units)]


def counts_of(units):
    for unit in units:
        for index, strip in enumerate(unit):
            traits = {"thin": -strip.gauge_mm, "hard": strip.hardness, "wide": strip.width_mm}
            fall_mm = unit[index - 1].gauge_mm - strip.gauge_mm if index else -99
            yield traits | {
                "early": -index,
                "late": sum(each.km for each in unit[: index + 1]),
                "fall in gauge": fall_mm,
            }


@pytest.mark.parametrize("seed", range(20))
def test_a_coil_has_a_precedent_if_one_in_the_log_is_as_daring_on_both_counts(seed):
    rng = random.Random(seed)
    log, plan = drawn_units(rng, 12), drawn_units(rng, 8)
    logged, rolled = list(counts_of(log)), Rolled.of_units(log)
    found = Precedents.of(rolled, [START] * len(rolled)).novelties(Rolled.of_units(plan))
    for feat, traits in (("early", "thin hard wide"), ("late", "thin hard wide"), ("fall in gauge", "thin")):
        wanted = {
            index
            for index, coil in enumerate(counts_of(plan))
            for trait in traits.split()
            if (feat != "fall in gauge" or coil[feat] > 0)
            and not any(each[trait] >= coil[trait] and each[feat] >= coil[feat] for each in logged)
        }
        names = {f"{trait}, {feat}" for trait in traits.split()}
        assert {each.at for each in found if each.kind != "opening" and each.measure.name in names} == wanted


def test_an_opening_needs_its_grade_and_sizes_within_the_range_of_the_logs():
    def unit(grade, width_mm, gauge_mm):
        return [Strip("S", "O", grade, width_mm, gauge_mm, 1, 1, hot=False)]

    log = Rolled.of_units([unit("A", 1200, 4), unit("B", 1300, 6), unit("C", 1500, 9)])
    precedents = Precedents.of(log, [at(hours=hour) for hour in range(3)], np.array([True, True, False]))
    plan = Rolled.of_units([unit("a", 1300, 5), unit("C", 1290, 6), unit("A", 1199, 7)])
    odd = [each for each in precedents.novelties(plan) if each.kind == "opening"]
    assert [(each.at, each.columns, each.nearest.grade) for each in odd] == [
        (1, ("grade",), "B"),
        (2, ("width_mm", "gauge_mm"), "A"),
    ]


@pytest.fixture
def case(tmp_path):
    """The mill has gone from 4 mm to 3 at pace, and from 5 mm to 3 only at a standstill. The plan does the second."""
    rows = [
        {"rolled_at": START + timedelta(minutes=2 * index), "unit": index // 4, "grade": "A", "weight_t": 25}
        | {"width_mm": 1250, "gauge_mm": gauge_mm}
        for index, gauge_mm in enumerate([4, 3, 3, 3, 5, 3, 3, 3])
    ]
    write_log(tmp_path / "log.csv", with_standstill(rows, before=5))
    write_log(tmp_path / "brisk.csv", rows)
    write_records(tmp_path / "orders.csv", [order("O5", gauge_mm=5), order("O3", gauge_mm=3)])
    write_records(tmp_path / "slabs.csv", [slab("S1"), slab("S2")])
    write_csv(tmp_path / "plan.csv", [["unit", "slab_id", "order_id"], [1, "S1", "O5"], [1, "S2", "O3"]])
    (tmp_path / "mill.toml").write_text("[transition]\ngauge_thinner = [[99, 1]]\n", encoding="utf-8")
    return "orders.csv", "slabs.csv"


def test_check_marks_a_step_with_the_nearest_that_the_mill_took_at_pace(run, case, tmp_path, read_json):
    printed = run("check", *case, "plan.csv", "--log", "log.csv", "-o", "plan.xlsx", "--json", "plan.json")
    (flag,), figures = read_json("plan.json")["no_precedent"], read_json("plan.json")["figures"]
    assert (flag["slab_id"], flag["kind"], flag["measure"]) == ("S2", "step", "thin, fall in gauge")
    assert "of 2 mm. For strip so thin, the mill's largest is a fall in gauge of 1 mm" in flag["text"]
    assert "2026-01-05 06:02" in flag["text"]
    assert [figures[f"no_precedent_{kind}"] for kind in ("coils", "steps", "openings")] == [0, 1, 0]
    assert [row["no_precedent"] for row in sheet_rows(tmp_path / "plan.xlsx", "Schedule")[1:]] == [None, flag["text"]]
    assert ("Steps with no precedent", 1) in [
        tuple(row.values()) for row in sheet_rows(tmp_path / "plan.xlsx", "Summary")
    ]
    assert "only 2 units" in printed
    assert "has a precedent" in run("check", *case, "plan.xlsx", "--log", "brisk.csv")
    run("check", *case, "plan.csv", "--json", "plain.json")
    assert read_json("plain.json")["figures"]["no_precedent_steps"] is None


@pytest.mark.parametrize("command", ["solve", "replan"])
def test_the_log_may_be_a_setting_and_then_never_costs_the_plan(run, case, tmp_path, read_json, command):
    (tmp_path / "mill").mkdir()
    (tmp_path / "mill/mill.toml").write_text("[input]\nlog = '..\\log.csv'\n", encoding="utf-8")
    line = command, *case, "--mill", "mill/mill.toml", "--generations", "1", "--json", "plan.json"
    run(*line)
    assert read_json("plan.json")["figures"]["no_precedent_coils"] is not None
    (tmp_path / "log.csv").unlink()
    assert "the log cannot be read" in run(*line)
    assert "there is no such file" in run(*line, "--log", "log.csv", code=3)
    log = write_csv(tmp_path / "ids.csv", [["slab_id", "rolled_at"]]) if command == "replan" else "brisk.csv"
    assert "would be overwritten" in run(command, *case, "--log", log, "--json", log, code=2)


def test_explain_tells_what_has_no_precedent(run, case, tmp_path):
    with (tmp_path / "mill.toml").open("a", encoding="utf-8") as mill:
        mill.write('[input]\nlog = "log.csv"\n')
    assert "No precedent for slab S2" in run("explain", *case, "plan.csv", "--order", "O3")


STARTERS = """
[grades]
CAST = { SOFT = 0 }
[[rules]]
name = "Soft first"
kind = "window"
coils = { grade = { not = ["SOFT"] } }
from_position = 2
cost = 100
evidence = "All did."
[[rules]]
name = "Width"
kind = "window"
coils = { width_mm = { not = { min = 1100, max = 1200 } } }
from_position = 2
cost = 100
"""


@pytest.mark.parametrize(("warmup_slabs", "words"), [(2, "Supply 2 warm-up slabs"), (0, "no usual starter for unit 1")])
def test_it_says_what_to_find_in_stock(run, case, tmp_path, read_json, warmup_slabs, words):
    with (tmp_path / "mill.toml").open("a", encoding="utf-8") as mill:
        mill.write(f"[warmup]\nmin_slabs = {warmup_slabs}\nmax_width_mm = 1240\n{STARTERS}")
    run("check", *case, "plan.csv", "--json", "plan.json")
    (concern,) = (each["text"] for each in read_json("plan.json")["attention"] if words in each["text"])
    assert "CAST, 1190 to 1450 mm wide, to roll as SOFT 1200 x 5 mm" in concern
