"""Finds what calamine does not report of an ods workbook."""

import re
from contextlib import suppress
from xml.etree import ElementTree
from zipfile import ZipFile

from slabplan.inputs.formats.sheet_details import UNCALCULATED, SheetDetails
from slabplan.inputs.grid import Broken

_NUMBER_AMONG_WORDS = re.compile(r"([^\W\d_]*)[\s(-]*(\d[\d\s.,'’]*)([^\d]*)")
_MOST_REPEATS = 1000


def ods_details(archive: ZipFile) -> dict[str, SheetDetails]:
    details, found = {}, SheetDetails()
    row = column = 0
    formats: dict[int, str] = {}  # of the row at hand
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            tag = element.tag.rpartition("}")[2]
            if tag not in ("table-cell", "covered-table-cell", "table-row", "table"):
                continue
            attributes = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
            if tag == "table":
                details[attributes["name"]], found, row = found, SheetDetails(), 0
            elif tag == "table-row":
                rows = int(attributes.get("number-rows-repeated", 1))
                for index in range(row, row + min(rows, _MOST_REPEATS)):
                    found.number_formats |= {(index, at): each for at, each in formats.items()}
                row, column, formats = row + rows, 0, {}
            else:
                shown = "".join(text for line in element.iterfind("{*}p") for text in line.itertext()).strip()
                _mark_cell(found, (row, column), element, attributes, shown)
                columns = int(attributes.get("number-columns-repeated", 1))
                if "value" in attributes and (number_format := _format_of(shown, float(attributes["value"]))):
                    formats |= dict.fromkeys(range(column, column + min(columns, _MOST_REPEATS)), number_format)
                column += columns
                if shown:
                    found.last_row, found.last_column = row, max(found.last_column, column - 1)
            element.clear()
    return details


def _mark_cell(
    details: SheetDetails, at: tuple[int, int], element: ElementTree.Element, attributes: dict[str, str], shown: str
) -> None:
    if "formula" in attributes and ("error" in element.attrib.values() or shown.startswith("#")):
        details.broken[at] = Broken(shown)
    elif "formula" in attributes and "value-type" not in attributes and len(element) == 0:
        details.broken[at] = UNCALCULATED
    down, across = (int(attributes.get(f"number-{each}-spanned", 1)) for each in ("rows", "columns"))
    if down > 1 or across > 1:
        details.merges.append((at[0], at[0] + down - 1, at[1], at[1] + across - 1))


def _format_of(shown: str, value: float) -> str | None:
    """A cell holds the text that it shows, from which its format follows."""
    found = _NUMBER_AMONG_WORDS.fullmatch(shown)
    words = (found[1] + found[3]).strip() if found else ""
    if not found or not words:
        return None
    for mark in ".,":
        with suppress(ValueError):
            number = float(re.sub(rf"[^\d{mark}]", "", found[2]).replace(mark, "."))
            if words == "%" and abs(number - abs(value)) > abs(number - 100 * abs(value)):
                return "0%"
            if abs(number - abs(value)) <= 0.5:
                return "0" + "".join(f"\\{letter}" for letter in words)
    return "0," + "".join(f"\\{letter}" for letter in words)
