"""Results in print and in pictures."""

import numpy as np

from ppcg import Problem, Resource, rules, vrp

POINTS = np.array([(0, 0), (9, 0), (4, 5), (1, 1), (8, 1), (5, 9), (6, 9)])


def instance():
    distance = np.abs(POINTS[:, None] - POINTS).sum(axis=2)
    load, own = Resource(node=[0, 0, 0, 1, 1, 1, 1], limit=1), [rules.Repeatable([2]), rules.Groups([[5, 6]])]
    van, truck = (
        Problem.from_matrix(distance, 0, target, [load], rules=own, coordinates=POINTS) for target in (0, 1)
    )
    return vrp.Instance([vrp.VehicleType(van, name="$x^$"), vrp.VehicleType(truck)], {5: 1}, "town")


def test_print_shows_types_and_unserved_customers():
    lines = str(vrp.solve(instance())).splitlines()
    assert sorted(line[10:] for line in lines[3:5]) == ["type 0 ($x^$): 0 -> 3 -> 0", "type 1: 0 -> 4 -> 1"]
    assert lines[5:] == ["unserved  5"]


def test_a_plot_shows_each_kind_of_place_and_keeps_names_as_text(tmp_path):
    figure = vrp.plot(instance(), vrp.solve(instance()), tmp_path / "town.png")
    lines, labels = figure.axes[0].get_legend_handles_labels()
    drawn = {label: line.get_xydata().tolist() for line, label in zip(lines, labels, strict=True)}
    assert drawn.pop("group")[:2] == [[5, 9], [5.5, 9]]
    assert drawn == {
        "type 0, $x^$: 1 route": [[1, 1]],
        "type 1: 1 route": [[8, 1]],
        "left out": [[5, 9], [6, 9]],
        "station": [[4, 5]],
        "start": [[0, 0]],
        "end": [[9, 0]],
    }
    assert lines[0].get_color() != lines[1].get_color()
