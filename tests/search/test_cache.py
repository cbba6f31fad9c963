import os
import shutil
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

import slabplan.search.engine.worker  # noqa: F401  (it imports every kernel)
from slabplan.search.engine.compiler import cache, jit
from slabplan.search.engine.compiler.jit import Kernel, Reals
from slabplan.search.engine.state import ITEMS, SearchState


@pytest.fixture
def loads(tmp_path, monkeypatch):
    """Starts the search as a new process would, with a stand-in for the compiler. Says whether it was spared that."""
    monkeypatch.setenv("SLABPLAN_CACHE_DIR", str(tmp_path / "cache"))
    compile_once, linked = Mock(return_value=b"machine code"), []

    def start():
        notices, compiled_before = [], compile_once.call_count
        monkeypatch.setattr(cache, "_loaded", {})
        cache.prepare_kernels(notices.append)
        assert linked.pop() == b"machine code"
        assert len(notices) == compile_once.call_count - compiled_before
        return not notices

    monkeypatch.setattr(cache, "_compile", compile_once)
    monkeypatch.setattr(cache, "_link", linked.append)
    return start


def test_only_the_first_run_compiles_and_says_so(loads):
    assert [loads(), loads(), loads()] == [False, True, True]


@pytest.mark.skipif(os.name == "nt", reason="Python does not start there in an empty environment")
def test_an_empty_environment_has_a_cache_in_the_users_home():
    script = f"from {cache.__name__} import Path, _roots; print(next(_roots()).is_relative_to(Path.home()))"
    checkout = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", script], env={}, cwd=checkout, text=True) == "True\n"


@pytest.mark.parametrize("damage", [b"", b"machine cod", b"machine c0de"])
def test_a_damaged_cache_costs_one_compile(loads, tmp_path, damage):
    loads()
    next(tmp_path.rglob("*.o")).write_bytes(damage)
    assert [loads(), loads()] == [False, True]


def test_a_cache_that_cannot_be_written_costs_a_compile_each_time(loads, tmp_path):
    (tmp_path / "cache").write_bytes(b"a file, where the folder should be")
    assert [loads(), loads()] == [False, False]


def test_a_folder_that_refuses_is_asked_once(loads, tmp_path, monkeypatch):
    (tmp_path / "cache").mkdir()
    refuse = Mock(side_effect=[FileExistsError, PermissionError])  # the folder itself, and then one in it
    monkeypatch.setattr(os, "mkdir", refuse)
    monkeypatch.setattr(cache.tempfile, "_os", windows := Mock(wraps=os))
    windows.name = "nt"  # where `mkdtemp` would ask again
    assert not loads()
    assert refuse.call_count == 2


def test_on_windows_no_folder_is_made_private(loads, tmp_path, monkeypatch):
    monkeypatch.delenv("SLABPLAN_CACHE_DIR")
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    monkeypatch.delattr(os, "getuid", raising=False)
    monkeypatch.setattr(cache, "sys", Mock(platform="win32"))
    monkeypatch.setattr(os, "mkdir", mkdir := Mock(wraps=os.mkdir))
    assert [loads(), loads()] == [False, True]
    assert [call.args[1] == 0o700 for call in mkdir.call_args_list] == [False, False]


def doubled(state: SearchState, slot: int) -> float:
    return 2 * state.penalties[slot]


def write_doubled(state: SearchState, slot: int, out: Reals) -> None:
    out[0] = doubled(state, slot)


@pytest.mark.parametrize("failing", ["_compile", "_link"])
def test_plain_numba_takes_over_and_says_so(failing, tmp_path, monkeypatch):
    """With two kernels in place of the engine's, which `plain_numba.py` here tries."""
    from slabplan.search.engine.compiler import plain_numba

    monkeypatch.setenv("SLABPLAN_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(plain_numba, "KERNELS", [Kernel(doubled, "inline"), Kernel(write_doubled, "entry")])
    monkeypatch.setattr(plain_numba, "_compiled", {})
    monkeypatch.setattr(jit, "_make_handle", jit._make_handle)
    monkeypatch.setattr(jit, "_calls", {})
    monkeypatch.setattr(cache, "_loaded", {})
    monkeypatch.setattr(cache, "_compile", lambda: b"machine code")
    monkeypatch.setattr(cache, failing, Mock(side_effect=AttributeError("it has moved")))
    with pytest.warns(RuntimeWarning, match="it has moved.*plain numba") as warned:
        cache.prepare_kernels(print)
        cache.prepare_kernels(print)
    state, out = SearchState(*(np.zeros(2, item) for item in ITEMS.values())), np.zeros(1)
    handle = jit.handle_of(state)
    state.penalties[1] = 21
    jit._calls["slabplan_write_doubled"](handle, 1, out)
    assert (out[0], len(warned)) == (42, 1)


def test_a_change_to_any_of_the_engines_files_costs_a_compile(loads, tmp_path, monkeypatch):
    engine = shutil.copytree(cache._ENGINE, tmp_path / "engine")
    monkeypatch.setattr(cache, "_ENGINE", engine)
    loads()
    kernel_files = {
        Path(each.function.__code__.co_filename) for each in jit.KERNELS if "engine" in each.function.__module__
    }
    assert len({file.parent for file in kernel_files}) >= 4
    for file in kernel_files:
        copy = engine / file.relative_to(Path(cache.__file__).parents[1])
        copy.write_bytes(copy.read_bytes() + b"# changed")
        assert [loads(), loads()] == [False, True], file


def test_code_that_would_need_numba_to_run_is_refused():
    from slabplan.search.engine.compiler.library import _check_foreign_calls

    _check_foreign_calls("declare double @llvm.log.f64(double)")
    with pytest.raises(RuntimeError, match="NRT_Allocate"):
        _check_foreign_calls("declare noalias ptr @NRT_Allocate(i64)")


def test_a_run_with_a_cache_does_not_load_numba():
    script = (
        "import sys; from slabplan import solve; from slabplan.bench.generator import made_up_case;"
        "print(len(solve(made_up_case(9, 4, 0), generations=1).plan.coils) > 0, 'numba' in sys.modules)"
    )
    runs = [subprocess.run([sys.executable, "-c", script], capture_output=True, text=True) for _ in range(2)]
    assert runs[1].stdout.split() == ["True", "False"], runs[1].stderr
