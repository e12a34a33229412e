from collections.abc import Sequence

from spacy.tokens import Doc

from ...text.batch import TokenBatch

def write_confidence(
    docs: Sequence[Doc], batch: TokenBatch, labels: tuple[str, ...], prefix: str
) -> None: ...
