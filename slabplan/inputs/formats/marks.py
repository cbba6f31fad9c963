"""What calamine reports as blank or not at all: errors, uncalculated formulas and merges."""

import posixpath
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

from slabplan.inputs.grid import Broken

UNCALCULATED = Broken("a formula that was never calculated")
_ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class Marks:
    """Rows and columns count from 0."""

    broken: dict[tuple[int, int], Broken] = field(default_factory=dict)
    merges: list[tuple[int, int, int]] = field(default_factory=list)  # first row, last row, first column
    last_row: int = 0  # with a value, where known
    last_column: int = 0


def related_paths(archive: ZipFile, relations: str) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read(relations))
    return {link.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))[1:] for link in links}


def error_cell(code: int) -> Broken:
    return Broken(_ERROR_CODES.get(code, "#ERROR"))
