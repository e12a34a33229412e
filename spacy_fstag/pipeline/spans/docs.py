"""Writing spans to Docs: as entities, as noun chunks, or as a span group."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from spacy import attrs
from spacy.strings import get_string_id
from spacy.tokens import Doc, Span

from ...text.batch import TokenBatch
from ...text.spans import ENTITIES, NOUN_CHUNKS, LabelledSpan, SpanColumn
from ..doc.arrays import from_array, to_array
from ..doc.noun_chunks import KEY, install_chunk_iterator, store_chunks
from ..doc.span_columns import add_entities, chunk_offsets
from .stage import SpanStage

_ENTITY_FIELDS = [int(x) for x in (attrs.ENT_IOB, attrs.ENT_TYPE, attrs.ENT_KB_ID, attrs.ENT_ID)]


def label_ids(labels: Sequence[str]) -> np.ndarray:
    return np.array(list(map(get_string_id, labels)), np.uint64)


def spans_by_text(batch: TokenBatch, column: SpanColumn) -> list[list[LabelledSpan]]:
    """In the tokens of each text."""
    tokens = batch.token_rows()
    starts = np.searchsorted(tokens, batch.text_starts).tolist()
    found: list[list[LabelledSpan]] = [[] for _ in starts[1:]]
    text = 0
    for start, end, label in column._replace(codes=column.codes[tokens]).spans():
        while start >= starts[text + 1]:
            text += 1
        found[text].append(LabelledSpan(start - starts[text], end - starts[text], label))
    return found


class SpanWriter:
    """It prepares the vocabulary when it is made. Threads share it."""

    def __init__(self, stage: SpanStage, vocab: Any, overwrite: bool) -> None:
        self.stage, self._vocab, self._overwrite = stage, vocab, overwrite
        labels = stage.models[ENTITIES].labels if ENTITIES in stage.models else ()
        self._label_ids = label_ids(labels)
        self._prepare(vocab)
        self._is_prepared = not vocab.in_memory_zone

    def kept_entities(self, docs: Sequence[Doc]) -> np.ndarray | None:
        """What each token will keep of `_ENTITY_FIELDS`, if entities are sought."""
        if ENTITIES not in self.stage.models:
            return None
        if self._overwrite:
            return np.zeros((sum(map(len, docs)), len(_ENTITY_FIELDS)), np.uint64)
        return to_array(docs, _ENTITY_FIELDS[:2])[0]

    def __call__(self, docs: Sequence[Doc], batch: TokenBatch, entities: np.ndarray | None) -> None:
        for vocab in {doc.vocab for doc in docs}:
            if vocab is not self._vocab or not self._is_prepared:
                self._prepare(vocab)
        for layer, column in batch.spans.items():
            if layer == NOUN_CHUNKS:
                self._write_noun_chunks(docs, batch, column)
            elif layer == ENTITIES and entities is not None:
                add_entities(batch, column.codes, self._label_ids, entities)
                from_array(docs, _ENTITY_FIELDS[: entities.shape[1]], entities)
            else:
                for doc, spans in zip(docs, spans_by_text(batch, column), strict=True):
                    if self._overwrite or layer not in doc.spans:
                        doc.spans[layer] = [Span(doc, *span) for span in spans]

    def _write_noun_chunks(
        self, docs: Sequence[Doc], batch: TokenBatch, column: SpanColumn
    ) -> None:
        for doc, own in zip(docs, chunk_offsets(batch, column.codes), strict=True):
            groups = doc.spans.data
            if self._overwrite or KEY not in groups or not groups[KEY].attrs:
                store_chunks(doc, own, column.ends_in_head)
            doc.noun_chunks_iterator = doc.vocab.get_noun_chunks  # type: ignore[attr-defined]

    def _prepare(self, vocab: Any) -> None:
        for model in self.stage.models.values():
            for label in model.labels:
                vocab.strings.add(label, allow_transient=False)
        if NOUN_CHUNKS in self.stage.models:
            install_chunk_iterator(vocab)
