"""Only the page that has the printed address reaches the board."""

import json
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from slabplan.board.board import Board
from slabplan.board.guard import LARGEST_REQUEST
from slabplan.board.serving import served
from slabplan.desk.errors import UsageError

NOTE = {"version": 1, "edit": {"kind": "note", "slab_ids": ["1A0"], "note": "x"}}


@pytest.fixture
def address(editor):
    with served(Board(editor)) as printed:
        yield urlsplit(printed)


def sent(address, path, body=None, **headers):
    connection = HTTPConnection(address.netloc)
    content = body if body is None or isinstance(body, bytes) else json.dumps(body)
    connection.request(
        "GET" if body is None else "POST", path, content, {k.replace("_", "-"): v for k, v in headers.items()}
    )
    with connection.getresponse() as response:
        response.text = response.read().decode()
    connection.close()
    return response


def test_a_request_needs_the_token_the_host_and_the_origin(address, editor):
    own, wrong = address.path + "edit", f"/{'x' * 32}/"
    assert (address.hostname, len(address.path)) == ("127.0.0.1", 34)
    for path in ("/", "/edit", "/main.js", wrong, wrong + "edit", address.path[:-2] + "/", "/%C3%A9/"):
        assert [sent(address, path, body).status for body in (None, NOTE)] == [403, 403]
    for host in ("mill.example", f"localhost:{address.port}", "127.0.0.1:1"):
        assert sent(address, own, NOTE, Host=host).status == 403
    for origin in ("http://mill.example", "null", "http://127.0.0.1:1"):
        assert sent(address, own, NOTE, Origin=origin).status == 403
    assert editor.is_saved
    assert sent(address, own, NOTE, Origin=f"http://{address.netloc}").status == 200
    assert not editor.is_saved


def test_only_the_pages_own_files_are_served_and_under_a_strict_policy(address):
    for name in ("", "main.js", "board.css"):
        response = sent(address, address.path + name)
        assert response.status == 200
        assert response.headers["content-security-policy"].startswith("default-src 'none'; script-src 'self';")
    for name in (
        "plan.xlsx",
        "tsconfig.json",
        "../board.py",
        "%2e%2e/board.py",
        "page/main.js",
        "close",
        "report_fault",
    ):
        assert [sent(address, address.path + name, body).status for body in (None, {})] == [404, 404]


def test_a_request_that_is_too_large_or_malformed_changes_nothing(address, editor):
    own = address.path + "edit"
    assert sent(address, own, b"", Content_Length=str(LARGEST_REQUEST + 1)).status == 413
    assert sent(address, own, b"0\r\n\r\n", Transfer_Encoding="chunked").status == 411
    whole_plan = {
        "kind": "replace",
        "deed": "",
        "units": [],
        "state": {},
        "annotations": {},
        "kept_out": {},
        "to_cast": [],
    }
    long_note = NOTE["edit"] | {"note": "x" * 2001}
    for body in (b"{", b"[" * 100_000, b"\xff", {}, NOTE | {"edit": whole_plan}, NOTE | {"edit": long_note}):
        assert sent(address, own, body).status == 400
    assert json.loads(sent(address, own, NOTE | {"version": 0}).text)["trouble"] == "outdated"
    assert editor.is_saved


def test_each_board_has_its_own_token_and_a_port_in_use_is_said(address, editor):
    with served(Board(editor)) as other:
        assert urlsplit(other).path != address.path
    with pytest.raises(UsageError, match=f"port {address.port} cannot be used"), served(Board(editor), address.port):
        pass
