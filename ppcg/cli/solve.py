"""`ppcg solve`."""

from __future__ import annotations

import argparse
import dataclasses
from functools import partial
from typing import Any

from .._support.printing import printable
from ..formats import read
from ..formats.plot import plot
from ..problem import Problem
from ..solve import METHODS, as_method, solve
from .files import Job, run_files
from .options import add_limits, add_outputs, add_rounding, check_outputs, limits_of
from .report import Report, finite
from .terminal import ExitCode, complain

SUMMARY = "find a cheapest feasible path in each file, and prove it"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("input").add_argument
    formats = "native JSON, SPPRCLIB, VRPLIB, TSPLIB, Solomon, OR-Library or PathWyse"
    add("files", nargs="+", metavar="FILE", help=formats)
    add("--duals", metavar="FILE", help="one number per node, subtracted from its cost")
    add_rounding(add)

    add = parser.add_argument_group("search").add_argument
    add("--method", default="auto", metavar="M", help=f"{', '.join(METHODS)} (default: auto)")
    add_limits(add)

    add_outputs(parser.add_argument_group("output").add_argument)


def run(arguments: argparse.Namespace) -> ExitCode:
    as_method(method := arguments.method.lower().replace("-", "_"))
    solver = partial(solve, method=method, **limits_of(arguments))
    check_outputs(arguments, [], [arguments.duals])

    def draw(report: Report) -> None:
        plot(report.problem, report.result, arguments.plot)

    job = Job(PathReport, partial(_read, arguments), solver, draw if arguments.plot else None)
    return run_files(job, arguments)


def _read(arguments: argparse.Namespace, file: str) -> Problem:
    problem = read(file, rounding=arguments.rounding, duals=arguments.duals)
    is_plain_routing = "rounding" in problem.metadata and not problem.node_costs.any() and not arguments.duals
    if is_plain_routing and (problem.costs >= 0).all() and not arguments.quiet:
        complain(f"note: {file} has no profits, so the answer is just its shortest route; see --duals")
    return problem


class PathReport(Report):
    columns = (*Report.columns, "path", "error")
    other_keys = ("labels", "arcs", "usage", "rules", "stats")

    @property
    def rounding(self) -> Any:
        return self.problem.metadata.get("rounding")

    def details(self) -> dict[str, Any]:
        problem, result = self.problem, self.result
        stats = {key: finite(value) for key, value in dataclasses.asdict(result.stats).items()}
        details = {"method": result.method, "stats": stats}
        if result.arcs is not None:
            details["path"] = [problem.source, *problem.arcs[result.arcs, 1].tolist()]
            details |= {"arcs": result.arcs, "usage": result.usage, "rules": result.rules}
            details["labels"] = result.path if problem.node_labels else None
        return details

    def full_text(self) -> str:
        problem = self.problem
        facts = [printable(problem.name or self.file), f"{problem.num_nodes} nodes, {problem.num_arcs} arcs"]
        if problem.rules:
            facts.append(f"rules {', '.join(rule.kind for rule in problem.rules)}")
        if "rounding" in problem.metadata:
            facts.append(f"rounding {printable(str(self.rounding))}")
        if problem.metadata.get("first_node") == 1:
            facts.append("node 0 is the file's node 1")
        return f"{facts[0]}: {'; '.join(facts[1:])}\n{self.outcome}"
