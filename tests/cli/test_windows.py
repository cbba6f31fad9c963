"""Where Windows differs. Most of it is imitated, so that it is tried everywhere; `.ci/windows` runs the rest."""

import ctypes
import os
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

from slabplan.desk.locks import locked
from slabplan.reports import saving
from slabplan.reports.windows_access import access_of
from slabplan.search import solver
from tests.builders import order, slab, write_records

windows_only = pytest.mark.skipif(os.name != "nt", reason="it needs Windows")


def started(*arguments, before="", **environment):
    script = f"{before}\nfrom slabplan.cli.main import main\nmain()"
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONIOENCODING"}
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, capture_output=True, env=inherited | environment, cwd=Path(__file__).parents[2])


@pytest.fixture
def two_plans(tmp_path):
    for name in ("plan.xlsx", "plan.previous.xlsx"):
        (tmp_path / name).write_bytes(b"PK\x03\x04 cut short")
    return tmp_path / "plan.xlsx"


def assert_called_locked(printed):
    assert "If it is open in Excel, close it" in printed
    assert "previous" not in printed


def test_a_plan_that_is_only_locked_is_not_given_up(run, tiny, two_plans, monkeypatch):
    open_file = Path.open

    def refuse(path, *arguments, **keywords):
        if path.name == two_plans.name:
            raise PermissionError(13, "Permission denied")
        return open_file(path, *arguments, **keywords)

    monkeypatch.setattr(Path, "open", refuse)
    assert_called_locked(run("replan", *tiny, code=3))


@windows_only
def test_nor_is_one_that_windows_itself_holds(run, tiny, two_plans):
    import _winapi

    held = _winapi.CreateFile(str(two_plans), _winapi.GENERIC_READ, 0, 0, _winapi.OPEN_EXISTING, 0, 0)
    try:
        assert_called_locked(run("replan", *tiny, code=3))
    finally:
        _winapi.CloseHandle(held)


@pytest.mark.parametrize(
    ("content", "mend"),
    [
        (b"PK\x03\x04 cut short", "open it and save it"),
        (b'{"format": 999}', "Upgrade slabplan"),
        ((Path(__file__).parents[1] / "inputs/files/password.xlsx").read_bytes(), "Save a copy without one"),
    ],
    ids=["damaged", "of a later release", "with a password"],
)
def test_the_plan_before_is_only_the_second_advice(run, tiny, two_plans, content, mend):
    two_plans.write_bytes(content)
    printed = run("check", *tiny, two_plans, code=3)
    assert printed.index(mend) < printed.index("plan.previous.xlsx: name that instead")


def test_a_redirected_log_is_utf8_whatever_the_code_page(tmp_path):
    orders = write_records(tmp_path / "o.csv", [order("O"), order("订单-2", grade="Łódź")])
    slabs = write_records(tmp_path / "s.csv", [slab("S")])
    ansi = "import sys\nfor stream in (sys.stdout, sys.stderr): stream.reconfigure(encoding='cp1252')"
    done = started("validate", orders, slabs, before=ansi)
    assert all(name in (done.stdout + done.stderr).decode() for name in ("订单-2", "Łódź"))


def test_a_chosen_encoding_is_kept_and_a_librarys_warning_is_a_line_of_the_log():
    warn = "import atexit, warnings; atexit.register(warnings.warn, 'Güte 订')"
    assert started("--version", before=warn, PYTHONIOENCODING="cp1252").stderr.strip() == b"Warning: G\xfcte \\u8ba2"


@pytest.mark.parametrize("command", ["solve", "replan", "check", "explain", "compare", "review", "learn", "backtest"])
def test_a_command_without_its_files_says_which_is_missing(run, command):
    assert "Missing argument" in run(command, code=2)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (ImportError("DLL load failed while importing _core: Module not found."), "Visual C++ Redistributable"),
        (OSError("Could not find/load shared object file 'llvmlite.dll' from"), "Visual C++ Redistributable"),
        (ImportError("No module named 'numba'"), "an internal fault"),
    ],
)
def test_a_missing_runtime_is_named(run, tiny, monkeypatch, error, words):
    monkeypatch.delenv("SLABPLAN_DEBUG")
    monkeypatch.setattr(solver, "method_named", Mock(side_effect=error))
    assert words in run("solve", *tiny, code=1)


def test_a_second_run_leaves_the_first_its_lock(run, tiny, tmp_path):
    with locked(tmp_path / "plan.xlsx"):
        for _ in range(2):
            run("solve", *tiny, "--method", "manual", code=5)
    assert not list(tmp_path.glob(".*"))


@windows_only
def test_a_plan_that_windows_holds_open_stays_and_the_new_one_is_saved_beside_it(two_plans, monkeypatch):
    monkeypatch.setattr(saving.time, "sleep", lambda _seconds: None)
    with two_plans.open("rb"), pytest.raises(saving.OutputError, match="may be open in Excel"):
        saving.save({two_plans: b"new"})
    assert two_plans.read_bytes().startswith(b"PK")
    assert [path.read_bytes() for path in two_plans.parent.glob("plan.2*.xlsx")] == [b"new"]


@windows_only
def test_a_replaced_plan_keeps_its_access_list(two_plans):
    windows, descriptor, usual = ctypes.WinDLL("advapi32"), ctypes.c_void_p(), access_of(two_plans)
    for_everyone = "D:P(A;;FA;;;WD)"
    assert windows.ConvertStringSecurityDescriptorToSecurityDescriptorW(for_everyone, 1, ctypes.byref(descriptor), None)
    assert windows.SetFileSecurityW(str(two_plans), 4, descriptor)
    chosen = access_of(two_plans)
    saving.save({two_plans: b"new"})
    entries = slice(20, None)  # after the header, whose flags Windows may add to
    assert access_of(two_plans)[entries] == access_of(saving.backup_of(two_plans))[entries] == chosen[entries]
    assert chosen[entries] != usual[entries]
