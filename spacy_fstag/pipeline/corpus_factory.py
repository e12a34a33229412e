"""The corpus reader's entry point, which is cheap to import."""

from collections.abc import Callable, Iterable
from pathlib import Path

from spacy import registry
from spacy.language import Language
from spacy.training import Example


@registry.readers("spacy_fstag.Corpus.v1")
def create_corpus(
    path: Path | None, sentences_per_doc: int = 10, gold_tokens: bool = True, limit: int = 0
) -> Callable[[Language], Iterable[Example]]:
    """A reader of CoNLL-U, two-column and .spacy files for `[corpora]`."""
    from .corpus import Corpus

    return Corpus(path, sentences_per_doc, gold_tokens, limit)
