"""The corpus reader's entry point, which is cheap to import."""

from collections.abc import Callable, Iterable
from pathlib import Path

from spacy import registry
from spacy.language import Language
from spacy.training import Example

from ..errors import FstagError


@registry.readers("spacy_fstag.Corpus.v1")
def create_corpus(
    path: Path | None,
    sentences_per_doc: int = 10,
    gold_tokens: bool = True,
    limit: int = 0,
    split: str | None = None,
    other_path: Path | None = None,
    encoding: str | None = None,
) -> Callable[[Language], Iterable[Example]]:
    """A reader of CoNLL-U, other tagged text and .spacy files for `[corpora]`.

    With `split` "train" or "dev", and the other corpus as `other_path`, a missing dev corpus is
    held out from the training corpus.
    """
    from .corpus import Corpus
    from .held_out import HeldOutPart

    if split not in (None, "train", "dev"):
        raise FstagError(f'split must be "train", "dev" or null, not {split!r}')
    part = None
    if split == "train" and other_path is None:
        part = HeldOutPart.REST
    elif split == "dev" and path is None:
        path, part = other_path, HeldOutPart.HELD_OUT
    return Corpus(path, sentences_per_doc, gold_tokens, limit, part, encoding)
