"""Two users, or a virus scanner, in one folder."""

import os
from pathlib import Path

import pytest

from slabplan.desk import locks
from slabplan.reports import saving
from slabplan.search.engine.compiler import cache

posix_only = pytest.mark.skipif(os.name == "nt", reason="it needs POSIX permissions")


@posix_only
def test_another_users_lock_file_blocks_only_while_it_is_held(run, tiny, tmp_path, monkeypatch):
    import fcntl

    def refuse(*_arguments, **_keywords):
        raise PermissionError

    monkeypatch.setattr(locks, "FileLock", refuse)
    lock_file = tmp_path / ".plan.xlsx.lock"
    lock_file.touch()
    with lock_file.open("rb") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        run("solve", *tiny, "--method", "manual", code=5)
    run("solve", *tiny, "--method", "manual")


@posix_only
def test_a_replaced_plan_keeps_its_group(tmp_path):
    path = tmp_path / "plan.xlsx"
    path.write_bytes(b"old")
    others = [group for group in ([4242] if os.getuid() == 0 else os.getgroups()) if group != path.stat().st_gid]
    if not others:
        pytest.skip("this user is in one group only")
    os.chown(path, -1, others[0])
    saving.save({path: b"new"})
    assert (path.stat().st_gid, saving.backup_of(path).stat().st_gid) == (others[0], others[0])


def test_a_file_that_is_held_for_a_moment_is_replaced_after_it(tmp_path, monkeypatch):
    refusals, rename = [PermissionError()] * 3, Path.replace

    def scanned(self, target):
        if refusals:
            raise refusals.pop()
        return rename(self, target)

    monkeypatch.setattr(Path, "replace", scanned)
    monkeypatch.setattr(saving.time, "sleep", lambda _seconds: None)
    saving.save({tmp_path / "plan.json": b"new"})
    assert [path.name for path in tmp_path.iterdir()] == ["plan.json"]


@posix_only
def test_others_can_read_a_cache_in_a_folder_that_they_can_read(tmp_path, monkeypatch):
    (tmp_path / "shared").mkdir()
    (tmp_path / "shared").chmod(0o775)
    monkeypatch.setenv("SLABPLAN_CACHE_DIR", str(tmp_path / "shared"))
    monkeypatch.setattr(cache, "_loaded", {})
    monkeypatch.setattr(cache, "_link", len)
    monkeypatch.setattr(cache, "_compile", lambda: b"machine code")
    cache.prepare_kernels(print)
    paths = list((tmp_path / "shared").rglob("*"))
    assert len(paths) == 3
    assert all(path.stat().st_mode & 0o044 == 0o044 for path in paths)
