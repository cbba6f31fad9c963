"""Writes cells by their address, some of them struck through, in each kind of workbook."""

import struct
from html import escape
from itertools import groupby
from zipfile import ZipFile

import xlwt
from openpyxl import Workbook
from openpyxl.styles import Font

from tests.inputs.writers import repacked, write_ods, write_page, write_xlsb, xlsb_record, xlsb_text


def by_address(rows, top=0, left=0):
    return {
        (top + row, left + column): cell
        for row, cells in enumerate(rows)
        for column, cell in enumerate(cells)
        if cell is not None
    }


def _by_row(cells):
    return [(row, [column for _, column in group]) for row, group in groupby(sorted(cells), lambda at: at[0])]


def xlsx(path, cells, struck=()):
    workbook = Workbook()
    for (row, column), value in cells.items():
        workbook.active.cell(row + 1, column + 1, value).font = Font(strike=(row, column) in struck)
    workbook.save(path)
    return path


def xls(path, cells, struck=()):
    workbook = xlwt.Workbook()
    sheet, styles = workbook.add_sheet("Yard"), [xlwt.easyxf(), xlwt.easyxf("font: struck_out on")]
    for at, value in cells.items():
        sheet.write(*at, value, styles[at in struck])
    workbook.save(str(path))
    return path


def xlsb(path, cells, struck=()):
    body = b""
    for row, columns in _by_row(cells):
        body += xlsb_record(0, struct.pack("<I", row) + bytes(13))
        for column in columns:
            head, value = struct.pack("<II", column, (row, column) in struck), cells[row, column]
            is_text = isinstance(value, str)
            body += xlsb_record(6 if is_text else 5, head + (xlsb_text(value) if is_text else struct.pack("<d", value)))
    extent = xlsb_record(148, struct.pack("<4I", 0, max(cells)[0], 0, max(column for _, column in cells)))
    styles = b"".join(xlsb_record(43, struct.pack("<2H", 220, flags) + bytes(21)) for flags in (0, 8))
    styles += xlsb_record(617, struct.pack("<I", 2))
    styles += b"".join(xlsb_record(47, struct.pack("<3H", 0, 0, font) + bytes(10)) for font in (0, 1))
    parts = {
        "xl/worksheets/1.bin": xlsb_record(129) + extent + xlsb_record(145) + body + xlsb_record(146),
        "xl/styles.bin": styles,
    }
    return repacked(write_xlsb(path, [[1]]), parts.get)


def ods(path, cells, struck=()):
    body, next_row = "", 0
    for row, columns in _by_row(cells):
        if row > next_row:
            body += (
                f'<table:table-row table:number-rows-repeated="{row - next_row}"><table:table-cell/></table:table-row>'
            )
        body, next_row, next_column = f"{body}<table:table-row>", row + 1, 0
        for column in columns:
            if column > next_column:
                body += f'<table:table-cell table:number-columns-repeated="{column - next_column}"/>'
            value, next_column = cells[row, column], column + 1
            kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
            style = ' table:style-name="gone"' * ((row, column) in struck)
            body += f"<table:table-cell{style} office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"
        body += "</table:table-row>"
    styles = '<style xmlns="s" name="gone"><text-properties text-line-through-style="solid"/></style>'
    with ZipFile(write_ods(path, [])) as archive:
        content = archive.read("content.xml").decode()
    content = content.replace("<table:table ", f"{styles}<table:table ").replace(
        "</table:table>", f"{body}</table:table>"
    )
    return repacked(path, {"content.xml": content}.get)


def excel_xml(path, cells, struck=()):
    def cell(at):
        data = f'<Data ss:Type="String">{escape(str(cells[at]))}</Data>'
        return f'<Cell ss:Index="{at[1] + 1}" ss:StyleID="s{int(at in struck)}">{data}</Cell>'

    rows = "".join(
        f'<Row ss:Index="{row + 1}">{"".join(cell((row, column)) for column in columns)}</Row>'
        for row, columns in _by_row(cells)
    )
    styles = '<Styles><Style ss:ID="s0"><Font/></Style><Style ss:ID="s1"><Font ss:StrikeThrough="1"/></Style></Styles>'
    sheet = f'<Worksheet ss:Name="Yard"><Table>{rows}</Table></Worksheet>'
    path.write_text(f'<?xml version="1.0"?><Workbook>{styles}{sheet}</Workbook>', encoding="utf-8")
    return path


def web_page(path, cells, struck=()):
    """Its rows must follow one another. The three ways to strike a cell take turns."""
    ways = "<td><s>{}</s></td>", '<td class="gone">{}</td>', '<td style="text-decoration: line-through">{}</td>'

    def cell(at):
        return (ways[sum(at) % 3] if at in struck else "<td>{}</td>").format(cells.get(at, ""))

    rows = ("".join(cell((row, column)) for column in range(columns[-1] + 1)) for row, columns in _by_row(cells))
    table = "".join(f"<tr>{row}</tr>" for row in rows)
    return write_page(path, f"<style>.gone {{text-decoration: line-through}}</style><table>{table}</table>")
