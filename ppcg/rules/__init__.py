"""What a path must obey beyond its resources. Give any number of these to a `Problem`, as `rules=[...]`."""

from .base import Rule
from .breaks import Break
from .counterexample import Counterexample, find_counterexample
from .custom import Custom
from .duration import Duration
from .groups import Groups
from .lateness import Lateness
from .mixed_load import MixedLoad
from .pairs import Pairs
from .release import Release
from .reload import Reload
from .repeatable import Repeatable
from .ride_time import RideTime
from .windows import Windows

__all__ = [
    "Break",
    "Counterexample",
    "Custom",
    "Duration",
    "Groups",
    "Lateness",
    "MixedLoad",
    "Pairs",
    "Release",
    "Reload",
    "Repeatable",
    "RideTime",
    "Rule",
    "Windows",
    "find_counterexample",
]
