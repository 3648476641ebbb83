import pytest

from ppcg.methods.links.incumbent import Incumbent


@pytest.fixture
def no_heuristics(monkeypatch):
    """Local search solves small problems outright, which would hide a tree that loses the optimum."""
    monkeypatch.setattr(Incumbent, "_improve", lambda *_: None)
