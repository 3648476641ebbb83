"""A planner's tables, saved as people save them, and the timetables that come back."""

import csv
import io
import json
import re
from datetime import datetime, time, timedelta

import numpy as np
import pandas as pd
import pytest

from ppcg import InputError, Problem, Resource, rules, vrp
from ppcg.cli import main

from ...samples import ROOT

STOPS = """name,x,y,service,earliest,latest,kg,needs,skip_cost
Dépôt,0,0,,7:00,18:00,,,
Mill,3,4,10,8:30,9:00,1250.5,,
=Farm,6,8,15,9:30,13:15,900,tail lift,
007,6,0,5,,,400,,
Far,90.5,0,5,,,1,,20
"""
FLEET = """name,count,start,speed,kg,has,fixed_cost
van,2,Dépôt,30,1700,,5
truck,1,Dépôt,20,2200,"fridge, tail lift",7.5
"""
OPTIMUM = 20 + 7.5 + 12 + 5 + 20


def files(folder, stops=STOPS, fleet=FLEET, **matrices):
    for name, content in {"stops": stops, "fleet": fleet, **matrices}.items():
        (folder / f"{name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return [folder / f"{name}.csv" for name in ("stops", "fleet", *matrices)]


def rewritten(text, delimiter, change=str, **options):
    rows, out = csv.reader(io.StringIO(text)), io.StringIO()
    csv.writer(out, delimiter=delimiter, **options).writerows([list(map(change, row)) for row in rows])
    return out.getvalue()


def dated(pattern):
    def change(found):
        return datetime(2027, 1, 28, int(found[1]), int(found[2])).strftime(pattern)

    return lambda text: re.sub(r"(\d+):(\d\d)", change, text)


WAYS = {
    "semicolons and decimal commas": lambda text: rewritten(text, ";", lambda cell: cell.replace(".", ",")),
    "quoted decimal commas": lambda text: rewritten(text, ",", lambda cell: cell.replace(".", ",")),
    "thousands": lambda text: rewritten(
        text, ";", lambda cell: cell.replace(".", ",").replace("1250", "1.250")
    ),
    "tabs in UTF-16": lambda text: rewritten(text, "\t").encode("utf-16"),
    "all quoted": lambda text: rewritten(text, ",", quoting=csv.QUOTE_ALL),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "a mark and a stated delimiter": lambda text: ("sep=;\n" + rewritten(text, ";")).encode("utf-8-sig"),
    "capitals": lambda text: (
        text.partition("\n")[0].upper().replace("_", " ") + "\n" + text.partition("\n")[2]
    ),
    "a title and empty rows": lambda text: (
        "Monday's names, by area\n,,,\n" + text.replace("\n", ",,\n,,\n\n")
    ),
    "accents apart in one table": lambda text: text.replace(",Dépôt,", ",De\u0301po\u0302t,"),
    "padding": lambda text: text.replace(",", ", "),
    "an index": lambda text: "".join(
        f"{k - 1 if k else ''},{row}\n" for k, row in enumerate(text.splitlines())
    ),
    "minutes": lambda text: re.sub(r"(\d+):(\d\d)", lambda own: str(60 * int(own[1]) + int(own[2])), text),
    **{pattern: dated(pattern) for pattern in ("%H:%M:%S", "%I:%M %p", "%Y-%m-%dT%H:%M:%S+01:00")},
    **{pattern: dated(pattern) for pattern in ("%d.%m.%Y %H:%M", "%m/%d/%y %I:%M %p", "%d/%m/%Y %H:%M")},
}


def stated(instance):
    found = []
    for own in instance.vehicle_types:
        arrays = [part for resource in own.problem.resources for part in list(vars(resource).values())[1:]]
        found += [own.vehicles, own.fixed_cost, own.problem.node_labels]
        found += [np.asarray(part).tolist() for part in (own.problem.arcs, own.problem.costs, *arrays)]
    return found


@pytest.mark.parametrize("way", WAYS)
def test_each_way_of_saving_states_the_same_day(way, tmp_path):
    clean = stated(vrp.from_tables(*files(tmp_path)))
    assert stated(vrp.from_tables(*files(tmp_path, WAYS[way](STOPS), WAYS[way](FLEET)))) == clean


def test_dataframes_state_the_same_day_and_get_their_own_clock_back(tmp_path):
    clean = stated(vrp.from_tables(*files(tmp_path)))
    stops, fleet = (pd.read_csv(path) for path in files(tmp_path))
    assert stated(vrp.from_tables(stops.set_index("name"), fleet)) == clean
    for column in "earliest", "latest":
        stops[column] = pd.to_datetime("2027-01-28 " + stops[column])
    stops["service"] = pd.to_timedelta(stops["service"], "min")
    instance = vrp.from_tables(stops, fleet)
    assert stated(instance) == clean
    starts = pd.DataFrame(vrp.timetable(instance, [["Mill", "=Farm"], ["007"]])).set_index("name")["start"]
    assert starts["Mill"] == datetime(2027, 1, 28, 9)


def test_the_timetable_and_the_summary(tmp_path):
    instance = vrp.from_tables(*files(tmp_path))
    result = vrp.solve(instance)
    assert (result.cost, result.unserved) == (OPTIMUM, ["Far"])
    rows = [list(row.values())[1:] for row in vrp.timetable(instance, result) if row["vehicle"] == "truck"]
    assert rows == [
        ["truck", 0, "Dépôt", "start", "08:45", 0, "08:45", "08:45", 2150.5, 0, 0],
        ["truck", 1, "Mill", "stop", "09:00", 0, "09:00", "09:10", 900, 5, 5],
        ["truck", 2, "=Farm", "stop", "09:25", 5, "09:30", "09:45", 0, 5, 10],
        ["truck", 3, "Dépôt", "end", "10:15", 0, "10:15", "10:15", 0, 10, 20],
    ]
    day = vrp.summary(instance, result)["day"]
    assert [day[key] for key in ("stops", "distance", "driving", "service", "waiting", "gap")] == [
        3,
        32,
        84,
        30,
        5,
        0,
    ]


def test_a_saved_timetable_keeps_names_as_text_and_is_a_plan_again(tmp_path, capsys):
    stops, fleet = map(str, files(tmp_path))
    plan, command = tmp_path / "plan.csv", ["vrp", stops, "--fleet", fleet]
    assert main([*command, "--exact", "--timetable", str(plan)]) == 0
    text = plan.read_text(encoding="utf-8-sig")
    assert {"'=Farm", "'007"} <= {row["name"] for row in csv.DictReader(io.StringIO(text))}
    assert main([*command, "--check", str(plan)]) == 0
    plan.write_text("vehicle;name\nvan;=Farm\nvan;Mill\n")
    capsys.readouterr()
    assert main([*command, "--check", str(plan), "--json"]) == 2
    found = json.loads(capsys.readouterr().out)["violations"]
    assert [(own["kind"], own["node"]) for own in found] == [
        ("access", "=Farm"),
        ("limit", "Mill"),
        ("window", "Mill"),
        ("unserved", "007"),
    ]
    assert "served at 09:45, 45 min after its window closes at 09:00" in found[2]["message"]
    assert main([*command, "--exact", "--initial", str(plan), "--repair", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == OPTIMUM
    plan.write_text("vehicle,name\nvan,Mill\n")
    assert main([*command, "--exact", "--fixed", str(plan), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["labels"][0] == ["Mill"]
    assert main([*command, "--exact", "--timetable", fleet]) == 2
    plan.write_text("vehicle,name\nvan,Mill\nvan,\n")
    assert main([*command, "--check", str(plan)]) == 2
    assert "line 3: the name of the stop is missing" in capsys.readouterr().err


def test_all_wrong_cells_are_named_at_once(tmp_path, capsys):
    stops = (
        STOPS.replace("service", "servise")
        .replace("8:30", "8.30")
        .replace("900", "heavy")
        .replace("007,6", "Mill,")
    )
    fleet = FLEET.replace("van,2,Dépôt", "van,1.5,Depot")
    paths = files(tmp_path, "A title\n" + stops, fleet)
    assert main(["vrp", str(paths[0]), "--fleet", str(paths[1])]) == 2
    lines = capsys.readouterr().err.replace(f"ppcg: {tmp_path}/", "").splitlines()
    assert [line.partition(": ")[0] for line in lines] == [
        "stops.csv, column 'servise'",
        "stops.csv, row 4, column 'earliest'",
        "stops.csv, row 5, column 'kg'",
        "stops.csv, row 6, column 'name'",
        "stops.csv, row 6, column 'x'",
        "fleet.csv, row 2, column 'count'",
        "fleet.csv, row 2, column 'start'",
    ]
    assert "nearest known one is 'service'" in lines[0]
    assert "is 'Dépôt' meant" in lines[-1]


@pytest.mark.parametrize(
    ("stops", "fleet", "words"),
    [
        (dated("02/03/2027 %H:%M")(STOPS), FLEET, "'02/03/2027' is ambiguous"),
        (dated("%H.%M")(STOPS), FLEET, "ambiguous, since it could be minutes or hours"),
        (STOPS, "name;start;speed;kg;has\nvan;Dépôt;30;2.200;tail lift", "'2.200' is ambiguous"),
        (
            STOPS.replace("1250.5", "1250,5").replace("Far,90.5", "Far,90,5"),
            FLEET,
            "row 6: it has more cells",
        ),
        (STOPS.replace("Mill", '"Mill'), FLEET, "line 3: a quotation mark"),
        (STOPS.replace("tail lift", "tail-lift"), FLEET, "no vehicle has 'tail-lift'; is 'tail lift' meant"),
        (STOPS.replace("18:00,", "18:00,5"), FLEET, "row 2, column 'kg': this stop is a depot"),
        (STOPS.replace("9:00", "8:00"), FLEET, "row 3, column 'latest': it is before the earliest"),
        (STOPS, FLEET.replace(",30,", ",,"), "row 2, column 'speed': the day has times"),
        (STOPS, "name\n", "no rows below the header"),
        ("a,b\n1,2\n", FLEET, "no header with a column 'name'"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(stops, fleet, words, tmp_path):
    with pytest.raises(InputError, match=words):
        vrp.from_tables(*files(tmp_path, stops, fleet))


NAMED = "name\nA\nB\nC\n", "name,start\nvan,A\n"
MATRIX = "from,C,A,Other,B\nB,1.5,9,1,\nA,inf,0,1,2\nOther,1,1,0,1\nC,0,4,1,7\n"


@pytest.mark.parametrize(
    "way", ["semicolons and decimal commas", "a title and empty rows", "tabs in UTF-16", "an index"]
)
def test_matrices_go_by_name(way, tmp_path):
    paths = files(
        tmp_path, *NAMED, distance=WAYS[way](MATRIX), time=MATRIX.replace("from,", "").replace(",2", ",0:30")
    )
    frame = pd.read_csv(io.StringIO(MATRIX))
    for distance in paths[2], frame, frame.set_index("from"):
        instance = vrp.from_tables(*paths[:2], distance, paths[3])
        rows = vrp.timetable(instance, vrp.solve(instance))
        assert [(row["name"], row["distance"], row["start"]) for row in rows[1:]] == [
            ("B", 2, 30),
            ("C", 1.5, 31.5),
            ("A", 4, 35.5),
        ]


def test_a_matrix_names_its_wrong_cells_and_the_stops_that_it_lacks(tmp_path):
    paths = files(tmp_path, *NAMED, distance=MATRIX.replace("1.5,9", "x,"), time=MATRIX.replace("C,0", "D,0"))
    with pytest.raises(
        InputError, match=r"(?s)row 2, column 'A': the distance is missing.*'C': 'x'.*no row for 'C'"
    ):
        vrp.from_tables(*paths)


def test_requests_returns_and_reloads_share_one_capacity(tmp_path):
    stops = "name,x,y,kg,deliver_to\nD,0,0,,\nA,1,0,3,\nB,2,0,1,H\nC,3,0,1,H\nH,4,0,,\nR,1,1,2,D\nE,0,1,3,\n"
    instance = vrp.from_tables(*files(tmp_path, stops, "name,start,kg,reload_at\nvan,D,4,D\n"))
    route = ["A", "B", "C", "R", "D", "H", "H", "E"]
    assert [str(own).partition(": ")[2] for own in vrp.violations(instance, [route])] == [
        "'kg' is 5, 1 above the limit of 4"
    ]
    rows = vrp.timetable(instance, [["A", "B", "C", "H", "H", "R", "D", "E"]])
    assert [(row["name"], row["kg"]) for row in rows] == list(
        zip("DABCHHRDED", [3, 0, 1, 2, 1, 0, 2, 3, 0, 0], strict=True)
    )
    assert vrp.solve(instance).cost == pytest.approx(4 + 10**0.5 + 2**0.5 + 2)


def test_equal_rows_are_one_type_and_keep_their_names(tmp_path):
    instance = vrp.from_tables(
        *files(tmp_path, "name,x,y,kg\nD,0,0,\nA,1,0,1\nB,0,1,1\n", "name,start,kg\nAnn,D,1\nBo,d,1\n")
    )
    assert [own.vehicles for own in instance.vehicle_types] == [2]
    assert [own["vehicle"] for own in vrp.summary(instance, vrp.solve(instance))["routes"]] == ["Ann", "Bo"]


def test_degrees_give_km_a_map_in_proportion_and_geojson(tmp_path):
    instance = vrp.from_tables(
        *files(tmp_path, "name,lat,lon\nD,60,10\n$A^$,60,11\n", "name,start,speed\nvan,D,60\n")
    )
    result = vrp.solve(instance)
    assert result.cost == pytest.approx(2 * 55.597, abs=0.01)
    figure = vrp.plot(instance, result, tmp_path / "day.png")
    assert figure.axes[0].get_aspect() == pytest.approx(2)
    assert [own.get_text() for own in figure.axes[-1].get_yticklabels()] == ["1: van"]
    vrp.write_solution(instance, result, tmp_path / "day.geojson")
    line, *points = json.loads((tmp_path / "day.geojson").read_text())["features"]
    assert line["geometry"]["coordinates"] == [[10, 60], [11, 60], [10, 60]]
    assert [own["properties"]["name"] for own in points] == ["D", "$A^$", "D"]


def test_a_break_has_its_row_and_times_add_up():
    instance = vrp.from_tables(ROOT / "examples/day/stops.csv", ROOT / "examples/day/fleet.csv")
    result = vrp.solve(instance, threads=1, gap=0.2)
    assert "break" in [row["kind"] for row in vrp.timetable(instance, result)]
    for route in vrp.summary(instance, result)["routes"]:
        assert route["duration"] == pytest.approx(
            sum(route[key] for key in ("driving", "service", "waiting", "breaks"))
        )


@pytest.mark.parametrize("library", ["python", "numpy", "pandas"])
def test_a_resource_and_its_rules_take_date_times_and_time_spans(library):
    day, travel = datetime(2027, 1, 28), np.full((3, 3), timedelta(minutes=20))
    windows = [
        (day + timedelta(hours=8), None),
        (day + timedelta(hours=9), day + timedelta(hours=9)),
        (None, None),
    ]
    service = [timedelta(0), timedelta(hours=1), timedelta(seconds=90)]
    if library == "numpy":
        travel, service, windows = (
            travel.astype("m8[s]"),
            np.array(service, "m8[s]"),
            np.array(windows, "M8[s]"),
        )
    if library == "pandas":
        travel, service, windows = (
            pd.DataFrame(travel.astype("m8[s]")),
            pd.Series(service),
            pd.DataFrame(windows),
        )
    own = [
        rules.Duration("t", timedelta(hours=3), 1),
        rules.Break("t", (day + timedelta(hours=10),) * 2, timedelta(minutes=5)),
    ]
    tour = Problem.from_matrix(
        np.triu(np.ones((3, 3))).T, 0, 0, [Resource("t", travel, service, windows=windows)], rules=own
    )
    rows = vrp.timetable(tour, [[1, 2]])
    assert [row["start"].time() for row in rows] == [
        time(8, 40),
        time(9),
        time(10),
        time(10, 25),
        time(10, 46, 30),
    ]
    with pytest.raises(InputError, match="cannot be time spans"):
        tour.replace(resources=[Resource("t", windows=windows, limit=timedelta(hours=3))])
