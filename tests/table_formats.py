"""Writes rows of Python's values in each kind of source that is read."""

import csv
import datetime as dt
import io
import json
import struct
import zipfile

import openpyxl
import pandas as pd
import pyarrow as pa
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904


def delimited(rows, path, delimiter=","):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def barred(rows, path, markdown=False):
    lines = [" | ".join(map(str, row)) for row in rows]
    if markdown:
        lines = [f"| {line} |" for line in [lines[0], "|".join([":--"] * len(rows[0])), *lines[1:]]]
        lines = ["# This week", "", *lines]
    path.write_text("\n".join(lines), "utf-8")
    return path


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def records(rows, path):
    path.write_text(json.dumps([dict(zip(rows[0], x, strict=True)) for x in rows[1:]], default=str))
    return path


def parquet(rows, path):
    frame(rows).to_parquet(path)
    return path


def xlsx(rows, path, change=None, epoch=None):
    """`change` may do more to the sheet."""
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    if change:
        change(book.active)
    book.save(path)
    return path


def strict(rows, path):
    with zipfile.ZipFile(xlsx(rows, io.BytesIO())) as usual, zipfile.ZipFile(path, "w") as archive:
        for name in usual.namelist():
            part = usual.read(name)
            for kind in (b"spreadsheetml", b"officeDocument") if "Content" not in name else ():
                namespace = b"http://schemas.openxmlformats.org/%s/2006/" % kind
                part = part.replace(namespace, b"http://purl.oclc.org/ooxml/%s/" % kind)
            archive.writestr(name, part)
    return path


def xls(rows, path):
    sheet = (book := xlwt.Workbook()).add_sheet("Plan")
    formats = {dt.datetime: "yyyy-mm-dd hh:mm", dt.timedelta: "[h]:mm:ss"}
    for row, cells in enumerate(rows):
        for column, value in enumerate(cells):
            style = xlwt.easyxf(num_format_str=formats.get(type(value), "General"))
            days = value / dt.timedelta(1) if isinstance(value, dt.timedelta) else value
            sheet.write(row, column, days, style)
    book.save(path)
    return path


def ods(rows, path):
    def cell(value):
        if isinstance(value, dt.datetime):
            return f'"date" office:date-value="{value.isoformat()}">'
        if isinstance(value, dt.timedelta):
            minutes, seconds = divmod(int(value.total_seconds()), 60)
            return (
                f'"time" office:time-value="PT{minutes // 60:02}H{minutes % 60:02}M{seconds:02}S">'
            )
        if isinstance(value, str):
            return f'"string"><text:p>{value}</text:p>'
        return f'"float" office:value="{value}">'

    body = "".join(
        "<table:table-row>{}</table:table-row>".format(
            "".join(
                f"<table:table-cell office:value-type={cell(x)}</table:table-cell>" for x in row
            )
        )
        for row in rows
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest></manifest:manifest>")
        archive.writestr(
            "content.xml",
            "<office:document-content><office:body><office:spreadsheet>"
            '<table:table table:name="Plan">'
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return path


def xlsb(rows, path):
    """Records with a kind and a length. Whatever is no number is text."""

    def record(kind, data=b""):
        sizes = (bytes([x] if x < 128 else [x & 127 | 128, x >> 7]) for x in (kind, len(data)))
        return b"".join(sizes) + data

    def text(value):
        return struct.pack("<I", len(str(value))) + str(value).encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    sheet += record(145)
    for row, cells in enumerate(rows):
        sheet += record(0, struct.pack("<I", row) + bytes(13))
        for column, value in enumerate(cells):
            place, is_number = struct.pack("<II", column, 0), isinstance(value, int | float)
            sheet += record(5, place + struct.pack("<d", value)) if is_number else b""
            sheet += b"" if is_number else record(6, place + text(value))
    entry = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("Plan"))
    link = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'.format
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", link(f"{kind}officeDocument", "xl/workbook.bin"))
        archive.writestr("xl/workbook.bin", record(131) + entry + record(144) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", link(f"{kind}worksheet", "worksheets/1.bin"))
        archive.writestr("xl/worksheets/1.bin", sheet + record(146) + record(130))
    return path


FORMATS = {
    "csv": delimited,
    "tsv": lambda rows, path: delimited(rows, path, "\t"),
    "txt": barred,
    "md": lambda rows, path: barred(rows, path, markdown=True),
    "json": records,
    "parquet": parquet,
    "xlsx": xlsx,
    "1904.xlsx": lambda rows, path: xlsx(rows, path, epoch=CALENDAR_MAC_1904),
    "strict.xlsx": strict,
    "xls": xls,
    "xlsb": xlsb,
    "ods": ods,
    "frame": lambda rows, _: frame(rows),
    "arrow": lambda rows, _: pa.Table.from_pandas(frame(rows)),
    "sheets": lambda rows, _: {"Orders": frame(rows)},
    "records": lambda rows, _: frame(rows).to_dict("records"),
}
