import pytest

from slabplan.desk.editor.editor import editing
from tests.board.small_mill import small_mill


@pytest.fixture
def mill(tmp_path):
    return small_mill(tmp_path)


@pytest.fixture
def editor(mill):
    with editing(mill.files, mill.plan) as opened:
        yield opened
