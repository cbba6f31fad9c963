"""What can befall a nightly run, on real processes. The last good plan must survive it all."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.builders import order, slab, write_records

pytestmark = pytest.mark.skipif(os.name == "nt", reason="uses POSIX signals and limits")
ENDLESS = "--generations", "100000000"


@pytest.fixture
def night(run, tiny, tmp_path):
    """Starts `solve` over a good plan, as a process in which `before` has run first."""
    run("solve", *tiny, "--generations", "5")

    @contextmanager
    def start(*options, before="", files=tiny, **how):
        script = f"import os, signal, resource\n{before}\nfrom slabplan.cli.main import main\nmain()"
        command = [sys.executable, "-c", script, "solve", *files, "-o", tmp_path / "plan.xlsx", *options]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        with subprocess.Popen(command, cwd=Path(__file__).parents[2], **pipes, **how) as process:
            try:
                yield process
            finally:
                process.kill()

    start.good = (tmp_path / "plan.xlsx").read_bytes()
    return start


def until_searching(process):
    assert any("Searching" in line for line in process.stdout)


def finished(process):
    printed = process.stdout.read()
    assert "Traceback" not in printed
    return process.wait(), printed


@pytest.mark.parametrize("dying_in", ["fsync", "replace"])
def test_kill_9_during_the_write(night, run, tiny, tmp_path, dying_in):
    # The first fsync is that of the test write before the search.
    die = f"""
real, calls = os.{dying_in}, []
def dying(*arguments):
    calls.append(1)
    if len(calls) == {2 if dying_in == "fsync" else 1}:
        os.kill(os.getpid(), signal.SIGKILL)
    return real(*arguments)
import slabplan.cli.app
os.{dying_in} = dying
"""
    with night("--generations", "5", before=die) as process:
        assert finished(process)[0] == -signal.SIGKILL
    assert (tmp_path / "plan.xlsx").read_bytes() == night.good
    assert list(tmp_path.glob(".*.writing"))
    run("solve", *tiny, "--generations", "5")
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("room", [0, 5000])
def test_a_disk_with_too_little_room(night, tmp_path, room):
    limit = f"resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    with night("--generations", "5", "--json", tmp_path / "plan.json", before=limit) as process:
        code, printed = finished(process)
    assert (code, "cannot be written" in printed) == (1, True)
    assert (tmp_path / "plan.xlsx").read_bytes() == night.good
    assert not [*tmp_path.glob(".*"), *tmp_path.glob("plan.json")]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_under_the_json_leaves_the_workbook_alone(night, tmp_path):
    with night("--generations", "5", "--json", "/dev/full") as process:
        code, printed = finished(process)
    assert (code, "No space left" in printed) == (1, True)
    assert (tmp_path / "plan.xlsx").read_bytes() == night.good


@pytest.mark.parametrize(
    ("number", "method"), [(signal.SIGTERM, "hybrid"), (signal.SIGINT, "hybrid"), (signal.SIGTERM, "ide")]
)
def test_a_signal_during_the_search_writes_the_best_plan_so_far(night, run, tiny, tmp_path, number, method):
    with night(*ENDLESS, "--method", method) as process:
        until_searching(process)
        process.send_signal(number)
        code, printed = finished(process)
    assert (code, "told to stop" in printed) == (0, True)
    assert (tmp_path / "plan.previous.xlsx").read_bytes() == night.good
    run("check", *tiny, "plan.xlsx")


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_before_there_is_a_plan_writes_nothing(night, tiny, tmp_path, number, code):
    os.mkfifo(tmp_path / "slow.csv")
    with night(*ENDLESS, files=(tmp_path / "slow.csv", tiny[1])) as process, (tmp_path / "slow.csv").open("wb"):
        process.send_signal(number)
        assert finished(process)[0] == code
    assert (tmp_path / "plan.xlsx").read_bytes() == night.good


def test_a_second_run_exits_5_and_a_killed_one_blocks_nothing(night, run, tiny, tmp_path):
    with night(*ENDLESS) as first:
        until_searching(first)
        with night("--generations", "5") as second:
            assert finished(second)[0] == 5
    assert (tmp_path / "plan.xlsx").read_bytes() == night.good
    run("solve", *tiny, "--generations", "5")


@pytest.mark.parametrize("environment", [{}, {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}])
def test_an_empty_environment_gets_plain_timestamped_lines(night, tmp_path, environment):
    orders = write_records(tmp_path / "o.csv", [order("O", quantity_t=49), order("合同", grade="Ü")])
    slabs = write_records(tmp_path / "s.csv", [slab("S1"), slab("S2")])
    compiled = {key: value for key, value in os.environ.items() if key == "SLABPLAN_CACHE_DIR"}
    with night("--generations", "5", files=(orders, slabs), env=environment | compiled, errors="replace") as process:
        code, printed = finished(process)
    assert code == 0
    assert all(re.match(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d [^\x1b\r]*$", line) for line in printed.splitlines())
    assert (tmp_path / "plan.previous.xlsx").read_bytes() == night.good
