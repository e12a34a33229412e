from collections.abc import Callable, Sequence

MAX_POSITIONS: int

class PositionAutomaton:
    def __init__(
        self,
        fallback: Callable[[str], bool],
        accepting: Callable[[str], int | None],
        first: int,
        anywhere: int,
        follows: Sequence[int],
    ) -> None: ...
    def search(self, text: str) -> bool: ...

MATCHED: int
MATCHED_AT_END: int
