import pytest

from ppcg.methods.links.incumbent import Incumbent
from ppcg.methods.links.walks import WalkBounds


@pytest.fixture
def no_heuristics(monkeypatch):
    """Local search and completion bounds settle small problems, which would hide a faulty tree."""
    monkeypatch.setattr(WalkBounds, "remove_arcs", lambda _: None)
    monkeypatch.setattr(Incumbent, "_improve", lambda *_: None)
