"""Searches that are saved and go on, against enumeration, and what a checkpoint refuses."""

import errno
import json
import math
import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import ppcg
from ppcg import rules, vrp
from ppcg.cli import main
from ppcg.vrp.branching.arcs import ArcFlow
from ppcg.vrp.branching.clusters import FlowBetween
from ppcg.vrp.branching.pairs import Together
from ppcg.vrp.branching.vehicles import RouteCount
from ppcg.vrp.branching.visits import Visits
from ppcg.vrp.checkpoint import nodes
from ppcg.vrp.checkpoint.archive import Arrays
from ppcg.vrp.cuts.odd_sets import PortFlow
from ppcg.vrp.cuts.rank_one import RankOne
from ppcg.vrp.links.forms import Form
from ppcg.vrp.master.inside_flow import InsideFlow
from ppcg.vrp.master.linear import Linear
from ppcg.vrp.master.route_use import RouteUse
from ppcg.vrp.master.rows import Quantity, Row
from ppcg.vrp.pricing.pricers import Pricers
from ppcg.vrp.search.log import Log
from ppcg.vrp.search.node import Node
from ppcg.vrp.search.open_nodes import OpenNodes
from ppcg.vrp.search.searcher import Searcher

from ..searches import BRANCHING, changed, context_of
from ..test_exact import SETTINGS
from .cases import case, ring, use_settings

STORED = Path(__file__).parent / "version_1"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "search.ckpt"


def document(file):
    with zipfile.ZipFile(file) as archive:
        return json.loads(archive.read("checkpoint.json"))


def rewrite(file, change):
    with zipfile.ZipFile(file) as archive:
        plain, arrays = json.loads(archive.read("checkpoint.json")), archive.read("arrays.bin")
    change(plain)
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("checkpoint.json", json.dumps(plain))
        archive.writestr("arrays.bin", arrays)


def in_slices(own, file, limits):
    """Returns what the files held on the way."""
    held, last = Counter(), None
    for call in range(2000):
        result = vrp.solve(own.instance, threads=1, checkpoint=file, **own.options, **limits(call))
        own.check_bound(result)
        if last is not None:
            assert result.bound >= last.bound - 1e-9
            assert last.cost is None or result.cost <= last.cost
            assert result.stats.work >= last.stats.work and result.stats.nodes >= last.stats.nodes
        if result.status in ("optimal", "infeasible"):
            own.check_proof(result)
            file.unlink()
            return held
        saved, last = document(file), result
        held.update(row[0]["kind"] for row in saved["rows"])
        for node in saved["nodes"]:
            held.update(key for key in ("listed", "ng_sets", "usable") if node[key] is not None)
            held["root with columns"] += not node["decisions"] and node["warm_start"]["basis"] is not None
            held["root without a proof"] += node["lacks_proof"]
    pytest.fail("the slices get nowhere")


WANTED = {
    "branching": {"InsideFlow", "Linear"},
    "memories on edges": {"RankOne"},
    "arc fixing": {"usable"},
    "enumeration": {"listed"},
    "cuts on ng-routes": {"ng_sets"},
}


@pytest.mark.parametrize("name", WANTED)
def test_a_search_is_reopened_after_every_node(name, file, monkeypatch):
    use_settings(monkeypatch, SETTINGS[name][0])
    first, held = 6 * list(WANTED).index(name), Counter()
    for seed in range(first, first + 18):
        held += in_slices(case(seed), file, lambda call: {"node_limit": 1})
    assert WANTED[name] <= set(held)


@pytest.mark.property
@pytest.mark.parametrize("name", ["capacity cuts", "cuts on ng-routes", "short lists", "all"])
def test_a_search_is_reopened_within_its_nodes(name, file, monkeypatch):
    use_settings(monkeypatch, SETTINGS[name][0])
    first, held = 4 * list(SETTINGS).index(name), Counter()
    for seed in range(first, first + 12):
        held += in_slices(case(seed), file, lambda call: {"work_limit": 1e-3 * 1.4**call})
    assert held["root with columns"]


@pytest.mark.property
def test_a_root_is_reopened_before_its_first_proof(file, monkeypatch):
    early = {"share": 1, "wait": 0, "slice_work": 0, "smoothing_wait": 0, "smoothing_share": 3}
    use_settings(monkeypatch, changed(BRANCHING, primal={"dives": True}, early_bound=early))
    held = Counter()
    for seed in range(12):
        held += in_slices(case(seed), file, lambda call: {"work_limit": 1e-3 * 1.4**call})
    assert held["root without a proof"]


def test_every_kind_of_row_comes_back():
    fleet, rng = context_of(ring()).fleet, np.random.default_rng(0)
    inside = [InsideFlow(np.array(own, np.int32).tobytes()) for own in ([1, 2], [3, 4, 5])]
    memory = rng.integers(0, 2, fleet.size).astype(np.uint8)
    quantities = [
        *inside,
        FlowBetween(*inside),
        ArcFlow(np.int64(7)),
        Linear(Form.of([3, 1], [0.1, -2], [(0, 1.5)]), "x", 0.25, on_arcs=False),
        PortFlow((1, 2, 3)),
        RouteCount((0,)),
        RouteUse((0, 18)),
        Together((1, 2)),
        Visits(3),
        RankOne.of(fleet, ((0, 1), (1, 1), (2, 1)), 2, memory, np.array([5, 40])),
    ]
    rows = tuple(Row(own, upper=k) for k, own in enumerate(quantities))
    arrays = Arrays()
    plain = json.dumps(nodes.Writer(arrays).tree([Node(cuts=rows)]), default=int)
    (node,) = nodes.Reader(Arrays(b"".join(arrays.parts)), fleet).tree(json.loads(plain))
    assert node.cuts == rows and node.cuts[-1].quantity.for_pricers == quantities[-1].for_pricers
    kinds = {kind for kind in Quantity.__subclasses__() if kind.__module__.startswith("ppcg.")}
    assert kinds == set(map(type, quantities))


@pytest.fixture
def half_done(file, monkeypatch):
    use_settings(monkeypatch, changed(BRANCHING, primal={"local_search": True}))
    result = vrp.solve(ring(), checkpoint=file, node_limit=2, threads=1)
    assert result.status == "node_limit" and result.cost is not None
    return result


def test_the_plan_and_bound_come_back_however_short_the_time(half_done, file):
    result = vrp.solve(ring(), checkpoint=file, time_limit=1e-9)
    assert (result.status, result.cost, result.bound) == ("time_limit", half_done.cost, half_done.bound)
    assert [own.nodes for own in result.routes] == [own.nodes for own in half_done.routes]
    assert result.stats.root_bound == half_done.stats.root_bound


def test_what_a_search_has_learned_is_handed_on(half_done, file):
    before = document(file)
    vrp.solve(ring(), checkpoint=file, time_limit=1e-9)
    after = document(file)
    assert before["pseudo_costs"] and before["pool"]["types"][2]
    assert [own[1:] for own in after["pseudo_costs"]] == [own[1:] for own in before["pseudo_costs"]]
    assert after["pool"]["types"][2] == before["pool"]["types"][2]
    assert after["experience"] == before["experience"]


def test_a_plunge_goes_on_after_a_stop(file, monkeypatch):
    use_settings(monkeypatch, BRANCHING)
    plunges = 0
    for _ in range(8):
        vrp.solve(ring(), checkpoint=file, node_limit=1, threads=1)
        bounds = [node["bound"] for node in document(file)["nodes"]]
        vrp.solve(ring(), checkpoint=file, time_limit=1e-9)
        assert [node["bound"] for node in document(file)["nodes"]] == bounds
        plunges += bounds[0] > min(bounds)
    assert plunges


def test_an_enumeration_that_is_stopped_is_tried_again_once(monkeypatch):
    def stop(*given, **named):
        context.budget.stop(ppcg.Status.TIME_LIMIT)
        return routes_below(*given, **named)

    routes_below, gaps, experience = Pricers.routes_below, [], {}
    monkeypatch.setattr(Pricers, "routes_below", stop)
    for _ in range(2):
        context = context_of(ring(), changed(BRANCHING, enumeration={"most_routes": 40}), cutoff=1000)
        context.take_up([Node()], experience)
        context.count_fewest_routes()
        (searcher := Searcher(context)).run(Log())
        experience = searcher.experience()
        gaps.append(experience["Enumerate.gap"])
    assert gaps[0] == math.inf > gaps[1]


def test_limits_count_for_each_call_and_stats_add_up(half_done, file):
    result = vrp.solve(ring(), checkpoint=file, node_limit=1, threads=1)
    assert (half_done.stats.nodes, result.stats.nodes) == (2, 3)
    assert result.stats.work > half_done.stats.work and result.stats.labels > half_done.stats.labels


@pytest.mark.parametrize("vehicles", [None, 2])
def test_a_finished_one_gives_its_result_at_once(vehicles, file):
    first = vrp.solve(ring(10), vehicles=vehicles, checkpoint=file, threads=1)
    again = vrp.solve(ring(10), vehicles=vehicles, checkpoint=file, time_limit=1e-9)
    assert first.status == again.status == ("optimal" if vehicles is None else "infeasible")
    assert (again.cost, again.bound, again.cause, again.stats) == (
        first.cost,
        first.bound,
        first.cause,
        first.stats,
    )


def assert_refused(file, message, instance=None, **options):
    before = file.read_bytes()
    with pytest.raises(ppcg.InputError, match=message) as refusal:
        vrp.solve(instance or ring(), checkpoint=file, **options)
    assert file.name in str(refusal.value) and file.read_bytes() == before


def test_another_instance_is_refused(half_done, file):
    assert_refused(file, "another instance: its costs and its resources differ", ring(seed=1))
    assert_refused(file, "another instance: its resources differ", ring(limit=21))
    assert_refused(file, "another instance: its rules and", ring(rules=[rules.Groups([(1, 2)])]))
    assert_refused(file, "made without separate", separate=lambda point: [])


def test_names_do_not_count(half_done, file):
    named = ring(name="renamed", coordinates=np.zeros((19, 2)))
    assert vrp.solve(named, checkpoint=file, time_limit=1e-9).cost == half_done.cost


def test_a_function_goes_by_its_name_and_code(file):
    def separate(point):
        return []

    def other(point):
        return []

    vrp.solve(ring(6), checkpoint=file, separate=separate)
    assert_refused(
        file, "made with the function 'separate' for separate, not 'other'", ring(6), separate=other
    )

    def separate(point):
        return [] if point else None

    assert_refused(file, "the code of 'separate', for separate, has changed", ring(6), separate=separate)


def test_looser_limits_are_refused_and_tighter_ones_hold(file, tmp_path):
    problem = ring(12)
    best = vrp.solve(problem)
    count, alone = len(best.routes), [0, 1, 0]
    limits = {"cutoff": 2 * best.cost, "fixed": [alone], "vehicles": count + 3}
    vrp.solve(problem, checkpoint=file, node_limit=1, **limits)
    assert_refused(file, "with a cutoff of", problem, **limits | {"cutoff": None})
    assert_refused(file, "with fixed routes that this run lacks", problem, **limits | {"fixed": None})
    assert_refused(file, f"with 0 to {count + 3} vehicles", problem, **limits | {"vehicles": count + 4})
    for tighter in (
        {"cutoff": best.cost - 1},
        {"fixed": [[0, 2, 0], alone]},
        {"vehicles": (count + 2, count + 3)},
        {"vehicles": count + 2},
        {"vehicles": count - 1},
    ):
        result = vrp.solve(problem, checkpoint=shutil.copy(file, tmp_path / "copy"), **limits | tighter)
        fresh = vrp.solve(problem, **limits | tighter)
        assert (result.status, result.cost) == (fresh.status, fresh.cost), tighter


def test_damage_is_refused(half_done, file):
    whole = file.read_bytes()
    for content in b"", b"plan", whole[: len(whole) // 2], whole[:200] + b"#" + whole[201:]:
        file.write_bytes(content)
        assert_refused(file, "damaged")
    for message, change in {
        "needs a newer ppcg": lambda plain: plain.update(version=2),
        "damaged: KeyError": lambda plain: plain.pop("nodes"),
        "damaged.*wrong length": lambda plain: plain["nodes"][0]["usable"].__setitem__(2, 1),
        "damaged.*radius": lambda plain: plain["nodes"][0]["warm_start"].update(radius=0),
        "no longer has its cost": lambda plain: plain["plan"].update(cost=1),
    }.items():
        file.write_bytes(whole)
        rewrite(file, change)
        assert_refused(file, message)


def test_a_path_that_cannot_be_written_shows_before_the_search(tmp_path):
    with pytest.raises(ppcg.InputError, match="cannot write it"):
        vrp.solve(ring(), checkpoint=tmp_path / "missing" / "file", callback=lambda _: pytest.fail("it ran"))


def test_a_full_disk_leaves_the_last_one_whole(half_done, file, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = file.read_bytes()
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.warns(UserWarning, match="No space left.*stays as it was last saved"):
        assert vrp.solve(ring(), checkpoint=file).status == "optimal"
    assert file.read_bytes() == before and os.listdir(file.parent) == [file.name]


@pytest.mark.parametrize("method", ["add", "pop"])
def test_ctrl_c_while_nodes_move_loses_none(method, file, monkeypatch):
    use_settings(monkeypatch, BRANCHING)
    best, original = vrp.solve(ring(seed=2), threads=1).cost, getattr(OpenNodes, method)
    for fatal in range(4, 8):
        calls = iter(range(10**6))

        def interrupted(*given, calls=calls, fatal=fatal, **named):
            if next(calls) == fatal:
                raise KeyboardInterrupt
            return original(*given, **named)

        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(OpenNodes, method, interrupted)
            vrp.solve(ring(seed=2), checkpoint=file, threads=1)
        assert document(file)["nodes"]
        assert vrp.solve(ring(seed=2), checkpoint=file, threads=1).cost == best
        file.unlink()


def test_a_killed_command_goes_on(file, tmp_path, capsys):
    ppcg.write(ring(250, limit=70), instance := tmp_path / "ring.json")
    arguments = ["vrp", str(instance), "--exact", "--json", "--threads", "1", "--checkpoint", str(file)]
    with subprocess.Popen([sys.executable, "-m", "ppcg", *arguments], stdout=subprocess.DEVNULL) as process:
        deadline = time.monotonic() + 60
        while not (file.exists() and document(file)["plan"]) and time.monotonic() < deadline:
            time.sleep(0.05)
        process.send_signal(signal.SIGKILL)
    saved = document(file)
    main([*arguments, "--time-limit", "0.01"])
    result = json.loads(capsys.readouterr().out)
    assert result["cost"] <= saved["plan"]["cost"] and result["bound"] >= saved["bound"] > -math.inf


@pytest.mark.parametrize("name", ["cuts", "list", "links"])
def test_version_1_still_opens(name, file):
    instance, saved = vrp.read(STORED / f"{name}.json"), document(STORED / f"{name}.ckpt")
    best = vrp.solve(instance).cost
    result = vrp.solve(instance, checkpoint=shutil.copy(STORED / f"{name}.ckpt", file))
    assert saved["version"] == 1 and len(saved["nodes"]) > 1
    assert (result.status, result.cost) == ("optimal", pytest.approx(best))
    assert result.stats.nodes > saved["stats"]["nodes"] and np.isfinite(result.stats.root_bound)
