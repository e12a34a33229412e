"""Cutting a corpus into folds, for cross-validation."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from spacy.tokens import DocBin
from spacy.util import minibatch
from spacy.vocab import Vocab

from ..errors import FstagError
from ..learning.folds import cut_folds
from ..pipeline.corpus import DocMaker
from ..text.sentence import Sentence

_DEV_SHARE = 0.05
_SENTENCES_PER_DOC = 10


class FoldSplit(NamedTuple):
    train: list[Sentence]
    dev: list[Sentence]  # picks the best checkpoint, which the test part must not do
    test: list[Sentence]


def split_folds(sentences: Sequence[Sentence], count: int) -> Iterator[FoldSplit]:
    """Unbroken runs of sentences: shuffling would spread a document's names over all folds."""
    if len(sentences) < 2 * count:
        raise FstagError(
            f"{count} folds need {2 * count} sentences; the corpus has {len(sentences)}"
        )
    for run in cut_folds(np.arange(len(sentences) + 1), count):
        rest = [*sentences[run.stop :], *sentences[: run.start]]
        dev_size = max(int(len(rest) * _DEV_SHARE), 1)
        yield FoldSplit(rest[dev_size:], rest[:dev_size], list(sentences[run.start : run.stop]))


def write_docs(path: Path, sentences: list[Sentence]) -> None:
    docs = map(DocMaker(Vocab()), minibatch(sentences, _SENTENCES_PER_DOC))
    DocBin(docs=docs, store_user_data=True).to_disk(path)
