"""What `solve` needs of a method."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar

from ..problem import Problem
from .search import Search


class Method(ABC):
    """A solution method with its settings."""

    name: ClassVar[str]

    @abstractmethod
    def _run(self, problem: Problem, search: Search) -> None:
        """Work on `search` until it has a status. Raises InputError first if the settings do not fit."""
