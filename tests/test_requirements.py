"""The lower bounds of the libraries. CI runs tests on them; this keeps out what is known not to run."""

import re

from packaging.specifiers import SpecifierSet

from .samples import ROOT


def test_cylp_releases_without_a_primal_solution_are_not_admitted():
    (versions,) = re.findall(r'"cylp([<>=][^"]*)"', (ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    assert list(SpecifierSet(versions).filter(["0.94.0", "0.94.1", "0.94.3"])) == ["0.94.3"]
