"""The whole search on plain numba. It compiles for some minutes, so pytest runs this file only when it is named."""

from unittest.mock import Mock

import pytest

from slabplan.search.engine.compiler import cache, jit
from tests.search.small_searches import plans_and_parts


def test_plain_numba_gives_the_same_plans(monkeypatch):
    usual = plans_and_parts((2, 31))
    assert jit._make_handle is jit.Handle
    monkeypatch.setattr(jit, "_make_handle", jit._make_handle)
    monkeypatch.setattr(jit, "_calls", {})
    monkeypatch.setattr(cache, "_loaded", {})
    monkeypatch.setattr(cache, "_link", Mock(side_effect=OSError("on purpose")))
    with pytest.warns(RuntimeWarning, match="plain numba"):
        assert plans_and_parts((2, 31)) == usual
