from collections.abc import Sequence

CHARACTER: int
FOLDED: int
MEMBER: int
SPLIT: int
JUMP: int
START: int
CONDITION: int
SAVE: int
REFERENCE: int
AHEAD: int
BEHIND: int
LENGTH: int
ATOMIC: int
MATCH: int

class TooSlow(Exception): ...

class Program:
    def __init__(
        self, instructions: Sequence[tuple[int, int, int]], operands: list[object]
    ) -> None: ...
    def search(self, text: str) -> bool: ...
