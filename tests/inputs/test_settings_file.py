import re
import tomllib
from datetime import datetime

import pytest

from slabplan import Settings
from slabplan.inputs.findings import Findings
from slabplan.inputs.settings_file import SettingsReader
from slabplan.inputs.settings_text import SettingsText
from slabplan.reports.settings_template import settings_template
from tests.inputs.sample import SLAB_ROWS
from tests.known_cases import MILL

TEXT = '# Größe\r\n[plan]\r\nstart = "2026-01-05 06:00"\r\n[unit]\r\nmax_km = 70\r\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_as_notepad_saves_it(files, encoding):
    settings = files.problem(mill=TEXT.encode(encoding)).settings
    assert settings == Settings().changed("unit.max_km", 70).changed("plan.start", datetime(2026, 1, 5, 6))


@pytest.mark.parametrize(
    "line",
    [
        "start = 2026-01-05T06:00",
        "start\u00a0= “05.01.2026 06:00”",
        'timezone = "Asia/Shanghai"\nstart = 2026-01-04T22:00:00Z',
    ],
)
def test_as_people_type_it(files, line):
    assert files.problem(mill=f"[plan]\n{line}").settings.plan.start == datetime(2026, 1, 5, 6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[unit]\n\nmax_kn = 3", "line 3: there is no setting unit.max_kn. Did you mean max_km?"),
        ("[units]\nmax_km = 3", "line 1: there is no setting units. Did you mean [unit]?"),
        ("[plan]\nmax_km = 3", "It belongs under [unit]"),
        ("[unit]\nmax_km = -3", 'line 2: unit.max_km cannot be so: "-3"'),
        ("[unit]\nmax_km = 3,5", "line 2: this cannot be read"),
        ("[unit]\ncost = 1\ncost = 2", "line 3: this is set twice"),
        ("[plan]\nstart = 'soon'", "line 2: plan.start is not a date"),
        ("[plan]\ntimezone = 'Berlin'", "No such time zone"),
        ("[plan]\ndowntime = [[2026-01-05T08:00:00, 2026-01-05T07:00:00]]", "ends before it starts"),
        ("[transition]\nhardness = [[2, 5], [1, 9]]", "line 2: transition.hardness cannot be so"),
        ("[transition]\nhardness = [1, 5]", "Write a list in square brackets"),
        ("[allocation]\nmin_reduction_ratio = 300", "is above max_reduction_ratio"),
        ("[grades]\nA = 'B'", "line 2: grades.A cannot be so"),
        ("[columns.slabs]\nwieght_t = 'W'", "line 2: slabs have no column wieght_t. Did you mean weight_t?"),
        ("[columns]\nweight_t = 'W'", "Put it under [columns.orders]"),
    ],
)
def test_an_error_names_the_line_and_the_key(files, text, words):
    assert words in files.faults(mill=text)


def test_the_template_shows_the_true_defaults():
    template = settings_template().decode()
    assert Settings.model_validate(tomllib.loads(template)) == Settings()
    shown = Settings.model_validate(tomllib.loads(re.sub(r"(?m)^# (?=\w+ = [\d\[\"{]|\[\[)", "", template))).by_key()
    examples = {key for key, default in Settings().by_key().items() if shown[key] != default}
    assert all(not Settings().by_key()[key] for key in examples)
    assert "unit.max_units" in examples


def test_the_defaults_are_those_that_the_mills_cases_assume():
    path = MILL.parent / "default-mill.toml"
    if not path.exists():
        pytest.skip("the mill's cases are not at hand")
    assert Settings.model_validate(tomllib.loads(path.read_text(encoding="utf-8"))) == Settings()


def test_a_section_that_is_there_twice_does_not_hide_the_settings_before_it(files):
    slabs = [["Piece", *SLAB_ROWS[0][1:]], *SLAB_ROWS[1:]]
    message = files.faults(slabs=slabs, mill='[columns.slabs]\nslab_id = "Piece"\n[unit]\n[unit]\nmax_km = 3')
    assert ["set twice" in line for line in message.splitlines()] == [True]


@pytest.mark.parametrize("heading", ["unit", "grades", "columns.orders", "unit.wide_max_km", "nonsense", "plan.start"])
def test_a_list_of_tables_in_the_wrong_place_is_one_fault(heading):
    findings = Findings()
    SettingsReader(
        [SettingsText("mill.toml", (f"[[{heading}]]\nmax_km = 1\n[mill]\ncoil_yield = 2".encode()).decode(), findings)],
        findings,
    ).read()
    assert [each.place.cell for each in findings.of("fault")] in (["line 1", "line 4"], ["line 4", "line 1"])


def test_one_date_twice_is_a_whole_day_of_downtime(files):
    windows = files.problem(mill="[plan]\ndowntime = [[2026-01-06, 2026-01-06]]").settings.plan.downtime
    assert windows == ((datetime(2026, 1, 6), datetime(2026, 1, 7)),)
