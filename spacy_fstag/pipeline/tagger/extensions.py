"""Confidence and n-best taggings on a Doc, as plain data that survives `DocBin` and workers."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from spacy import attrs
from spacy.tokens import Doc, Token

from ...core.rows import Rows
from ...tagging.tagger import Tagging
from ...text.columns import SPACE_TAG
from ..doc.arrays import to_array
from ..doc.user_data import add_later

MIN_ALTERNATIVE = 0.001


def register_extensions(prefix: str) -> None:
    kinds: list[tuple[Any, str]] = [(Token, "confidence"), (Token, "alternatives"), (Doc, "n_best")]
    for kind, name in kinds:
        if not kind.has_extension(f"{prefix}_{name}"):
            kind.set_extension(f"{prefix}_{name}", default=None)


def write_confidence(
    docs: Sequence[Doc], tagging: Tagging, labels: Sequence[str], prefix: str
) -> None:
    """Python objects cost more than the search, so they are made when a doc is first asked."""
    assert tagging.confidence is not None and tagging.alternatives is not None
    found = tagging.alternatives
    offsets, starts = to_array(docs, [attrs.IDX])
    for doc, (first, last) in zip(docs, pairwise(starts.tolist()), strict=True):
        # Copies, or one doc would keep the arrays of its whole batch.
        items = slice(found.starts[first], found.starts[last])
        bounds = found.starts[first : last + 1] - items.start
        rows = Rows(bounds, found.tags[items].copy(), found.values[items].copy())
        tokens = offsets[first:last, 0].copy(), tagging.confidence[first:last].copy()
        add_later(doc, partial(_confidence_entries, *tokens, rows, labels, prefix))


def _confidence_entries(
    offsets: np.ndarray, confidence: np.ndarray, rows: Rows, labels: Sequence[str], prefix: str
) -> Iterator[tuple[Any, Any]]:
    found = rows.where(rows.values >= MIN_ALTERNATIVE)
    pairs = [
        [labels[tag], p] for tag, p in zip(found.tags.tolist(), found.values.tolist(), strict=True)
    ]
    spans = pairwise(found.starts.tolist())
    confidence_name, alternatives_name = f"{prefix}_confidence", f"{prefix}_alternatives"
    for offset, sure, (start, end) in zip(
        offsets.tolist(), confidence.tolist(), spans, strict=True
    ):
        # These are the keys under which spaCy keeps extensions; `token._` is far slower.
        yield ("._.", confidence_name, offset, None), sure
        yield ("._.", alternatives_name, offset, None), pairs[start:end] or [[SPACE_TAG, 1.0]]


def write_n_best(docs: Sequence[Doc], tagging: Tagging, labels: Sequence[str], prefix: str) -> None:
    """For each sentence: its first token, its end, and (probability, tags) for each path."""
    assert tagging.n_best is not None
    names = np.array([*labels, SPACE_TAG], object)
    starts, sentence, first = tagging.sentence_starts.tolist(), 0, 0
    for doc in docs:
        sentences, last = [], first + len(doc)
        while starts[sentence] < last:
            start, end = starts[sentence], min(starts[sentence + 1], last)
            tags, paths = tagging.tags[start:end].copy(), []
            for probability, path in tagging.n_best[sentence]:
                tags[tags >= 0] = path
                paths.append([probability, names[tags].tolist()])
            sentences.append([start - first, end - first, paths])
            sentence += 1
        doc._.set(f"{prefix}_n_best", sentences)
        first = last
