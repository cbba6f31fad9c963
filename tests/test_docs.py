"""The manual's commands run, and its reference is the code's."""

import re
import runpy
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

from slabplan import Settings, load_problem
from slabplan.explain.words.reasons import IN_SHORT
from slabplan.model.settings import setting_fields
from tests.optional import HAS_ORTOOLS, NO_ORTOOLS

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page.read_text(encoding="utf-8") for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
#: In place of the clock.
BOUNDS = {
    "solve": ["--generations", "2"],
    "replan": ["--generations", "2"],
    "compare": ["--generations", "1"],
    "backtest": ["--generations", "1"],
    "bench": ["--runs", "2", "--generations", "2", "--time-limit", "0"],
}


def blocks(text, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text)


@pytest.fixture
def examples(tmp_path):
    return shutil.copytree(ROOT / "examples", tmp_path / "examples")


@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if blocks(text, "sh")] + ["README.md"])
@pytest.mark.usefixtures("examples")
def test_the_commands_on_a_page_run_in_order(page, run):
    lines = "".join(blocks(PAGES[page], "(?:ba)?sh")).replace(" && ", "\n").splitlines()
    commands = [shlex.split(line)[1:] for line in lines if line.startswith("slabplan ")]
    assert commands
    for command in commands:
        if command[0] == "bench" and not HAS_ORTOOLS:
            pytest.skip(NO_ORTOOLS)
        run(*command, *BOUNDS.get(command[0], []))


def test_the_nightly_lines_run(run, tiny):
    lines = set(re.findall(r"slabplan(?:\.exe)? (replan [^>\n]*[^>\s])", PAGES["nightly.md"]))
    assert len(lines) == 1
    tiny[0].with_name("log.xlsx").write_text("slab_id,rolled_at", encoding="utf-8")
    for _ in range(2):
        run(*lines.copy().pop().split(), *BOUNDS["replan"])
    assert tiny[0].with_name("plan.previous.xlsx").exists()


def test_the_python_examples_run(examples, monkeypatch, capsys):
    monkeypatch.chdir(examples.parent)
    for script in blocks(PAGES["python.md"] + PAGES["engine.md"], "python"):
        exec(script, {})
    assert (examples.parent / "plan.xlsx").exists()
    assert "The total changes by" in capsys.readouterr().out


def test_the_settings_in_the_manual_exist():
    text = "\n".join(PAGES.values())
    assert all(Settings.model_validate(tomllib.loads(block)) != Settings() for block in blocks(text, "toml"))
    named = set(re.findall(rf"`((?:{'|'.join(Settings.model_fields)})\.(?!xlsx|py|toml|DATE|previous)\w+)`", text))
    assert named == set(setting_fields()) - {"grades", "paces", "rules"}


def test_the_reference_is_up_to_date():
    up_to_date = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))["up_to_date"]
    for page in PAGES:
        assert PAGES[page] == up_to_date(PAGES[page]), "run python docs/make_reference.py"
    assert all(f"`{kind}`" in PAGES["changing-a-plan.md"] for kind in IN_SHORT)


def test_the_links_lead_somewhere():
    for name, text in PAGES.items():
        for file, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^)"#]*)#?([^)"]*)', text):
            target = (ROOT if name == "README.md" else ROOT / "docs") / (file or name)
            assert target.exists(), (name, file)
            headings = re.findall(r"(?m)^#+ (.*)", PAGES.get(target.name, ""))
            assert not anchor or anchor in (re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings)


def test_the_example_is_what_its_script_makes(tmp_path):
    runpy.run_path(str(ROOT / "examples" / "make_example.py"))["main"](tmp_path)
    made, kept = (
        load_problem(folder / "orders.xlsx", folder / "slabs.xlsx") for folder in (tmp_path, ROOT / "examples")
    )
    assert (made.orders, made.slabs, made.settings) == (kept.orders, kept.slabs, kept.settings)
