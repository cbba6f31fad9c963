"""Bytes to text."""

import codecs
import re

from slabplan.inputs.findings import UnreadableError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = re.compile("[\x00-\x08\x0e-\x19]")
_LONE_IN_LATIN_WORD = re.compile(r"[a-zA-Z][\u2e80-\uffff][a-z]")


def decode(data: bytes, code_page: str | None = None) -> tuple[str, str]:
    """The text and the name of its encoding. `code_page` is used for bytes that are not Unicode."""
    encoding = _unicode_encoding(data) or code_page or _guess_code_page(data)
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise UnreadableError(
            f"the file is cut short, or is not the {encoding} text that it seems to be",
            "Export it again, or save it as a workbook or as CSV UTF-8.",
        ) from None
    text = text.rstrip("\x00\x1a")
    if _BINARY.search(text):
        raise UnreadableError("the file is neither a spreadsheet nor text", "Save it as .xlsx or as CSV.")
    return text.lstrip("\ufeff"), encoding.removesuffix("-sig")


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if _decoded(data, "utf-8") is not None else None


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _guess_code_page(data: bytes) -> str:
    """Tries first the two that mills use most: on a short table of numbers, a general detector often errs."""
    if chinese := _decoded(data, "gb18030"):
        foreign = re.sub(r"[\x00-\x7f]+", "", chinese)
        everyday = len(foreign.encode("gb2312", "ignore")) // 2
        if everyday - len(_LONE_IN_LATIN_WORD.findall(chinese)) > 0.6 * len(foreign):
            return "gb18030"
    if not re.search(rb"[\x80-\xff]{4}", data) and _decoded(data, "cp1252"):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data).best()
    return best.encoding if best else "latin-1"
