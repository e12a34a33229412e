"""Writing what a tagger has found to Docs: columns, sentences, confidence and n-best taggings.

The extensions are plain data in `user_data`, so they survive `DocBin` and workers.
"""

import warnings
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from spacy import attrs
from spacy.parts_of_speech import IDS as UPOS
from spacy.tokens import Doc, Token
from spacy.vocab import Vocab

from ...errors import FstagError
from ...tagging.tagger import Tagging
from ...text.batch import TokenBatch
from ...text.columns import SPACE_TAG
from ..doc.arrays import from_array
from ..doc.batches import write_docs
from ..doc.confidence import write_confidence
from .stage import Labels, OutputOptions

_IDLE = (
    "fst_tagger wrote nothing, because every token already had its {}. "
    "Set overwrite = true, or remove the component that comes before it"
)


def register_extensions(prefix: str) -> None:
    kinds: list[tuple[Any, str]] = [(Token, "confidence"), (Token, "alternatives"), (Doc, "n_best")]
    for kind, name in kinds:
        if not kind.has_extension(f"{prefix}_{name}"):
            kind.set_extension(f"{prefix}_{name}", default=None)


class DocWriter:
    """It adds the labels to the vocabulary when it is made. Threads share it."""

    def __init__(self, labels: Labels, vocab: Any, options: OutputOptions) -> None:
        self.labels, self._options = labels, options
        self._vocab: Vocab = vocab
        values = {name: filter(None, dict.fromkeys(x)) for name, x in labels.values.items()}
        for value in values.get("tag", ()):
            vocab.strings.add(value, allow_transient=False)
        for value in values.get("pos", ()):
            if value not in UPOS:
                raise FstagError(f"{value[:40]!r} is no UPOS tag")
        morph_ids = {value: vocab.morphology.add(value) for value in values.get("morph", ())}
        # A string that a memory zone already has cannot be made to outlast it.
        self._morph_ids = {} if vocab.in_memory_zone else morph_ids
        extras = options.keep_tags or options.confidence or options.n_best or options.set_sentences
        self._warns_if_idle = not extras

    def __call__(self, docs: Sequence[Doc], batch: TokenBatch) -> None:
        options, columns = self._options, self.labels.columns
        wrote = write_docs(docs, batch, columns, options.overwrite, self._vocab, self._morph_ids)
        if not wrote and self._warns_if_idle and len(batch):
            self._warns_if_idle = False
            warnings.warn(_IDLE.format(", ".join(columns)), stacklevel=2)
        labels, prefix = self.labels.tagger.tagset.labels, options.extension_prefix
        if options.set_sentences:
            marks = batch.rows["mark"][batch.token_rows()].astype(np.int64).view(np.uint64)
            from_array(docs, [attrs.SENT_START], marks[:, None])
        if batch.confidence is not None:
            write_confidence(docs, batch, labels, prefix)
        if batch.result.n_best is not None:
            _write_n_best(docs, batch, labels, prefix)


def _write_n_best(
    docs: Sequence[Doc], batch: TokenBatch, labels: Sequence[str], prefix: str
) -> None:
    """For each sentence: its first token, its end, and (probability, tags) for each path."""
    tagging: Tagging = batch.result
    assert tagging.n_best is not None
    names, is_token = np.array([*labels, SPACE_TAG], object), batch.rows["token"] != 0
    tokens_before = [0, *np.cumsum(is_token).tolist()]
    starts, sentence = tagging.sentence_starts.tolist(), 0
    for doc, (first, last) in zip(docs, pairwise(batch.text_starts), strict=True):
        sentences = []
        while starts[sentence] < last:
            start, end = starts[sentence], min(starts[sentence + 1], last)
            tags, paths = tagging.tags[start:end].copy(), []
            for probability, path in tagging.n_best[sentence]:
                tags[tags >= 0] = path
                paths.append([probability, names[tags[is_token[start:end]]].tolist()])
            sentences.append(
                [*(tokens_before[x] - tokens_before[first] for x in (start, end)), paths]
            )
            sentence += 1
        doc._.set(f"{prefix}_n_best", sentences)
