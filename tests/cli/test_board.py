"""slabplan board, as a process of its own."""

import json
import signal
import sys
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.board.browsing import board_process
from tests.board.small_mill import small_mill


def fetched(address, request=None):
    with build_opener(ProxyHandler({})).open(
        address, None if request is None else json.dumps(request).encode()
    ) as reply:
        return reply.read() if request is None else json.load(reply)


def test_an_edit_outlives_a_killed_board_and_is_then_saved(tmp_path, run):
    mill, note = small_mill(tmp_path), {"kind": "note", "slab_ids": ["1A0"], "note": "kept"}
    with board_process(*mill) as (_, address):
        assert b"main.js" in fetched(address)
        assert b"import" in fetched(address + "main.js")
        fetched(address + "edit", {"version": 1, "edit": note})
        assert "already have a board open" in run("board", *mill, "--no-browser", code=5)
    with board_process(*mill, "--csv", tmp_path / "flat.csv") as (_, address):
        state = fetched(address + "look", {})
        assert (state["notices"], state["unit"]["coils"][0]["note"]) == (["Your unsaved edits are back."], "kept")
        assert fetched(address + "save", {"version": state["version"]})["is_saved"]
    assert mill.opened().plan.annotation("1A0").note == "kept"
    assert (tmp_path / "flat.csv").exists()
    assert not list(tmp_path.glob(".plan.xlsx.edits*"))


@pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX's signals")
def test_ctrl_c_ends_it_in_peace(tmp_path):
    with board_process(*small_mill(tmp_path)) as (process, _):
        process.send_signal(signal.SIGINT)
        assert (process.stdout.read(), process.wait()) == ("Stopped.\n", 0)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mill.toml", "orders.csv", "plan.xlsx", "slabs.csv"]


def test_a_plan_that_cannot_be_read_is_bad_input(tmp_path, run):
    orders, slabs, _ = small_mill(tmp_path)
    assert "lost.xlsx" in run("board", orders, slabs, "lost.xlsx", "--no-browser", code=3)
