from collections.abc import Callable, Iterable, Sequence

import numpy as np
from spacy.strings import StringStore

from .model import TokenizerModel
from .multiword import TokenAnalysis

class TextScanner:
    spaces: list[bool]
    multiwords: list[tuple[int, int, int, int, TokenAnalysis]]
    def __init__(self, model: TokenizerModel, fallback: Callable[[str], list[str]]) -> None: ...
    @property
    def is_full(self) -> bool: ...
    def scan(
        self, text: str, special: Iterable[tuple[int, Sequence[str]]], finds_sentences: bool
    ) -> None: ...
    def words(self) -> list[str]: ...
    def ids(self, strings: StringStore, may_add: bool) -> list[int | str]: ...
    def marks(self) -> np.ndarray: ...
