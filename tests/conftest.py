import gc
import json
import shutil

import pytest
from hypothesis import settings
from typer.testing import CliRunner

from slabplan.cli.app import app
from tests.inputs.sample import Files
from tests.known_cases import MADE_UP

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
gc.set_threshold(200_000)  # as the command line does; a sixth of the suite's time would go to looking for cycles


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command in an empty folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SLABPLAN_DEBUG", "1")

    def command(*arguments, code=0):
        result = CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result.output

    return command


@pytest.fixture
def tiny(tmp_path):
    """The case tiny-6 in the test's folder, as the arguments ORDERS and SLABS."""
    for file in (MADE_UP / "tiny-6").iterdir():
        shutil.copyfile(file, tmp_path / file.name)
    return tmp_path / "orders.xlsx", tmp_path / "slabs.xlsx"


@pytest.fixture
def read_json(tmp_path):
    return lambda name: json.loads((tmp_path / name).read_bytes())


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)
