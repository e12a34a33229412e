"""The tokenizer's entry point, which is cheap to import."""

from collections.abc import Callable
from typing import Any

from spacy.language import Language
from spacy.util import registry


@registry.tokenizers("spacy_fstag.Tokenizer.v1")
def create_tokenizer(sentences: bool = True) -> Callable[[Language], Any]:
    """A tokenizer that `spacy train` learns from the corpus. `sentences` sets their starts."""
    from .saving import save_needed_strings_only
    from .tokenizer.component import FstTokenizer

    def create(nlp: Language) -> FstTokenizer:
        save_needed_strings_only(nlp)
        return FstTokenizer(nlp.vocab, nlp.lang or "xx", sentences)

    return create
