from collections.abc import Callable, Iterable, Sequence

from ..text.batch import TokenBatch
from ..text.forms import FormTable
from .model import TokenizerModel

class TextScanner:
    def __init__(
        self, model: TokenizerModel, fallback: Callable[[str], list[str]], forms: FormTable
    ) -> None: ...
    def explain(
        self, text: str, special: Iterable[tuple[int, Sequence[str]]]
    ) -> list[tuple[int, int, int, list[str]]]: ...
    def scan(
        self,
        batch: TokenBatch,
        text: str,
        special: Iterable[tuple[int, Sequence[str]]],
        finds_sentences: bool,
    ) -> None: ...
