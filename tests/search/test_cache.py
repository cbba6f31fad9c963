import shutil
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

import slabplan.search.engine.worker  # noqa: F401  (it imports every kernel)
from slabplan.search.engine.compiler import cache, jit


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


@pytest.mark.parametrize("damage", [b"", b"machine cod", b"machine c0de"])
def test_a_damaged_cache_costs_one_compile(loads, tmp_path, damage):
    loads()
    next(tmp_path.rglob("*.o")).write_bytes(damage)
    assert [loads(), loads()] == [False, True]


def test_a_cache_that_cannot_be_written_costs_a_compile_each_time(loads, tmp_path):
    (tmp_path / "cache").write_bytes(b"a file, where the folder should be")
    assert [loads(), loads()] == [False, False]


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
