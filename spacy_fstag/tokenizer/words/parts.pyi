from ..conventions import WordConventions

MAX_CLITIC: int

class PartFinder:
    def __init__(self, conventions: WordConventions) -> None: ...
    def separators(self, chunk: str) -> list[tuple[int, int, str | None]]: ...
