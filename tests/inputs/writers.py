"""Writes rows of cells in each kind of file."""

import struct
from html import escape
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

import xlwt
from openpyxl import Workbook


class Shown(NamedTuple):
    """A number with a format, and the text that it then shows."""

    value: float
    number_format: str
    text: str


def _formats(rows):
    return ["General", *sorted({cell.number_format for row in rows for cell in row if isinstance(cell, Shown)})]


def write_formatted_xlsx(path, rows, merges=()):
    workbook = Workbook()
    for number, row in enumerate(rows, start=1):
        for column, value in enumerate(row, start=1):
            cell = workbook.active.cell(number, column, value.value if isinstance(value, Shown) else value)
            cell.number_format = value.number_format if isinstance(value, Shown) else "General"
    for top, bottom, left, right in merges:
        workbook.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    workbook.save(path)
    return path


def write_xls(path, rows, merges=()):
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Yard", cell_overwrite_ok=True)
    styles = {each: xlwt.easyxf(num_format_str=each) for each in _formats(rows)}
    for top, bottom, left, right in merges:
        sheet.merge(top, bottom, left, right)
    for index, row in enumerate(rows):
        for column, cell in enumerate(row):
            value, number_format = cell[:2] if isinstance(cell, Shown) else (cell, "General")
            sheet.write(index, column, value, styles[number_format])
    workbook.save(str(path))
    return path


def write_ods(path, rows):
    def cell(value):
        value, text = (value.value, value.text) if isinstance(value, Shown) else (value, value)
        if value is None:
            return "<table:table-cell/>"
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{escape(str(text))}</text:p></table:table-cell>"

    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<table:table table:name="Yard">{body}</table:table>'
        archive.writestr("content.xml", f"<office:document-content {spaces}>{table}</office:document-content>")
    return path


def write_excel_xml(path, rows, prefix="", wrap=escape, comment="", first_row=1):
    def cell(column, value):
        style = formats.index(value.number_format) if isinstance(value, Shown) else 0
        value = value.value if isinstance(value, Shown) else value
        kind = "String" if isinstance(value, str) else "Number"
        data = f'<{prefix}Data ss:Type="{kind}">{wrap(str(value))}</{prefix}Data>'
        note = comment and f"<{prefix}Comment><ss:Data><Font>{comment}</Font></ss:Data></{prefix}Comment>"
        return f'<{prefix}Cell ss:Index="{column}" ss:StyleID="s{style}">{data}{note}</{prefix}Cell>'

    formats, lines = _formats(rows), []
    for index, row in enumerate(rows):
        cells = "".join(cell(column, value) for column, value in enumerate(row, start=1) if value is not None)
        address = "" if index else f' ss:Index="{first_row}"'
        lines.append(f"<{prefix}Row{address}>{cells}</{prefix}Row>")
    styles = "".join(
        f'<Style ss:ID="s{at}"><NumberFormat ss:Format="{escape(each)}"/></Style>' for at, each in enumerate(formats)
    )
    sheet = f'<{prefix}Worksheet ss:Name="Yard"><{prefix}Table>{"".join(lines)}</{prefix}Table></{prefix}Worksheet>'
    path.write_text(f'<?xml version="1.0"?><Workbook><Styles>{styles}</Styles>{sheet}</Workbook>', encoding="utf-8")
    return path


def html_table(rows):
    """Its cells are markup."""
    lines = ("".join(f"<td>{'&nbsp;' if cell is None else cell}</td>" for cell in row) for row in rows)
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def write_page(path, body):
    path.write_text(f"<html><body>{body}</body></html>", encoding="utf-8")
    return path


def xlsb_record(kind, body=b""):
    numbers = (bytes([n]) if n < 128 else bytes([n & 127 | 128, n >> 7]) for n in (kind, len(body)))
    return b"".join(numbers) + body


def xlsb_text(value):
    return struct.pack("<I", len(value)) + value.encode("utf-16-le")


def write_xlsb(path, rows):
    record, text = xlsb_record, xlsb_text
    cells, formats = b"", _formats(rows)
    styles = record(615, struct.pack("<I", len(formats)))
    styles += b"".join(record(44, struct.pack("<H", 164 + at) + text(each)) for at, each in enumerate(formats))
    styles += record(617, struct.pack("<I", len(formats)))
    styles += b"".join(record(47, struct.pack("<2H", 0, 164 + at) + bytes(12)) for at in range(len(formats)))
    for index, row in enumerate(rows):
        cells += record(0, struct.pack("<I", index) + bytes(13))
        for column, value in enumerate(row):
            head = struct.pack("<II", column, formats.index(value.number_format) if isinstance(value, Shown) else 0)
            value = value.value if isinstance(value, Shown) else value
            if value == "#N/A":
                cells += record(3, head + b"\x2a")
            elif isinstance(value, int | float):
                cells += record(5, head + struct.pack("<d", value))
            elif value:
                cells += record(6, head + text(str(value)))
    extent = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    sheets = record(143) + record(156, bytes(8) + text("rId1") + text("Yard")) + record(144)
    links = '<Relationships><Relationship Id="{}" Type="{}" Target="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    with ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", links.format("rId1", kinds + "officeDocument", "xl/workbook.bin"))
        archive.writestr("xl/workbook.bin", record(131) + sheets + record(157, bytes(26)) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", links.format("rId1", kinds + "worksheet", "worksheets/1.bin"))
        archive.writestr("xl/worksheets/1.bin", record(129) + extent + record(145) + cells + record(146) + record(130))
        archive.writestr("xl/styles.bin", styles)
    return path


def repacked(path, change, rename=lambda name: name):
    with ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(rename(name), change(name, content))
    return path
