"""The examples in the README and the manual run, and their links lead somewhere.

A page's `python` blocks run in order, as one program, in a folder that has a copy of examples/.
Blocks with `>>>` are doctests, so their output is checked too. In `console` blocks, each `$ ppcg` line runs.
"""

import doctest
import re
import shlex
import shutil

import pytest

import ppcg
from ppcg.cli import main

from .samples import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=[page.name for page in PAGES])


def blocks(page):
    """Each fenced block's language, the number of lines above it, and its text."""
    text = page.read_text(encoding="utf-8")
    for match in re.finditer(r"^```(\w*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL):
        yield match[1], text.count("\n", 0, match.start(2)), match[2]


@each_page
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, offset, code in blocks(page):
        if language == "python" and ">>>" in code:
            test = doctest.DocTestParser().get_doctest(code, names, page.name, str(page), offset)
            runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
            assert not runner.run(test, clear_globs=False).failed
            names = test.globs
        elif language == "python":
            exec(compile("\n" * offset + code, page, "exec"), names)
        elif language == "console":
            for command, shown in re.findall(r"^\$ ppcg (.*)\n((?:(?!\$).*\n)*)", code, re.MULTILINE):
                if "../shared" not in command:
                    capsys.readouterr()
                    assert main(shlex.split(command)) == 0, command
                    printed = capsys.readouterr().out.splitlines()
                    assert all(line in printed for line in shown.splitlines() if line.startswith("cost "))


@each_page
def test_links_lead_to_files(page):
    for target in re.findall(r"\]\((?!https?:|#)([\w./-]+\.\w+)[^)]*\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


def test_every_public_name_is_in_the_manual():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [name for name in ppcg.__all__ if not re.search(rf"[`.]{name}\b", manual)] == []


def test_the_proof_names_tests_that_exist():
    named = re.findall(r"`([\w/]+\.py)::(\w+)`", (ROOT / "docs" / "proof.md").read_text(encoding="utf-8"))
    assert named
    for file, test in named:
        assert f"def {test}(" in (ROOT / "tests" / file).read_text(encoding="utf-8"), test
