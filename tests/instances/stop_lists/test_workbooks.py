"""Workbooks as other programs write them, and as we do."""

import zipfile

import openpyxl
import pytest

from tests.instances.streets.remedies import BUILD, bring, column, hours, paste


def build(vrpsa, name):
    bring("workbooks")
    paste(f"stops: {name}.xlsx")
    assert "Warning" not in vrpsa(*BUILD).stderr


def test_line_breaks_are_decoded(vrpsa):
    build(vrpsa, "crlf")
    assert column("id")[1] == "school" and column("note")[0] == "Mill Street 4\n00100 Helsinki"
    persons = column("needs_person")
    build(vrpsa, "crlf_person")
    assert column("needs_person") == persons and any(persons)


def test_a_time_in_an_east_asian_format_is_a_time(vrpsa):
    build(vrpsa, "cjk_time")
    assert hours()[0] == (8.5, 9.5)


def test_ids_are_as_shown(vrpsa):
    build(vrpsa, "idfmt")
    assert column("id") == ["ORD-0042", "00001-234", "1.10"]


@pytest.mark.parametrize(
    ("name", "cause"), [("strict", "Strict Open XML"), ("emptyfill", "styles")]
)
def test_a_refusal_names_the_cause_and_how_to_save(refusal, name, cause):
    bring("workbooks")
    paste(f"stops: {name}.xlsx")
    assert cause in (said := refusal(*BUILD)) and "save it as a plain .xlsx" in said


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("long-ids", {"340123450000000017", "340123450000000024", "=1+1"}),
        ("odd-character", {"1", "Main St 1\N{REPLACEMENT CHARACTER}"}),
    ],
)
def test_a_dispatch_book_opens_and_keeps_its_text(vrpsa, name, texts):
    bring("workbooks")
    vrpsa("solve", f"{name}.json", "--iterations", 50, "--dispatch", "x.xlsx")
    book = openpyxl.load_workbook("x.xlsx")
    assert texts <= {cell for sheet in book for row in sheet.values for cell in row}
    with zipfile.ZipFile("x.xlsx") as archive:
        assert not any(b"A_x0041_" in archive.read(part) for part in archive.namelist())
