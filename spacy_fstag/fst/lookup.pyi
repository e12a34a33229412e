from .transducer import Transducer

MAX_WORD_LENGTH: int
MAX_PATHS: int

class Arcs:
    transducer: Transducer
    def __init__(self, transducer: Transducer) -> None: ...

class Lookup(Arcs):
    def outputs(self, word: str) -> list[tuple[str, float]]: ...
    def symbol_paths(self, word: str) -> list[tuple[tuple[int, ...], float]]: ...
