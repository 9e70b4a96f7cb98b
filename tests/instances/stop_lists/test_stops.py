from pathlib import Path

import openpyxl
import pytest

from tests.instances.streets.towns import read_stops
from vrpsa_cli import InputError
from vrpsa_cli.instances.stop_lists.stops import Layout, Stop

CLEAN = "id,latitude,longitude,demand\n007,60.17,24.94,1.5\n8,60.18,24.95,2\n"
STOPS = [Stop("007", (24.94, 60.17), 1.5), Stop("8", (24.95, 60.18), 2)]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("demand\n", "demand\n,-,-,-\n") + "```\n",
        CLEAN.replace("60.18", "\uff16\uff10\uff0e18"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("id,latitude,longitude,demand", "Stop ID, Latitude ,LON,Demand (kg)"),
        "Monday's stops,,,\n\n"
        + CLEAN.replace("latitude,longitude", "lat,lng").replace("\n", "\n,,,\r\n"),
        'note,lon,lat,demand,id\nx,"24,94","60,17","1,5",007\n,"24,95","60,18",2,8',
    ],
)
def test_same_result(write, text):
    assert read_stops(write("s.csv", text)) == STOPS


def test_a_workbook_gives_the_same_result():
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Monday")
    for row in [["ID", "Lat", "Lon", "Demand"], [7, 60.17, 24.94, 1.5], [], [8, 60.18, 24.95, 2]]:
        sheet.append(row)
    sheet["A2"].number_format = "000"
    book.save("s.xlsx")
    assert read_stops(Path("s.xlsx")) == STOPS
    book.copy_worksheet(sheet)
    book.save("s.xlsx")
    with pytest.raises(InputError, match="name one as `sheet`"):
        read_stops(Path("s.xlsx"))
    assert read_stops(Path("s.xlsx"), Layout(sheet="Monday")) == STOPS


def test_missing_columns_are_filled_in_and_announced(write, caplog):
    caplog.set_level("INFO", "vrpsa")
    stops = read_stops(write("s.csv", "lat,lon,colour\n60,24,red\n61,25,blue"))
    assert stops == [Stop("1", (24, 60), 1), Stop("2", (25, 61), 1)]
    assert "ignoring 'colour'" in caplog.text and "each stop has demand 1" in caplog.text


def test_the_config_names_and_ignores_columns(build):
    stops = "nr,N,E,load,kg\nD,0.001,0.001,,\na,0.001,0.003,3,4\n"
    more = "av_enabled: {}\ncolumns: {id: nr, latitude: N, longitude: E, "
    assert build(stops=stops, more=more + "demand: kg}").demands.tolist() == [0, 4]
    assert build(stops=stops, more=more + "ignore: load}").demands.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("id,", "order_id,customer_id,", "'order_id' and 'customer_id' could each be the id"),
        ("\n8,", '\n"8,', "line 3: not valid CSV"),
        ("\n8,", "\n007,", "line 3: duplicate id '007'"),
        (",2\n", ",\n", "line 3: stop '8': demand"),
        (",2\n", ",-2\n", "at least 0"),
        (",2\n", ',"2,000"\n', "ambiguous"),
        ("60.18", "60,18", "more cells than columns"),
        ("60.18", "124.9", "swapped"),
    ],
)
def test_refusals(write, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_stops(write("s.csv", CLEAN.replace(old, new)))
