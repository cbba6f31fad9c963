import hashlib
import os
import subprocess
import sys
from datetime import datetime

import pytest

from slabplan.cli import solve
from slabplan.reports import saving
from tests.builders import order, sheet_rows, slab, write_csv, write_records, write_xlsx
from tests.known_cases import MADE_UP, best_cost
from tests.optional import needs_ortools

QUICK = "--generations", "40", "--threads", "1"


def test_solve_writes_a_plan_that_check_scores_the_same(run, tiny, read_json, tmp_path):
    printed = run("solve", *tiny, *QUICK, "--json", "solved.json")
    assert "mill.toml, over the defaults" in printed
    assert "Wrote plan.xlsx" in printed
    run("check", *tiny, "plan.xlsx", "--json", "checked.json")
    solved = read_json("solved.json")
    assert solved["cost"] == read_json("checked.json")["cost"]
    assert solved["cost"]["total"] == pytest.approx(best_cost("tiny-6"), abs=0.01)
    assert {"version", "seed", "generations", "evaluations"} <= solved["run"].keys()
    recorded = {row["setting"]: row["value"] for row in sheet_rows("plan.xlsx", "Settings")}
    assert recorded["inputs.slabs.sha256"] == hashlib.sha256(tiny[1].read_bytes()).hexdigest()
    assert not list(tmp_path.glob(".*"))


def test_the_start_is_the_options_then_the_workbooks_then_the_settings_then_now(run, tiny, read_json, tmp_path):
    def checked_start(plan, *options):
        write_csv(tmp_path / "empty.csv", [["unit", "slab_id", "order_id"]])
        run("check", *tiny, plan, "--json", "out.json", *options)
        return datetime.fromisoformat(read_json("out.json")["start"])

    run("solve", *tiny, *QUICK, "--start", "2026-01-05 06:02")
    assert checked_start("plan.xlsx") == datetime(2026, 1, 5, 6, 2)
    assert checked_start("empty.csv", "--start", "6.1.2026") == datetime(2026, 1, 6)
    assert checked_start("empty.csv") == datetime(2026, 1, 5, 6)
    (tmp_path / "mill.toml").unlink()
    before = datetime.now().replace(second=0, microsecond=0)
    assert before <= checked_start("empty.csv") <= datetime.now()


def test_check_marks_each_breach_on_its_row(run):
    folder = MADE_UP / "rules-edge"
    run("check", folder / "orders.xlsx", folder / "slabs.xlsx", folder / "broken-plan.csv", "-o", "out.xlsx", code=4)
    marked = {(row["unit"], row["slab_id"]): row["violations"] for row in sheet_rows("out.xlsx", "Schedule")}
    assert "slab_twice: it is already in unit 1, position 2" in marked[2, "S2"]
    assert marked[1, "S1"] is None


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[1, "S1", "O1"], [2, "S2", "O1"], [2, "S3", "O1"], [1, "S4", "O1"]], "cell B5: the unit is in two places"),
        ([[1, "S99", "O1"]], 'cell B2: the slab is not in the slabs file: "S99"'),
        ([[1, "S1", "O9"]], "cell C2: the order is not in the orders file"),
        ([[1.5, "S1", "O1"]], "not a whole number"),
        ([["", "S1", "O1"]], "cell A2: unit is blank"),
    ],
)
def test_a_faulty_plan_is_bad_input(run, tiny, tmp_path, rows, words):
    write_csv(tmp_path / "mine.csv", [["unit", "slab_id", "order_id"], *rows])
    assert words in run("check", *tiny, "mine.csv", code=3)


def test_a_mapping_for_the_planners_plans_does_not_bar_our_own(run, tiny, tmp_path):
    with (tmp_path / "mill.toml").open("a", encoding="utf-8") as settings:
        settings.write('\n[columns.plan]\nunit = "Campaign"\n')
    run("solve", *tiny, *QUICK)
    rows = [[row["unit"], row["slab_id"], row["order_id"]] for row in sheet_rows("plan.xlsx", "Schedule")]
    write_csv(tmp_path / "theirs.csv", [["Campaign", "Slab No.", "Order No"], *rows])
    write_csv(tmp_path / "counted.csv", [["unit", "slab_id", "order_id", "Line No"], *([*row, 1] for row in rows)])
    assert len({run("check", *tiny, plan) for plan in ("plan.xlsx", "theirs.csv", "counted.csv")}) == 1


def test_bad_input_touches_no_output(run, tiny, tmp_path):
    (tmp_path / "plan.xlsx").write_bytes(b"yesterday")
    write_xlsx(
        tiny[1], Yard=[["slab_id", "grade", "width_mm", "thickness_mm", "weight_t"], ["S", "A", "wide", 230, 25]]
    )
    assert 'slabs.xlsx, sheet Yard, cell C2: width_mm is not a number: "wide". Write' in run("solve", *tiny, code=3)
    assert (tmp_path / "plan.xlsx").read_bytes() == b"yesterday"


def test_an_empty_best_plan_says_why_and_writes_nothing(run, tmp_path):
    files = write_records(tmp_path / "o.csv", [order("O", grade="B")]), write_records(tmp_path / "s.csv", [slab("S")])
    assert "Order O: No slab fits" in run("solve", *files, *QUICK, "--json", "out.json", code=6)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["o.csv", "s.csv"]


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        (["-o", "orders.xlsx"], 2, "is the orders file"),
        (["--json", "mill.toml"], 2, "is the settings file"),
        (["--from", "best-plan.csv", "--json", "best-plan.csv"], 2, "is the plan file"),
        (["--json", "plan.xlsx"], 2, "for both"),
        (["-o", "plan.csv"], 2, "must end in .xlsx"),
        (["-o", "nowhere/plan.xlsx"], 1, "there is no folder nowhere"),
        (["--json", "."], 1, "it is a folder"),
        (["--start", "soon"], 2, '"soon" is not a date'),
        (["--keep-units", "1"], 2, "needs --from"),
        (["--mill", "other.toml"], 3, "no such file"),
    ],
)
def test_what_cannot_work_is_refused_before_the_search(run, tiny, options, code, words):
    printed = run("solve", *tiny, *QUICK, *options, code=code)
    assert words in printed
    assert "Searching" not in printed


def test_a_stale_export_is_refused(run, tiny):
    os.utime(tiny[1], (0, tiny[1].stat().st_mtime - 7 * 3600))
    assert "slabs.xlsx: the file is stale" in run("solve", *tiny, *QUICK, "--max-age-h", "6", code=3)
    run("solve", *tiny, *QUICK, "--max-age-h", "8")


def test_the_previous_plan_is_kept_and_the_name_may_hold_the_date(run, tiny, tmp_path):
    (tmp_path / "plan-2026-01-05.xlsx").write_bytes(b"yesterday")
    run("solve", *tiny, *QUICK, "-o", "plan-{date}.xlsx", "--json", "new.json")
    assert (tmp_path / "plan-2026-01-05.previous.xlsx").read_bytes() == b"yesterday"
    assert (tmp_path / "new.json").stat().st_mode == (tmp_path / "mill.toml").stat().st_mode


@pytest.mark.parametrize("sign", ["owner file", "refusal"])
def test_a_plan_that_is_open_in_excel_is_saved_under_another_name(run, tiny, tmp_path, monkeypatch, sign):
    (tmp_path / "plan.xlsx").write_bytes(b"open")
    if sign == "owner file" and os.name != "nt":
        (tmp_path / "~$plan.xlsx").touch()
    else:  # as Windows does
        replace = saving.Path.replace

        def refuse(path, target):
            if target.name == "plan.xlsx":
                raise PermissionError(13, "Access is denied")
            return replace(path, target)

        monkeypatch.setattr(saving.Path, "replace", refuse)
    printed = run("solve", *tiny, *QUICK, code=1)
    (other,) = tmp_path.glob("plan.2*.xlsx")
    assert other.name in printed
    assert (tmp_path / "plan.xlsx").read_bytes() == b"open"
    run("check", *tiny, other)


def test_quiet_prints_only_warnings(run, tiny):
    lines = run("solve", *tiny, *QUICK, "--quiet", "--from", "plan.xlsx").splitlines()
    assert any("no such plan to start from" in line for line in lines)
    assert all(line[20:].startswith(("Warning: ", "  ")) for line in lines)


def test_explain_gives_the_long_answer(run, tmp_path, read_json):
    files = (
        write_records(tmp_path / "o.csv", [order("O", width_mm=1330)]),
        write_records(tmp_path / "s.csv", [slab("S")]),
    )
    files += (write_csv(tmp_path / "p.csv", [["unit", "slab_id", "order_id"]]),)
    for subject in (("--order", "O"), ("--slab", "S")):
        assert "raise allocation.max_width_spread_mm to 30" in run("explain", *files, *subject, "--json", "why.json")
        assert read_json("why.json")["remedies"][0]["value"] == 30
    assert "Did you mean O?" in run("explain", *files, "--order", "o", code=3)
    run("explain", *files, code=2)


@needs_ortools
def test_compare_sets_the_methods_beside_a_planners_plan(run, tiny, read_json):
    printed = run("compare", *tiny, "--plan", "best-plan.csv", *QUICK, "--json", "out.json")
    totals = {name: each["cost"]["total"] for name, each in read_json("out.json")["plans"].items()}
    assert list(totals) == ["your plan", "hybrid", "ide", "cde", "manual", "exact"]
    assert totals["exact"] == pytest.approx(totals["your plan"]) == pytest.approx(min(totals.values()))
    assert all(f"{total:,.2f}" in printed for total in totals.values())


@pytest.mark.parametrize("start", [[], ["--start", "2001-01-01"], ["--start", "2060-01-01"]])
def test_what_init_writes_can_be_planned_on_any_date(run, start):
    run("init")
    assert "no faults" in run("validate")
    assert "5 of 5 complete" in run("solve", "orders.xlsx", "slabs.xlsx", *QUICK, *start)


def test_init_never_overwrites(run, tmp_path):
    (tmp_path / "slabs.xlsx").write_bytes(b"mine")
    assert "never overwrites" in run("init", code=1)
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("slabs.xlsx", b"mine")]


def test_init_drafts_the_columns_and_grades_of_a_planners_files(run, tmp_path):
    write_csv(tmp_path / "o.csv", [["Auftrag", "Güte", "Breite", "Dicke", "Restmenge"], [1, "DD11", 1250, 4, 25]])
    write_csv(
        tmp_path / "s.csv",
        [["Bramme", "Güte", "Breite", "Dicke", "Gewicht [kg]", "Auftrag"], [7, "LC", 1300, 230, 25000, 1]],
    )
    assert "no slab fits the order, by the rule grade" in run("validate", "o.csv", "s.csv")
    run("init", "--orders", "o.csv", "--slabs", "s.csv")
    draft = (tmp_path / "mill.toml").read_text(encoding="utf-8")
    assert '"LC" = { "DD11" = 0 }  # CONFIRM' in draft
    assert 'weight_t = "Gewicht [kg]"' in draft
    assert "Warning" not in run("validate", "o.csv", "s.csv")


def test_validate_shows_how_it_read_and_groups_the_faults(run, tiny, tmp_path, read_json):
    rows = [[f"S{n}", "A", 1300, 230, "heavy", "x"] for n in range(300)]
    write_xlsx(tiny[1], Yard=[["Title"], ["Slab No.", "Grade", "Width", "Thickness", "Gewicht [kg]", "Bay"], *rows])
    printed = run("validate", "--json", "all.json", code=3)
    assert "sheet Yard, header in row 2" in printed
    assert ["E", "Gewicht", "[kg]", "weight_t", "kg"] in [line.split() for line in printed.splitlines()]
    assert "Carried into the workbook as they are: Bay" in printed
    assert "weight_t is not a number (300 times)" in printed
    assert len(printed.splitlines()) < 50
    assert sum(each["level"] == "fault" for each in read_json("all.json")["findings"]) == 300
    assert not (tmp_path / "plan.xlsx").exists()


def test_help_cuts_no_summary_short_wraps_no_example_and_gives_flags_no_value(run):
    assert " ".join(run("--help").split()).count(solve.command.__doc__) == 1
    lines = [line.strip() for line in run("solve", "--help").splitlines()]
    assert max(solve.EXAMPLES, key=len) in lines
    assert ["--quiet", "Print"] in [line.split()[:2] for line in lines]


@pytest.mark.parametrize(
    "arguments", [["--help"], ["validate", *(MADE_UP / "tiny-1" / name for name in ("orders.xlsx", "slabs.xlsx"))]]
)
def test_help_and_validate_do_not_import_numba(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "slabplan", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, cwd=MADE_UP.parents[1], check=True)
    assert "pydantic" in done.stderr
    assert "numba" not in done.stderr


def test_validate_says_the_calendar_back(run, tiny):
    printed = run(
        "validate",
        *tiny,
        "--set",
        'calendar.shifts={ a = "05:00", b = "06:10" }',
        "--set",
        "calendar.stops=Mon 06:30-06:35",
    )
    assert "Shifts: a 05:00-06:10, b 06:10-05:00." in printed
    assert "Mon 2026-01-05 06:30 to Mon 2026-01-05 06:35" in printed
