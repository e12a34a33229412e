"""Confidence and n-best taggings on a Doc, as plain data that survives `DocBin` and workers."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from spacy.tokens import Doc, Token

from ...tagging.tagger import Tagging
from ...text.columns import SPACE_TAG

MIN_ALTERNATIVE = 0.001


def register_extensions(prefix: str) -> None:
    kinds: list[tuple[Any, str]] = [(Token, "confidence"), (Token, "alternatives"), (Doc, "n_best")]
    for kind, name in kinds:
        if not kind.has_extension(f"{prefix}_{name}"):
            kind.set_extension(f"{prefix}_{name}", default=None)


def write_confidence(
    docs: Sequence[Doc], tagging: Tagging, labels: Sequence[str], prefix: str
) -> None:
    assert tagging.confidence is not None and tagging.alternatives is not None
    found = tagging.alternatives.where(tagging.alternatives.values >= MIN_ALTERNATIVE)
    pairs = [
        [labels[tag], p] for tag, p in zip(found.tags.tolist(), found.values.tolist(), strict=True)
    ]
    alternatives = (pairs[a:b] or [[SPACE_TAG, 1.0]] for a, b in pairwise(found.starts.tolist()))
    values = zip(tagging.confidence.tolist(), alternatives, strict=True)
    confidence_name, alternatives_name = f"{prefix}_confidence", f"{prefix}_alternatives"
    for doc in docs:
        # These are the keys under which spaCy keeps extensions; `token._` is far slower.
        for offset, (sure, others) in zip(doc.to_array("IDX").tolist(), values, strict=False):
            doc.user_data["._.", confidence_name, offset, None] = sure  # type: ignore[index]
            doc.user_data["._.", alternatives_name, offset, None] = others  # type: ignore[index]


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
