from ..reading import Reading
from .casing import Casing
from .stripping import Stripper

class ReadingMaker:
    def __init__(self, stripper: Stripper, casing: Casing) -> None: ...
    def __call__(
        self, word: str, analyses: list[tuple[tuple[str, ...], int, int, int, int]]
    ) -> tuple[Reading, ...]: ...
