"""Makes the README's pictures from the example: the terminal's summary, a chart of the workbook, and the board."""

import io
import os
import subprocess
import tempfile
from pathlib import Path

from PIL import Image, ImageOps
from rich.console import Console

import slabplan
from slabplan.reports.report import Report
from slabplan.reports.terminal import attention, details, headline
from tests.board.browsing import board_process, chromium, hold_over, pick_up

DOCS = Path(__file__).resolve().parent


def draw_summary(report: Report) -> None:
    console = Console(record=True, width=84, file=io.StringIO(), force_terminal=True)
    for part in [*details(report), *attention(report.concerns), *headline(report)][:-1]:
        console.print(part)
    picture = console.export_svg(title="slabplan solve", unique_id="summary")
    without_web_fonts = picture[: picture.index("@font-face")] + picture[picture.index(".summary-matrix") :]
    (DOCS / "summary.svg").write_text(without_web_fonts, encoding="utf-8")


def draw_profile(problem: slabplan.Problem, plan: slabplan.Plan) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        slabplan.write_plan(problem, plan, folder / "plan.xlsx")
        subprocess.run(["soffice", "--headless", "--convert-to", "pdf", "plan.xlsx"], cwd=folder, check=True)
        subprocess.run(["pdftoppm", "-r", "130", "-png", "plan.pdf", "page"], cwd=folder, check=True)
        page = Image.open(max(folder.glob("page*.png"))).convert("RGB")
    corner = page.crop((0, 0, page.width // 2 - 8, page.height // 2))
    left, top, right, _ = ImageOps.invert(corner).getbbox()
    bottom = next(y for y in range(top + 50, corner.height) if corner.getpixel((left + 6, y)) != (255, 255, 255))
    corner.crop((left, top, right, bottom + 1)).save(DOCS / "profile.png", optimize=True)


def draw_board(problem: slabplan.Problem, plan: slabplan.Plan) -> None:
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        slabplan.write_plan(problem, plan, path := Path(name) / "plan.xlsx")
        with board_process("examples/orders.xlsx", "examples/slabs.xlsx", path) as (_, address):
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(address)
            page.locator("#timeline [data-unit]").nth(1).click()
            page.locator("#concerns .concern").first.wait_for()
            rows = page.locator("#coils tr[data-slab]")
            pick_up(page, rows.nth(12))
            page.locator("#timeline .tag").first.wait_for()
            hold_over(page, page.locator("#coils tr.allowed").nth(1))
            page.locator("#story h2").wait_for()
            page.screenshot(path=DOCS / "board.png")


if __name__ == "__main__":
    os.chdir(DOCS.parent)
    example = slabplan.load_problem("examples/orders.xlsx", "examples/slabs.xlsx")
    result = slabplan.solve(example, generations=100, threads=2, bound=True)
    draw_summary(Report(example, result.plan, result))
    draw_profile(example, result.plan)
    draw_board(example, result.plan)
