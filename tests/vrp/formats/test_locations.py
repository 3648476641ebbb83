"""Location routing's two layouts. The nodes lie on a line, so that costs can be checked by hand."""

import json

import pytest

from ppcg import InputError, vrp
from ppcg.cli import main

from ...samples import SHARED, needs_shared

PRODHON = "2\n2\n\n0 0\n10 0\n\n1.005 0\n8 0\n\n70\n\n9\n20\n\n5\n6\n\n100\n700\n\n30\n\n0\n"
AKCA = "2 2 70 0 0\n0 0 0\n1 1.5 0 5\n2 8 0 6\n3 0 0 1 9 1\n4 10 0 7 20 1\n"


@pytest.mark.parametrize(
    ("text", "cost", "values"),
    [
        (PRODHON, 202 + 400 + 2 * 30 + 800, [1, 1]),
        (PRODHON.replace("9\n20", "11\n20").replace("700", "1300"), 1601 + 30 + 100, [1, 0]),
        (PRODHON[:-2] + "1", 2 * 8.995 + 30 + 700, [0, 1]),
        (PRODHON.replace("5\n6", "0\n6").replace("\n9\n", "\n5\n"), 1462, [1, 1]),
        (AKCA, 3 + 4 + 8, [1, 1]),
    ],
)
def test_costs_rooms_and_rounding(read, text, cost, values):
    result = vrp.solve(read(text))
    assert (result.cost, result.values) == (pytest.approx(cost), values)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (
            PRODHON,
            "\n30\n\n0\n",
            "\n30\n",
            "need 9 numbers after the points, but there are 8; is it cut short",
        ),
        (PRODHON, "30\n\n0\n", "30\n2\n", "the last number is 0 for whole costs or 1"),
        (PRODHON, "\n6\n", "\n-6\n", "line 16: a capacity, demand or cost is negative"),
        (PRODHON, "8 0", "8", "line 8: a row of the points needs 2 numbers"),
        (AKCA, "70 0 0", "70 0 2", "a cost for each unit of load is not supported"),
        (AKCA, "\n0 0 0", "\n0 0 1", "line 2: the kind of distance"),
        (AKCA, "8 0 6", "8 0", "line 4: a row of a customer needs 4 numbers"),
        (AKCA, "4 10 0 7 20 1\n", "", "has 3 of 4 nodes"),
        (AKCA, AKCA[17:], "", "has 0 of 4 nodes"),
    ],
)
def test_faults(read, text, old, new, message):
    with pytest.raises(InputError, match=message):
        read(text.replace(old, new))


def test_the_command_names_the_open_depots_and_checks_its_own_solution(tmp_path, capsys):
    (path := tmp_path / "depots.dat").write_text(PRODHON)
    assert main(["vrp", str(path), "--exact"]) == 0
    assert "open 0 = 1, open 1 = 1" in capsys.readouterr().out
    vrp.write_solution(instance := vrp.read(path), vrp.solve(instance), tmp_path / "depots.sol")
    assert main(["vrp", str(path), "--check", str(tmp_path / "depots.sol"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == 1462


@needs_shared
def test_the_public_files():
    folder = SHARED / "routing" / "lrp"
    instances = {path.stem: vrp.read(path) for path in folder.iterdir() if path.suffix != ".csv"}
    assert all(len(own.variables) == len(own.vehicle_types) for own in instances.values())
    assert vrp.solve(instances["coord20-5-2"]).cost == 48908
    assert vrp.solve(instances["coordGaspelle"]).cost == pytest.approx(424.9, abs=0.02)
