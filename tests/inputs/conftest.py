import pytest

from tests.inputs.sample import Files


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)
