"""Makes the README's pictures from the example: the terminal's summary, and a unit's chart as LibreOffice draws it."""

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


if __name__ == "__main__":
    os.chdir(DOCS.parent)
    example = slabplan.load_problem("examples/orders.xlsx", "examples/slabs.xlsx")
    result = slabplan.solve(example, generations=100, threads=2, bound=True)
    draw_summary(Report(example, result.plan, result))
    draw_profile(example, result.plan)
