from typing import Any, final

from ..._support.validate import Ints
from ...rules import Custom
from ...rules.stepper import Stepper

@final
class UserState:
    def __init__(self, watch: Any, rule: Custom, stepper: Stepper, steps: Ints, trial: Ints) -> None: ...
