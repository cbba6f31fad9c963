"""Bytes to text."""

import codecs
import re
from typing import NamedTuple

from slabplan.inputs.findings import UnreadableError
from slabplan.inputs.formats.code_pages import guess_code_page
from slabplan.inputs.grid import CONTROL_CHARACTER

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARATION = re.compile(rb"""<(?:meta|\?xml)[^>]*(?:charset|encoding)=["']?([\w-]+)""", re.IGNORECASE)
_SUPERSETS = {"gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949", "iso8859-9": "cp1254"}
#: Text has a few kinds of stray control character at most, and pads no cell with so many zero bytes.
_MOST_KINDS_OF_CONTROL, _WIPED = 8, "\x00" * 256


class Decoded(NamedTuple):
    text: str
    encoding: str
    doubt: str  # another that it could be in, or ""


def decode(data: bytes, code_page: str | None = None, stated: str | None = None) -> Decoded:
    """For bytes that are not Unicode, the user's `code_page` counts before one that the file has `stated`."""
    known = _unicode_encoding(data) or code_page or _stated_code_page(data, stated)
    encoding, doubt = (known, "") if known else guess_code_page(data)
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise UnreadableError(
            f"the file is cut short, or is not the {encoding} text that it seems to be",
            "Export it again, or save it as a workbook or as CSV UTF-8.",
        ) from None
    text = text.rstrip("\x00\x1a")
    if CONTROL_CHARACTER.search(text):
        _refuse_binary(text)
    return Decoded(text.lstrip("\ufeff"), encoding.removesuffix("-sig"), doubt)


def _refuse_binary(text: str) -> None:
    controls = CONTROL_CHARACTER.findall(text[:100_000])
    if len(set(controls)) > _MOST_KINDS_OF_CONTROL and len(controls) > len(text[:100_000]) / 100:
        raise UnreadableError("the file is neither a spreadsheet nor text", "Save it as .xlsx or as CSV.")
    if (wiped := text.find(_WIPED)) >= 0:
        line = text.count("\n", 0, wiped) + 1
        raise UnreadableError(f"the file is damaged: line {line} has a long run of zero bytes", "Export it again.")


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) / 8, 2 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if _is_in(data, "utf-8") else None


def _is_in(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except (UnicodeError, LookupError):
        return False
    return True


def _stated_code_page(data: bytes, stated: str | None) -> str | None:
    """A page that says it is Latin-1 often does so only because nobody set it, so that counts for nothing."""
    declared = _DECLARATION.search(data[:4000])
    try:
        name = codecs.lookup(stated or (declared[1].decode() if declared else "ascii")).name
    except (LookupError, ValueError):
        return None
    name = _SUPERSETS.get(name, name)
    return name if not name.startswith(("utf", "cp1252")) and name != "iso8859-1" and _is_in(data, name) else None
