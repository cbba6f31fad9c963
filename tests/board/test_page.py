"""Each of a planner's jobs, in a real browser."""

import re
from contextlib import ExitStack

import pytest

from slabplan.board.board import Board
from slabplan.board.serving import served
from slabplan.desk.editor.editor import editing
from slabplan.desk.searching import Effort
from tests.board.browsing import chromium, chromium_path, hold_over, middle, pick_up, settle
from tests.board.small_mill import FORMULA, MARKUP, slab_ids
from tests.builders import at, sheet_rows

expect = pytest.importorskip("playwright.sync_api", reason="the board's page is tested with Playwright").expect
pytestmark = pytest.mark.skipif(not chromium_path(), reason="there is no Chromium on the PATH to test the board in")
#: Only a test that fails waits so long. The search may have to be compiled.
PATIENCE_MS = 120_000


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with chromium() as opened:
        yield opened


class Planner:
    def __init__(self, browser, mill, running, effort):
        self.editor = running.enter_context(editing(mill.files, mill.plan))
        self.address = running.enter_context(served(Board(self.editor, effort)))
        self.page, self.faults = browser.new_page(viewport={"width": 1366, "height": 768}), []
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", lambda line: "Failed to load" in line.text or self.faults.append(line.text))
        self.page.on("request", lambda asked: asked.url.startswith(self.address) or self.faults.append(asked.url))
        self.page.goto(self.address)
        settle(self.page)

    def __call__(self, selector):
        return self.page.locator(selector)

    def row(self, slab_id):
        return self(f'#coils tr[data-slab="{slab_id}"]')

    def bar(self, number):
        return self(f"#timeline [data-unit='{number}']")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            settle(self.page)

    def find(self, words):
        self.press("/")
        self.page.keyboard.type(words)
        self.press("Enter")
        expect(self("#story h2")).to_contain_text(words)

    def hears(self, words):
        expect(self("#said")).to_contain_text(words)

    @property
    def units(self):
        return [" ".join(unit) for unit in slab_ids(self.editor.draft.plan)]


@pytest.fixture
def start(browser, mill):
    planners = []

    def started(effort=Effort(generations=3, threads=1)):
        planners.append(Planner(browser, mill, running, effort))
        return planners[-1]

    with ExitStack() as running:
        yield started
        for each in planners:
            assert (each.faults, "run" in each.page.title()) == ([], False)
            each.page.close()


def test_the_plan_is_seen_with_its_zones_shifts_limits_and_stories(mill, start):
    mill.orders.with_name("mill.toml").write_text(
        mill.orders.with_name("mill.toml").read_text().replace("horizon_h = 8", "horizon_h = 8\noutlook_after_h = 0.7")
    )
    mill.replan(generations=0)
    planner = start()
    expect(planner("#total")).to_have_text(f"{mill.opened().evaluation.cost.total:,.2f}")
    expect(planner("#timeline .zone title")).to_have_text(["frozen", "planned", "outlook"])
    expect(planner("#timeline .shift title")).to_have_text(["early", "late"])
    expect(planner("#timeline .stop title")).to_contain_text("12:00-12:30")
    expect(planner("#profile .coil")).to_have_count(len(mill.opened().plan.units[0]))
    expect(planner.row("1A0")).to_contain_text("frozen")
    expect(planner("#concerns")).to_contain_text("Order far is short")

    planner("#colour-by").select_option("slab.width_mm")
    expect(planner("#legend span")).to_have_text(["1270", "1220", "1120"])
    expect(planner("#coils th").nth(-2)).to_have_text("slab.width_mm")
    planner("#profile .coil").nth(1).click()
    expect(planner("#story")).to_contain_text("Slab 1A1: A, 1270 x 230 mm")
    planner.button("Its order").click()
    expect(planner("#story")).to_contain_text("Order A1: 98 t")
    planner.find("3C1")
    expect(planner.row("3C1")).to_have_attribute("aria-selected", "true")

    planner.find("1A0")
    planner.press("m")
    planner.hears("Frozen coils do not move")


def test_a_coil_is_dragged_to_a_place_at_the_cost_that_it_shows(start):
    planner = start()
    before = planner.editor.draft.evaluation.cost.total
    pick_up(planner.page, planner.row("1B0"))
    hold_over(planner.page, planner.row("1C2"))
    expect(planner("#aim")).to_contain_text("✕ width_jump")
    hold_over(planner.page, planner.row("1A3"))
    expect(planner("#aim")).to_contain_text("✓ +")
    expect(planner.row("1C2").locator(".cost")).to_have_text("✕")
    shown = float(planner("#aim b").inner_text().removeprefix("✓ +"))
    planner.page.mouse.up()
    planner.hears("Done: put slab 1B0 before slab 1A3")
    assert planner.editor.draft.evaluation.cost.total - before == pytest.approx(shown, abs=0.005)
    expect(planner.row("1B0")).to_contain_text("pinned")


def test_a_breach_stands_on_its_coil_and_is_mended_before_the_plan_is_saved(mill, start):
    planner = start()
    pick_up(planner.page, planner("#profile .coil").first)
    planner.page.mouse.move(*middle(planner("#profile .coil").last), steps=2)
    planner.page.mouse.move(1000, middle(planner("#profile"))[1])
    planner.page.mouse.up()
    expect(planner.row("1A0")).to_contain_text("⚠ width_jump: from 1100 to 1250")
    expect(planner("#verdict")).to_have_text("⚠ 2 breaches")
    expect(planner("#late")).to_have_text("1 late")
    expect(planner("#list")).to_contain_text("24.5 t late")

    planner.press("c")
    planner.hears("Saved a copy as plan.draft-1.xlsx")
    planner.button("Save").click()
    planner("dialog").get_by_role("button", name="Mend").click()
    expect(planner("#proposal")).to_contain_text("It changes 1 coil.")
    assert not planner.editor.draft.evaluation.is_allowed
    planner.button("Take it").click()
    planner.hears("The plan now keeps every rule")
    planner.press("Control+s")
    planner.hears("Saved plan.xlsx as revision 2")
    expect(planner("#total")).to_have_text(f"{mill.opened().evaluation.cost.total:,.2f}")


def test_a_run_is_dragged_to_another_unit_and_a_unit_in_time(start):
    planner = start()
    planner.row("1C1").dblclick()
    pick_up(planner.page, planner.row("1C1"))
    expect(planner("#timeline .tag")).to_have_text(["✕", "✕", "±0"])
    hold_over(planner.page, planner.bar(2))
    expect(planner("#unit-title")).to_contain_text("U2")
    hold_over(planner.page, planner("#coils .ending"))
    planner.page.mouse.up()
    planner.hears("The plan breaks unit_slabs")
    assert planner.units[1].endswith("2C2 1C0 1C1 1C2")

    pick_up(planner.page, planner.bar(1))
    planner.page.mouse.move(middle(planner.bar(2))[0] + 10, middle(planner.bar(2))[1], steps=3)
    expect(planner("#timeline .tag.aimed")).to_have_count(1)
    planner.page.mouse.up()
    planner.hears("before the unit of slab 3A0")
    assert [unit[:3] for unit in planner.units] == ["2A0", "1A0", "3A0"]

    pick_up(planner.page, planner.bar(3))
    planner.page.mouse.move(middle(planner.bar(3))[0] + 300, middle(planner.bar(3))[1], steps=3)
    planner.page.mouse.up()
    planner.hears("let the unit of slab 3A0 wait until")
    assert at(hours=2, minutes=30) < planner.editor.draft.plan.units[2].wait_until < at(hours=3)


def test_a_short_order_is_dragged_in_and_ids_and_notes_stay_text(mill, start):
    planner = start()
    planner.page.get_by_role("tab", name="Free slabs 3").click()
    expect(planner("#list")).to_contain_text(MARKUP)
    planner.page.get_by_role("tab", name="Short 2").click()
    pick_up(planner.page, planner("#list .item").filter(has_text=FORMULA))
    hold_over(planner.page, planner.row("1C0"))
    planner.page.mouse.up()
    planner.hears(f"Now complete: 1 order ({FORMULA})")
    planner.row(MARKUP).click()
    expect(planner("#story")).to_contain_text(f"Slab {MARKUP}: A")
    note = "=1+1 <img src=x onerror=document.title='run'>"
    planner.button("Note…").click()
    planner("dialog input").fill(note)
    planner.press("Enter")
    expect(planner.row(MARKUP).locator(".note")).to_have_text(note)
    planner("#colour-by").select_option("slab.slab_id")
    planner.button("Save").click()
    planner.hears("Saved")
    expect(planner("img")).to_have_count(0)
    rows = sheet_rows(mill.plan, "Schedule")
    assert [(row["order_id"], row["note"]) for row in rows if row["slab_id"] == MARKUP] == [(FORMULA, note)]


def test_every_edit_can_be_made_undone_and_redone_by_keyboard(start):
    planner = start()
    first = planner.units

    def done(words, *keys):
        planner.press(*keys)
        planner.hears(words)

    def carried(key):
        planner.press(key)
        expect(planner("#timeline .tag").first).to_be_attached()

    done("Done: take out 2 slabs (1A2, 1A3)", "ArrowDown", "ArrowDown", "ArrowDown", "Shift+ArrowDown", "Delete")
    planner.press("ArrowRight", "End", "o")
    carried("m")
    planner.press("ArrowLeft")
    expect(planner("#aim")).to_contain_text("✓")
    done("Done: put 3 coils of order C2", "Enter")
    assert "2C0 2C1 2C2" in planner.units[0]
    done("Done: pin slab 1A0", "Home", "p")
    planner.press("s")
    expect(planner("dialog")).to_contain_text("swap with U2")
    done("Done: change slab 1A0 for", "Enter")
    done("Done: change the rolls before slab 1A1", "ArrowDown", "x")
    done("Done: join the unit", "ArrowLeft", "j")
    planner.press("w")
    planner("dialog input").fill("2026-01-05T06:30")
    done("wait until 2026-01-05 06:30", "Enter")
    carried("t")
    planner.press("ArrowRight")
    done("before the unit of slab 3A0", "Enter")
    planner.find(FORMULA)
    carried("a")
    expect(planner("#aim")).to_contain_text("✓")
    done("Now complete", "Enter")
    planner.press("n")
    planner.page.keyboard.type("typed m x p")
    done('Done: write "typed m x p"', "Enter")

    last = planner.units
    done("Undone: take out", *["Control+z"] * 10)
    assert (planner.units, planner.editor.is_saved) == (first, True)
    done("Redone: write", *["Control+y"] * 10)
    assert planner.units == last
    planner.press("?")
    expect(planner("dialog")).to_contain_text("Join the unit with the next")


def test_keys_that_are_pressed_before_the_answer_has_come_all_count(start):
    planner = start()
    for key in ("End", "ArrowUp", "ArrowUp", "ArrowUp", "Delete", "Delete", "Delete"):
        planner.page.keyboard.press(key)
    planner.hears("Done: take out slab 1C1")
    assert planner.units[0].endswith("1B1 1C2")


def test_an_improvement_is_stopped_shown_and_discarded(start):
    planner = start(Effort(generations=10**6, threads=1))
    before = planner.units
    planner.button("Improve…").click()
    planner.button("Search").click()
    expect(planner("#remark")).to_contain_text("The search has gained")
    expect(planner.button("Undo")).to_be_disabled()
    planner.button("Stop").click()
    expect(planner("#proposal")).to_contain_text(re.compile("The total falls|No change was found"))
    planner.press("Escape")
    expect(planner("#proposal")).to_be_hidden()
    assert (planner.units, planner.editor.is_saved) == (before, True)


def test_an_improvement_is_taken_and_an_inquiry_is_answered(start):
    planner = start()
    planner.press("q")
    for label, value in {
        "Grade": "A",
        "Width, mm": "1250",
        "Gauge, mm": "4",
        "Tonnes": "24",
        "Wished for by": "soon",
    }.items():
        planner.page.get_by_label(label, exact=True).fill(value)
    planner.button("Ask").click()
    expect(planner("#proposal")).to_contain_text('"soon"')
    planner.press("Escape", "q")
    planner.page.get_by_label("Wished for by").fill("2026-01-05 09:00")
    planner.press("Enter")
    expect(planner("#proposal")).to_contain_text("Yes: it can be done by")
    expect(planner.button("Take it")).to_have_count(0)
    planner.press("Escape", "i", "Enter")
    expect(planner("#proposal")).to_contain_text(f"{MARKUP} added")
    expect(planner("#file")).to_contain_text("showing a proposal")
    planner.press("Enter")
    planner.hears("Done: improve the plan")
    assert MARKUP in " ".join(planner.units)


def test_no_edit_is_lost_to_a_reload_another_tab_or_the_nightly_job(browser, mill, start):
    planner = start()
    planner.press("ArrowRight", "ArrowDown", "p")
    planner.page.reload()
    expect(planner.row("2A0")).to_contain_text("pinned")
    other = browser.new_page()
    other.goto(planner.address)
    other.locator("#coils tbody tr").nth(9).click()
    other.keyboard.press("Delete")
    expect(other.locator("#said")).to_contain_text("Done")
    other.close()
    expect(planner.page.get_by_role("tab", name="Free slabs 4")).to_be_visible()

    mill.replan(generations=0)
    expect(planner("#banners")).to_contain_text("Written since the board read it: plan.xlsx")
    planner.button("Save").click()
    expect(planner("dialog")).to_contain_text("not as it was when the board read it")
    assert not mill.opened().plan.pins
    planner.press("Enter")
    expect(planner("#banners")).to_contain_text("2 of your 2 unsaved edits could be made again")
    planner.press("Control+s")
    planner.hears("revision 3")
    assert ([pin.slab_id for pin in mill.opened().plan.pins], "1C2" in mill.opened().plan.placings) == (["2A0"], False)
