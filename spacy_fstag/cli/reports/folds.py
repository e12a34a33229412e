"""Cutting a corpus into folds, and training on one with spaCy's own loop."""

import io
import tempfile
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from spacy.cli._util import show_validation_error
from spacy.language import Language
from spacy.tokens import DocBin
from spacy.training.initialize import init_nlp
from spacy.training.loop import DIR_MODEL_BEST, train
from spacy.util import load_config
from spacy.vocab import Vocab

from ...errors import FormatError, FstagError
from ...formats.corpus.sentence import Sentence
from ...pipeline.corpus import DocMaker
from ...pipeline.loading import load_pipeline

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
    for start, end in pairwise(len(sentences) * i // count for i in range(count + 1)):
        rest = [*sentences[end:], *sentences[:start]]
        dev_size = max(int(len(rest) * _DEV_SHARE), 1)
        yield FoldSplit(rest[dev_size:], rest[:dev_size], list(sentences[start:end]))


def train_fold(config_path: Path, overrides: dict[str, Any], fold: FoldSplit) -> Language:
    if not config_path.is_file():
        raise FormatError(config_path, None, "no such config; `spacy fstag init-config` writes one")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = {"paths.train": folder / "train.spacy", "paths.dev": folder / "dev.spacy"}
        if taken := {*paths, "paths.counts"} & overrides.keys():
            raise FstagError(f"--{min(taken)} cannot be set: each fold comes from the corpus")
        for path, sentences in zip(paths.values(), (fold.train, fold.dev), strict=True):
            _write_docs(path, sentences)
        with show_validation_error(config_path, hint_fill=False):
            settings = overrides | {key: str(path) for key, path in paths.items()}
            try:
                config = load_config(config_path, settings)
            except UnicodeDecodeError:
                raise FormatError(config_path, None, "is not a config in UTF-8") from None
            nlp = init_nlp(config)
        train(nlp, folder, stdout=io.StringIO(), stderr=io.StringIO())
        return load_pipeline(str(folder / DIR_MODEL_BEST))


def _write_docs(path: Path, sentences: list[Sentence]) -> None:
    make_doc, step = DocMaker(Vocab()), _SENTENCES_PER_DOC
    docs = (make_doc(sentences[i : i + step]) for i in range(0, len(sentences), step))
    DocBin(docs=docs, store_user_data=True).to_disk(path)
