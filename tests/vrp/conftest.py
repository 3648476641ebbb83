import importlib.util

import pytest


@pytest.fixture
def without_pyvrp(monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util, "find_spec", lambda name, *more: None if name == "pyvrp" else find(name, *more)
    )
