import pytest

from vrpsa_cli import InputError
from vrpsa_cli.streets.stops import read_stops

CLEAN = "id,latitude,longitude,demand\n007,60.17,24.94,1.5\n8,60.18,24.95,2\n"


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("id,latitude,longitude,demand", "Stop ID, Latitude ,LON,Demand (kg)"),
        "Monday's stops,,,\n\n"
        + CLEAN.replace("latitude,longitude", "lat,lng").replace("\n", "\n,,,\r\n"),
        'note,lon,lat,demand,id\nx,"24,94","60,17","1,5",007\n,"24,95","60,18",2,8',
    ],
)
def test_same_result(write, text):
    assert read_stops(write("s.csv", text)) == [
        ("007", (24.94, 60.17), 1.5),
        ("8", (24.95, 60.18), 2),
    ]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("demand", "colour", "no column for demand"),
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
