"""Finds the marks of an ods workbook."""

from xml.etree import ElementTree
from zipfile import ZipFile

from slabplan.inputs.formats.marks import UNCALCULATED, Marks
from slabplan.inputs.grid import Broken


def ods_marks(archive: ZipFile) -> dict[str, Marks]:
    marks, found = {}, Marks()
    row = column = 0
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            tag = element.tag.rpartition("}")[2]
            if tag not in ("table-cell", "covered-table-cell", "table-row", "table"):
                continue
            attributes = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
            if tag == "table":
                marks[attributes["name"]], found, row = found, Marks(), 0
            elif tag == "table-row":
                row, column = row + int(attributes.get("number-rows-repeated", 1)), 0
            else:
                shown = "".join(element.itertext()).strip()
                if "formula" in attributes and ("error" in element.attrib.values() or shown.startswith("#")):
                    found.broken[row, column] = Broken(shown)
                elif "formula" in attributes and "value-type" not in attributes and len(element) == 0:
                    found.broken[row, column] = UNCALCULATED
                if (down := int(attributes.get("number-rows-spanned", 1))) > 1:
                    found.merges.append((row, row + down - 1, column))
                column += int(attributes.get("number-columns-repeated", 1))
                if shown:
                    found.last_row, found.last_column = row, max(found.last_column, column - 1)
            element.clear()
    return marks
