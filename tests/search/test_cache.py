import shutil
from pathlib import Path

import pytest

import slabplan.search.engine.worker  # noqa: F401  (it imports every kernel)
from slabplan.search.engine.compiler import cache, jit


@pytest.fixture
def loads(tmp_path, monkeypatch):
    """Starts the search as a new process would, with a stand-in for the compiler. Says whether it had to compile."""
    monkeypatch.setenv("SLABPLAN_CACHE_DIR", str(tmp_path / "cache"))
    calls = []

    def compile_kernels(folder, *, cached):
        calls.append(cached)
        if folder and not cached:
            (folder / "kernel.nbc").write_bytes(b"machine code")

    def start():
        notices = []
        monkeypatch.setattr(cache, "_ready", False)
        cache.prepare_kernels(notices.append)
        assert bool(notices) != calls[-1]
        return calls[-1]

    monkeypatch.setattr(cache, "compile_kernels", compile_kernels)
    return start


def test_only_the_first_run_compiles_and_says_so(loads):
    assert [loads(), loads(), loads()] == [False, True, True]


@pytest.mark.parametrize("damage", [b"", b"machine cod", b"machine c0de"])
def test_a_damaged_cache_costs_one_compile(loads, tmp_path, damage):
    loads()
    next(tmp_path.rglob("*.nbc")).write_bytes(damage)
    assert [loads(), loads()] == [False, True]


def test_a_cache_that_cannot_be_written_costs_a_compile_each_time(loads, tmp_path):
    (tmp_path / "cache").write_bytes(b"a file, where the folder should be")
    assert [loads(), loads()] == [False, False]


def test_a_change_to_any_of_the_engines_files_costs_a_compile(loads, tmp_path, monkeypatch):
    engine = shutil.copytree(cache._ENGINE, tmp_path / "engine")
    monkeypatch.setattr(cache, "_ENGINE", engine)
    loads()
    kernel_files = {Path(kernel.py_func.__code__.co_filename) for kernel in jit._inner + jit._entries}
    assert len({file.parent for file in kernel_files}) >= 4
    for file in kernel_files:
        copy = engine / file.relative_to(Path(cache.__file__).parents[1])
        copy.write_bytes(copy.read_bytes() + b"# changed")
        assert [loads(), loads()] == [False, True], file
    copy.rename(engine / "compiler" / "moved.py")
    assert not loads()
