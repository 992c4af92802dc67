"""Small files for the reader's tests."""

import io
import re
import zipfile

import numpy as np
from openpyxl import Workbook

INF = np.inf
TIME, EVENT = [12.5, 30, 7.25, 1250], [1, 0, 1, 0]


def table(header="time,event", row="{},{}", codes=("0", "1"), comma=False):
    times = [f"{t:g}".replace(".", "," if comma else ".") for t in TIME]
    rows = [row.format(t, codes[e]) for t, e in zip(times, EVENT, strict=True)]
    return "\n".join([header, *rows] if header else rows) + "\n"


def saved(folder, content, name="data.csv"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def rows_of(sample):
    """How many units have each (lower, upper, entry)."""
    units = {}
    for lower, upper, count, entry in sample.to_frame().values.round(9).tolist():
        if count:
            units[lower, upper, entry] = units.get((lower, upper, entry), 0) + count
    return units


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def edited(content, old, new):
    """Change the first sheet's XML, as another program might have written it."""
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as src,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as out,
    ):
        for name in src.namelist():
            data = src.read(name)
            if name.endswith("sheet1.xml"):
                data, changes = re.subn(old, new, data)
                assert changes
            out.writestr(name, data)
    return buffer.getvalue()


def assert_usual(sample):
    assert sample.time.tolist() == TIME
    assert sample.event.tolist() == EVENT
    assert sample.nobs == 4
