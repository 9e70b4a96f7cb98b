import pytest

from tests.helpers import VRP
from vrpsa_cli.formats.benchmark_file import catalogue, read_vrp

SAME = {
    "bom": VRP.encode("utf-8-sig"),
    "crlf": VRP.replace("\n", "\r\n"),
    "utf-16": VRP.encode("utf-16"),
    "utf-16 with no mark": VRP.encode("utf-16-be"),
    "latin-1": VRP.replace("four points", "Gödel").encode("latin-1"),
    "white space": VRP.replace(" ", "\t").replace("\n", "  \n\n"),
    "section colon": VRP.replace("SECTION", "SECTION:"),
    "tight colon": VRP.replace(" : ", ": "),
    "no colon": VRP.replace(" : ", " "),
    "lower case": VRP.lower(),
    "headers": "CAPACITY : 10\nAUTHOR : me\n" + VRP.replace("CAPACITY : 10\n", ""),
    "no end": VRP.replace("-1\nEOF\n", ""),
    "geoff": VRP.replace("four points", "by GEOFF"),
    "rows out of order": VRP.replace("2 3 7\n3 10 10", "3 10 10\n2 3 7").replace(
        "1 0\n2 4", "2 4\n1 0"
    ),
}


@pytest.mark.parametrize("variant", SAME)
def test_same_result(write, variant):
    assert read_vrp(write("b.vrp", SAME[variant])) == read_vrp(write("a.vrp", VRP))


def test_the_depot_may_be_any_node_and_ids_are_kept(write):
    text = VRP.replace("1 0\n2 4\n3 5", "1 5\n2 4\n3 0").replace("SECTION\n1\n-1", "SECTION\n3\n-1")
    cvrp = read_vrp(write("a.vrp", text))
    assert (cvrp.ids, cvrp.points[0], cvrp.demands) == ([3, 1, 2, 4], (10, 10), [0, 5, 4, 6])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (VRP.replace("DIMENSION : 4", "DIMENSION : 5"), "DIMENSION is 5"),
        (VRP.replace("4 7 3", "3 7 3"), "line 11: duplicate id 3"),
        (VRP.replace("4 6\n", ""), "node 4 has no demand"),
        (VRP[: VRP.index("DEMAND")], "cut off"),
        (VRP[: VRP.index("DEPOT")], "cut off"),
        (VRP.replace("3 10 10", "3 10"), "line 10"),
        (VRP.replace("3 10 10", "3 nan 10"), "line 10"),
        (VRP.replace("NODE_COORD", "EDGE_WEIGHT"), "explicit matrix"),
        (VRP.replace("1\n-1", "1\n2\n-1"), "several depots"),
        (VRP.replace("EOF", "TIME_WINDOW_SECTION\n1 0 9"), "time window"),
        ("DISTANCE : 50\n" + VRP, "DISTANCE"),
        ("SERVICE_TIME : -5\n" + VRP, "SERVICE_TIME"),
        (VRP.replace("2 4\n", "2 -4\n"), "node 2 has demand -4"),
        ("", "empty"),
        (
            "NODE_COORD_SECTION\n" + "".join(f"{n} {n} 0\n" for n in range(10_002)),
            "limit of 10,000",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(write, refusal, text, cause):
    message = refusal("solve", write("bad.vrp", text))
    assert "bad.vrp" in message and cause in message


def test_the_whole_catalogue_is_read():
    assert [read_vrp(path).name for path in catalogue().values()] == list(catalogue())
    assert len(catalogue()) == 114


def test_a_guessed_encoding_is_announced(write, caplog):
    assert read_vrp(write("a.vrp", VRP.replace("tiny", "é").encode("cp1252"))).name == "é"
    assert "a.vrp is not UTF-8; reading it as Windows-1252" in caplog.text
