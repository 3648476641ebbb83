"""What a path must obey beyond its resources. Give any number of these to a `Problem`, as `rules=[...]`."""

from .base import Rule
from .counterexample import Counterexample, find_counterexample
from .custom import Custom
from .duration import Duration
from .groups import Groups
from .lateness import Lateness
from .mixed_load import MixedLoad
from .pairs import Pairs
from .repeatable import Repeatable

__all__ = [
    "Counterexample",
    "Custom",
    "Duration",
    "Groups",
    "Lateness",
    "MixedLoad",
    "Pairs",
    "Repeatable",
    "Rule",
    "find_counterexample",
]
