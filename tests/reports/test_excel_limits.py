"""What Excel is stricter about than other readers."""

import random
import re
from xml.etree import ElementTree
from zipfile import ZipFile

from slabplan.reports.excel.cell_xml import LONGEST_TEXT, cell_xml, with_cells


def as_excel_reads(text):
    written = "".join(ElementTree.fromstring(with_cells(b"<sheetData/>", {1: {1: cell_xml(text, 0)}}, {})).itertext())
    return re.sub("_x([0-9A-F]{4})_", lambda found: chr(int(found[1], 16)), written)


def utf16_units(text):
    return len(text.encode("utf-16-le")) // 2


def test_a_long_text_keeps_all_the_whole_characters_that_fit():
    rng = random.Random(0)
    for _ in range(60):
        ending = "".join(rng.choices(["a", "订", "𠮷", "😀", "\x01", "&", "_x0041_"], k=12))
        text = rng.choice(["ab", "😀"]) * (LONGEST_TEXT // 2 - rng.randrange(14)) + ending
        kept = as_excel_reads(text)
        assert text.startswith(kept)
        assert utf16_units(kept) <= LONGEST_TEXT
        assert kept == text or utf16_units(text[: len(kept) + 1]) > LONGEST_TEXT


def test_no_legend_may_lie_over_its_chart(run, tiny):
    run("check", *tiny, "best-plan.csv", "-o", "plan.xlsx")
    with ZipFile("plan.xlsx") as workbook:
        charts = [ElementTree.fromstring(workbook.read(name)) for name in workbook.namelist() if "charts/chart" in name]
    overlays = [legend.find("{*}overlay") for chart in charts for legend in chart.iterfind(".//{*}legend")]
    assert {None if each is None else each.get("val") for each in overlays} == {"0"}
