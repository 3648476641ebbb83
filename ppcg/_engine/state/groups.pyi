from typing import final

from ..._support.validate import Ints

@final
class ChosenMembers:
    def __init__(self, group: Ints) -> None: ...
