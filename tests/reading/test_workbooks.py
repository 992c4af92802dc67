"""Cells of every kind in an xlsx workbook."""

import io
from datetime import date, datetime, timedelta

import pytest
from life_files import (
    EVENT,
    INF,
    TIME,
    assert_usual,
    edited,
    rows_of,
    saved,
    workbook,
)

from lifedist.reading import ReadError, read

ROWS = [["Life test"], [], [None, "Hours", "Failed"]]
ROWS += [[None, t, bool(e)] for t, e in zip(TIME, EVENT, strict=True)]


def test_a_workbook_with_a_page_of_notes(tmp_path):
    content = workbook(Notes=[["Rig", 7]], Data=ROWS)
    assert_usual(read(saved(tmp_path, content, "test.xlsx")))
    assert_usual(read(saved(tmp_path, content, "misnamed.csv")))


def test_sheets(tmp_path):
    path = saved(tmp_path, workbook(A=[[1.234], [987], [5]], B=ROWS), "test.xlsx")
    with pytest.raises(ValueError, match=r"'A', 'B'. Pass sheet="):
        read(path)
    assert_usual(read(path, sheet="b"))
    assert read(path, sheet=1).values.tolist() == [1.234, 987, 5]
    with pytest.raises(ValueError, match="no sheet 'C'"):
        read(path, sheet="C")


@pytest.mark.parametrize(
    "cell, message",
    [
        ("=A2*2", "no saved result"),
        ("#DIV/0!", "not a number"),
        (date(2024, 5, 1), "date"),
    ],
)
def test_a_workbook_cell_that_is_no_number_is_not_skipped(cell, message):
    with pytest.raises(ValueError, match=f"row 3: .*{message}"):
        read(io.BytesIO(workbook(A=[["time"], [5], [cell], [7]])))


def test_formulas_give_their_saved_results():
    content = workbook(A=[["time"], [5], ["=A2*2"], [7]])
    content = edited(content, rb"<v ?/>|<v></v>", b"<v>10</v>")
    assert read(io.BytesIO(content)).values.tolist() == [5, 10, 7]


def test_a_workbook_that_understates_its_size_is_read_whole():
    content = edited(workbook(A=ROWS), rb'ref="A1:C7"', b'ref="A1:C5"')
    assert_usual(read(io.BytesIO(content)))


def test_dates_booleans_and_text_in_runs():
    rows = [
        ["In", "Out", "Failed"],
        [date(2024, 2, 27), datetime(2024, 3, 1, 12), True],
    ]
    rows += [[date(2023, 2, 27), date(2023, 3, 1), False]]
    runs = b'<c r="A1" t="inlineStr"><is><r><t>I</t></r><r><t>n</t></r></is></c>'
    content = edited(workbook(A=rows), rb'<c r="A1".*?</c>', runs)
    sample = read(io.BytesIO(content), start_date="In", end_date="Out")
    assert rows_of(sample) == {(3.5, 3.5, 0): 1, (2, INF, 0): 1}


@pytest.mark.parametrize("cell", ["#REF!", "=A2*2", timedelta(hours=30)])
def test_a_cell_that_is_no_number_is_no_open_end(cell):
    content = workbook(A=[["lower", "upper"], [1, 2], [3, cell], [4, 5]])
    with pytest.raises(ReadError, match=r"row 3: .* not a number"):
        read(io.BytesIO(content))


def test_columns_keep_their_positions_when_cells_have_no_addresses():
    content = workbook(A=[[None, None, 5.5], [None, None, 7], [None, None, 9]])
    assert read(io.BytesIO(content), time=3).values.tolist() == [5.5, 7, 9]
    content = edited(content, rb' r="[A-Z]*\d+"', b"")
    assert read(io.BytesIO(content), time=1).values.tolist() == [5.5, 7, 9]
