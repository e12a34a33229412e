from collections.abc import Sequence
from typing import Any

from spacy.tokens import Doc
from spacy.vocab import Vocab

from ...text.batch import TokenBatch
from ...text.workspace import Workspace

def read_docs(
    workspace: Workspace, docs: Sequence[Doc], names: Sequence[str] = (), of_words: bool = False
) -> TokenBatch: ...
def add_docs(batch: TokenBatch, docs: Sequence[Doc]) -> None: ...
def make_doc(vocab: Vocab, batch: TokenBatch) -> Doc: ...
def write_docs(
    docs: Sequence[Doc],
    batch: TokenBatch,
    names: Sequence[str],
    overwrite: bool,
    vocab: Vocab,
    morph_ids: dict[str, int],
) -> bool: ...
def write_multiwords(
    data: dict[Any, Any], batch: TokenBatch, text: int, names: Sequence[str], overwrite: bool
) -> int: ...
