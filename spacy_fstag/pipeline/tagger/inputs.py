"""What training reads beside the examples: corpora, counts, vectors and untagged text."""

import math
from collections.abc import Callable, Iterable
from itertools import chain
from pathlib import Path
from typing import Any

from spacy import attrs
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ...errors import FstagError
from ...formats.corpus.files import empty_corpus_error, list_files
from ...formats.text import format_suffix
from ...lexicon.clusters.word_clusters import WordClusters
from ...search.lattice import MAX_SENTENCE_LENGTH
from ...text.columns import COLUMNS, LABEL_COLUMNS
from ...text.sentence import Sentence
from ...training.counts import SUFFIX, Counts
from ...training.network.trainer import SentenceLattice, Trainer
from ..corpus import doc_to_sentences, read_sentences, read_token_lists
from ..examples import reference_of

# What is done to a corpus's sentences before they are learned from.
Preparation = Callable[[Iterable[Sentence]], Iterable[Sentence]]

_IDENTIFYING = [attrs.ORTH, attrs.SENT_START, *(COLUMNS[name].attribute for name in LABEL_COLUMNS)]


def count_corpus(path: Path, vocab: Vocab, prepare: Preparation) -> Counts:
    """A corpus, or counts that `spacy fstag count` wrote; a file or a folder."""
    files = list_files(path, (SUFFIX,))
    saved = [file for file in files if format_suffix(file) == SUFFIX]
    if not saved:
        return Counts.from_sentences(prepare(read_sentences(path, vocab)))
    if len(saved) < len(files):
        raise FstagError(f"{path} holds both corpora and {SUFFIX} files; keep them apart")
    counts = Counts.merged([Counts.from_disk(file) for file in saved])
    if not len(counts):
        raise empty_corpus_error(path)
    return counts


def find_clusters(
    text: Path | None, use_vectors: bool, vocab: Vocab, nlp: Language | None, seed: int
) -> WordClusters | None:
    """From untagged text if some is named, and otherwise from the pipeline's vectors."""
    if text is not None:
        return WordClusters.from_text(read_token_lists(text, nlp), seed)
    vectors: Any = vocab.vectors
    if not use_vectors or not getattr(vectors, "key2row", None) or not vectors.size:
        return None
    named = [(row, key) for key, row in vectors.key2row.items() if key in vocab.strings]
    if not named:
        return None
    rows, keys = zip(*sorted(named), strict=True)
    table = vectors.data.get() if hasattr(vectors.data, "get") else vectors.data
    return WordClusters.from_vectors([vocab.strings[key] for key in keys], table, seed, rows)


class ExampleCache:
    """Finds the lattices of examples, and remembers them for the next epoch."""

    def __init__(self, trainer: Trainer, prepare: Preparation) -> None:
        self.trainer, self._prepare = trainer, prepare
        self._by_doc: dict[int, list[SentenceLattice | None]] = {}

    def lattices(self, examples: Iterable[Example]) -> list[SentenceLattice | None]:
        docs = list(map(reference_of, examples))
        keys = [hash(doc.to_array(_IDENTIFYING).tobytes()) for doc in docs]
        new = {key: doc for key, doc in zip(keys, docs, strict=True) if key not in self._by_doc}
        found = self._look_up(new) if new else {}
        return [lattice for key in keys for lattice in found.get(key, self._by_doc.get(key, ()))]

    def _look_up(self, docs: dict[int, Doc]) -> dict[int, list[SentenceLattice | None]]:
        sentences = {key: list(self._prepare(doc_to_sentences(doc))) for key, doc in docs.items()}
        counts = Counts.from_sentences(chain.from_iterable(sentences.values()))
        lattices, are_counted = self.trainer.lattices_of(counts)
        found, start = {}, 0
        for key, listed in sentences.items():
            size = sum(math.ceil(len(each.words) / MAX_SENTENCE_LENGTH) for each in listed)
            found[key] = lattices[start : (start := start + size)]
        # An augmenter can make new docs without end.
        if are_counted and len(self._by_doc) < len(self.trainer.lattices):
            self._by_doc |= found
        return found
