"""What mill.toml may hold, and how it is told of what it may not."""

import random
import re
import shutil
from datetime import datetime, timedelta

import pytest
import tomlkit

from slabplan import Problem, Settings, load_problem
from slabplan.inputs.findings import Findings, grouped
from slabplan.inputs.reading import Reading
from slabplan.inputs.settings_file import SettingsReader, check_prices
from slabplan.inputs.settings_text import SettingsText
from slabplan.model.own_rules.kinds import KINDS
from slabplan.model.own_rules.selectors import meets
from slabplan.model.sections import MOST_NESTING
from slabplan.model.settings import setting_fields
from tests.builders import START, problem_of
from tests.inputs.test_exports import EXPORTS, paths
from tests.search.ends import ORDERS, SLABS, numbers

RULE = '[[rules]]\nname = "R"\nkind = "run"\nmax = 3\n'


def read(text, *options):
    """The settings, and a paragraph for each fault."""
    findings = Findings()
    layers = [SettingsText("mill.toml", text, findings), *(SettingsText.of_option(each, findings) for each in options)]
    return SettingsReader(layers, findings).read(), grouped(findings.of("fault"))


def only_fault(text, *options):
    [fault] = read(text, *options)[1]
    return fault


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("horizon-limit", 'line 3: plan.horizon_h cannot be so: "1000000000000". Write a number from 0 to 100,000.'),
        ("reheat-overflow", 'mill.cold_reheat_min cannot be so: "10000000000". Write a number from 0 to 1,000,000.'),
        ("bound-extreme-price", "line 16: the prices are too large: weights.waiting (1,000,000,000) x slabs.cold_wait"),
        ("extreme-price-empty", "line 6: the prices are too large: weights.waiting (1,000,000) x slabs.cold_wait"),
        ("nested-not", "mill.toml, line 7: this is nested too deeply"),
    ],
)
def test_the_exports_that_are_past_a_limit(run, tmp_path, name, words):
    shutil.copytree(EXPORTS / name, tmp_path, dirs_exist_ok=True)
    assert words in " ".join(run("solve", "orders.csv", "slabs.csv", "--start", START, code=3).split())


def test_the_export_with_many_stars():
    [warning] = load_problem(*paths("stars-hang")).warnings
    assert 'coils of the rule "r" matches nothing' in warning


def test_the_export_with_24_00():
    downtime = load_problem(*paths("settings-2400")).settings.plan.downtime
    assert downtime == ((datetime(2026, 1, 5, 22), datetime(2026, 1, 6)),)


@pytest.mark.parametrize(
    ("lines", "line", "words"),
    [
        ("[weights]\nwaiting = 1e6\n[slabs]\ncold_wait_cost_per_h = 1e12", 4, "weights.waiting (1,000,000) x slabs."),
        ("[weights]\ntransition = 1e9\n[transition]\nhardness = [[1, 1e7]]", 2, "transition.hardness (10,000,000)"),
        ("[weights]\nallocation = 1e4\n[grades]\nA = { B = 1e12 }", 3, "grades (1,000,000,000,000)"),
        ('[[rules]]\nname = "R"\nkind = "quota"\nper = "plan"\ncost = 1e6\nmin = 1e9', 6, 'in the rule "R", cost'),
    ],
)
def test_prices_whose_product_is_too_large_are_named(tmp_path, lines, line, words):
    (tmp_path / "mill.toml").write_text(lines, encoding="utf-8")
    reading = Reading.of_settings(tmp_path / "mill.toml", beside=None)
    problem = Problem(ORDERS, SLABS, reading.settings, START)
    check_prices(problem, reading.place_of, reading.place_in_rule, reading.findings)
    [fault] = grouped(reading.findings.of("fault"))
    assert f"line {line}: the prices are too large" in fault
    assert words in fault
    assert "500,000,000,000,000" in fault


def test_a_number_past_its_range_is_told_its_key_and_that_range():
    rng = random.Random(0)
    for number in numbers():
        far = rng.choice([1e300, -1e300, float("inf"), float("nan"), 10**30])
        for value in (rng.choice([number.span.least - 1, number.span.most + 1]), far):
            fault = only_fault(tomlkit.dumps(number.written(value)))
            assert number.name.split()[0].split(".")[-1] in fault
            assert f"from {number.span}." in fault


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{RULE}coils = {{ width_mm = 1e16 }}", "to 1,000,000,000,000,000"),
        (f"{RULE}coils = {{ width_mm = {{ max = inf }} }}", "to 1,000,000,000,000,000"),
        (f"[unit]\nmax_km = {'9' * 5000}", "line 2: a number has more than 400 digits"),
        (f"[unit]\nmax_km = 0x{'f' * 5000}", "line 2: a number has more than 400 digits"),
    ],
    ids=["selector", "operand", "digits", "hexadecimal"],
)
def test_other_numbers_that_are_too_large(text, words):
    assert words in only_fault(text)


def nested(rng, depth):
    value = '"A"'
    for _ in range(depth):
        value = rng.choice([f"[{value}]", f'["[.", {value}, 1.5]', f"{{ not = {value} }}"])
    return value


def test_nesting_is_read_up_to_its_limit_and_refused_past_it():
    rng = random.Random(0)
    for _ in range(5):
        settings, faults = read(f"# [[[{{{{\n{RULE}coils = {{ grade = {nested(rng, MOST_NESTING - 1)} }}")
        assert (len(settings.rules), faults) == (1, [])
        for depth in (MOST_NESTING, rng.randrange(1000, 2000)):
            value = f"{{ grade = {nested(rng, depth)} }}"
            assert "line 5: this is nested too deeply" in only_fault(f"{RULE}coils = {value}")
            assert f"The limit is {MOST_NESTING}" in only_fault(RULE, f"rules.R.coils={value}")


@pytest.mark.parametrize("form", ["[a{}]", "a{} = 1", "a = {{ b = 1, c{} = 1 }}"])
def test_dotted_keys_count_as_nesting(form):
    assert "line 1: this is nested too deeply" in only_fault(form.format(".not" * 100_000))


def test_a_selector_made_in_python_has_the_same_limit():
    criterion = "A"
    for _ in range(2000):
        criterion = {"not": criterion}
    with pytest.raises(ValueError, match="grade is nested too deeply"):
        Settings.model_validate({"paces": [{"coils": {"grade": criterion}, "seconds": 1}]})


def test_stars_match_as_a_regular_expression_would():
    rng = random.Random(0)
    for _ in range(3000):
        pattern, text = ("".join(rng.choices(letters, k=rng.randint(1, 6))) for letters in ("aB?**", "Ab?"))
        expected = re.fullmatch(".*".join(map(re.escape, pattern.split("*"))), text, re.IGNORECASE)
        assert meets(pattern, text, {}) == bool(expected), (pattern, text)


def test_thousands_of_stars_are_matched():
    assert not meets("*a" * 5000 + "*b*", "a" * 30_000, {})
    assert meets("*a" * 5000 + "*b*", "a" * 30_000 + "b", {})


def test_24_00_is_the_next_midnight_however_it_is_written():
    rng = random.Random(0)
    for _ in range(40):
        day = rng.choice([datetime(2026, 1, 5), datetime(2026, 2, 28), datetime(2026, 12, 31)])
        forms = ("T", " "), ("24:00", "24:00:00"), ("", "+01:00"), ("{}", '"{}"', "“{}”")
        gap, time, offset, quotes = map(rng.choice, forms)
        moment, begins = f"{day:%Y-%m-%d}{gap}{time}{offset}", f"{day:%Y-%m-%d}T22:00"
        window = rng.choice(["[[{}, {}]]", "[\n[{}, {}], # until 24:00\n]"]).format(begins, quotes.format(moment))
        settings, faults = read(f'[plan]\ntimezone = "Europe/Berlin"\ndowntime = {window}', f"plan.start={moment}")
        assert not faults
        assert settings.plan.start == day + timedelta(days=1)
        assert settings.plan.downtime == ((day + timedelta(hours=22), day + timedelta(days=1)),)


def test_a_time_past_24_00_is_named():
    fault = only_fault("[plan]\ndowntime = [[2026-01-05T22:00:00, 2026-01-05T24:30:00]]")
    assert 'line 2: plan.downtime is not a date: "2026-01-05T24:30:00"' in fault


def test_a_period_may_begin_at_24_00():
    clock = problem_of([], [], calendar={"stops": "Mon 24:00-02:00"}).clock
    assert clock.stops == [(18 * 3600, 20 * 3600)]


SOUND = """
[[rules]]
name = "By day"
kind = "hours"
only = {only}
[[rules]]
name = "At night"
kind = "quota"
per = "shift"
when = {when}
max = 3
[calendar]
stops = {stops}
shifts = {{ early = {early}, night = "22:00" }}
[unit]
max_km = 70
"""


def test_an_unquoted_period_is_one_fault_and_hides_no_other_setting():
    rng = random.Random(0)
    sound = {"only": '"early"', "when": '"Sat night"', "stops": '["Sun night"]', "early": '"06:00"'}
    for _ in range(60):
        period = rng.choice(["08:00-16:00", "Mon-Fri 08:00-16:00", "Tuesday 6:00-14:00", "13:50:00-14:10:00"])
        period = rng.choice(["{}", "[{}]", '["Tue", {}]', "[\n  {},\n]", '[\n  "Tue",\n  {}\n]']).format(period)
        key = rng.choice(list(sound))
        settings, faults = read(SOUND.format(**sound | {key: "6:00" if key == "early" else period}))
        assert ["a period in quotes" in fault for fault in faults] == [True], faults
        assert settings.unit.max_km == 70


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("[[paces]]\ncoils = { grade = A }\nseconds = 90", [2]),
        ("[[paces]]\ncoils = {}\nseconds = 1,5\n[[paces]]\ncoils = {}", [3, 4]),
        ('[[rules]]\nname = R\nkind = "run"\nmax = -1', [2, 4]),
        ('[[rules]]\nname = "R"\nkind = run\nmax = 1\n[[rules]]\nname = "S"\nkind = "run"', [3, 5]),
        ("[transition]\nhardness = [[1, 2]\ngauge_thinner = [[1, 2]]\nhot_cold_cost = 1", [3]),
    ],
)
def test_only_the_table_that_lost_a_line_is_not_told_what_it_lacks(text, lines):
    assert [int(re.search(r"line (\d+)", fault)[1]) for fault in read(text)[1]] == lines


def test_no_message_quotes_python():
    rng = random.Random(0)
    texts = [f"{key} = VALUE" for key in setting_fields()]
    texts += ["calendar.shifts.early = VALUE", "grades.A.B = VALUE", f"{RULE}coils.grade = VALUE"]
    for kind, table in KINDS.items():
        texts += [f'[[rules]]\nkind = "{kind}"\n{key} = VALUE' for key in table.model_fields if key != "kind"]
    for text in [*texts, "[[rules]]\nkind = VALUE"]:
        moment = rng.choice(["2026-01-05", "06:00:00", "2026-01-05T06:00:00+01:00"])
        value = rng.choice(["[[{0}]]", "[[{0}, {0}, {0}]]", "[{{ at = {0} }}]"]).format(moment)
        faults = read(text.replace("VALUE", value))[1]
        assert faults, text
        assert not re.search("datetime|tzinfo", " ".join(faults)), faults
