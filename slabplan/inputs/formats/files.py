"""Opens a file, and tells its kind by its bytes and not its name."""

import hashlib
from dataclasses import replace
from pathlib import Path

from slabplan.inputs.findings import UnreadableError, nearest
from slabplan.inputs.formats.decoding import decode
from slabplan.inputs.formats.excel_xml import excel_xml_grids, is_excel_xml
from slabplan.inputs.formats.separated import separated_grid
from slabplan.inputs.formats.web_page import is_mhtml, is_web_page, pages_in_mhtml, web_page_grids
from slabplan.inputs.formats.workbooks import OLE, ZIP, workbook_grids
from slabplan.inputs.grid import CONTROL_CHARACTER, Grid
from slabplan.model.problem import Source

MOST_FILE_BYTES = 300_000_000


def read_file(path: Path, role: str) -> tuple[bytes, Source]:
    try:
        if path.is_dir():
            raise UnreadableError("this is a folder", f"Name the {role} file in it.")
        with path.open("rb") as stream:
            data = stream.read(MOST_FILE_BYTES + 1)
    except FileNotFoundError:
        others = [each.name for each in path.parent.glob("[!.]*")]
        like = nearest(path.name, others, 0.75)
        raise UnreadableError("there is no such file", f"Did you mean {like}?" if like else "Check its name.") from None
    except OSError as error:
        mend = "Check who may read it, and that no other program has locked it."
        raise UnreadableError(f"the file cannot be opened: {error.strerror}", mend) from None
    if len(data) > MOST_FILE_BYTES:
        raise UnreadableError(f"the file is over the limit of {MOST_FILE_BYTES // 10**6} MB", "Export less.")
    return data, Source(role, str(path), hashlib.sha256(data).hexdigest())


def grids_of(file: str, data: bytes, code_page: str | None) -> list[Grid]:
    is_workbook = data.startswith(OLE) or (data.startswith(ZIP) and data[2:3] < b"\t")
    grids = workbook_grids(file, data) if is_workbook else _text_grids(file, data, code_page)
    if not any(grid.rows for grid in grids):
        raise UnreadableError("the file is empty", "Export it again.")
    return grids


def _text_grids(file: str, data: bytes, code_page: str | None) -> list[Grid]:
    if is_mhtml(data):
        pages = [decode(page, code_page, stated) for page, stated in pages_in_mhtml(data)]
        text, encoding, doubt = "".join(page.text for page in pages), *(pages[0][1:] if pages else ("", ""))
        grids = web_page_grids(file, text, encoding)
    else:
        text, encoding, doubt = decode(data, code_page)
        if is_excel_xml(text):
            grids = excel_xml_grids(file, text, encoding)
        else:
            grids = (
                web_page_grids(file, text, encoding) if is_web_page(text) else [separated_grid(file, text, encoding)]
            )
    has_controls = bool(CONTROL_CHARACTER.search(text))
    return [replace(grid, doubt=doubt, has_control_characters=has_controls) for grid in grids]
