"""The trainers of a component's layers, and what they keep of the examples between epochs."""

import warnings
from collections import Counter
from collections.abc import Sequence
from itertools import chain, islice

from spacy import attrs
from spacy.tokens import Doc

from ...spans.examples import SpannedSentence
from ...spans.model import SpanModel
from ...spans.noun_chunks import spans_of
from ...spans.training import SpanTrainer
from ...tagging.tagger import Tagger
from ...text.sentence import Sentence
from ...text.spans import UNKNOWN
from ..corpus import annotated_sentences

_IDENTIFYING = [attrs.ORTH, attrs.SENT_START, attrs.ENT_IOB, attrs.ENT_TYPE]
_IDENTIFYING += [attrs.HEAD, attrs.DEP, attrs.POS]
# An augmenter can make new docs without end, so only so many are kept beside the corpus's own.
_MAX_OTHER_DOCS = 5000

# By layer, what `SpanTrainer.learn` takes.
Encoded = dict[str, list[bytes]]


class LayerTrainers:
    """`tagger` stays as it was at the start, so that a sentence need be read only once."""

    def __init__(self, tagger: Tagger | None) -> None:
        self.by_layer: dict[str, SpanTrainer] = {}
        self._tagger = tagger
        self._first_docs: list[tuple[int, int]] = []
        self._capacity = _MAX_OTHER_DOCS
        self._by_doc: dict[int, Encoded] = {}
        self._has_warned = False

    def read(self, doc: Doc, faults: Counter[str]) -> list[Sentence]:
        """A Doc of the corpus that `start` will be given, so that `learn` need not read it."""
        sentences = annotated_sentences(doc, faults)
        self._first_docs.append((_doc_key(doc), len(sentences)))
        return sentences

    def start(self, trainers: dict[str, SpanTrainer], corpus: Sequence[Sentence]) -> None:
        """The corpus is learned once, so that the model works at once."""
        self.by_layer = trainers
        encoded = self._encode(corpus)
        self._by_doc = self._of_docs(self._first_docs, encoded)
        self._capacity += len(corpus)
        self._learn(encoded)

    def learn(self, docs: Sequence[Doc]) -> float:
        """Returns the loss."""
        keys = list(map(_doc_key, docs))
        new = {key: doc for key, doc in zip(keys, docs, strict=True) if key not in self._by_doc}
        read = {key: annotated_sentences(doc) for key, doc in new.items()}
        encoded = self._encode(list(chain.from_iterable(read.values())))
        found = self._of_docs([(key, len(own)) for key, own in read.items()], encoded)
        if len(self._by_doc) < self._capacity:
            self._by_doc |= found
        return self._learn([found[key] if key in found else self._by_doc[key] for key in keys])

    def snapshot(self) -> dict[str, SpanModel]:
        return {layer: trainer.snapshot() for layer, trainer in self.by_layer.items()}

    def _learn(self, encoded: list[Encoded]) -> float:
        return sum(self.by_layer[x].learn(own) for x, own in self._joined(encoded).items())

    def _of_docs(self, sizes: list[tuple[int, int]], encoded: list[Encoded]) -> dict[int, Encoded]:
        """`sizes` has each Doc's key, and its number of sentences."""
        unread = iter(encoded)
        return {key: self._joined(list(islice(unread, size))) for key, size in sizes}

    def _joined(self, parts: list[Encoded]) -> Encoded:
        return {x: [each for part in parts for each in part.get(x, ())] for x in self.by_layer}

    def _encode(self, sentences: Sequence[Sentence]) -> list[Encoded]:
        found: list[Encoded] = [{} for _ in sentences]
        for layer, trainer in self.by_layer.items():
            known = {
                place: SpannedSentence(each.words, spans)
                for place, each in enumerate(sentences)
                if (spans := spans_of(each, layer)) is not None
            }
            self._check_labels({x.label for each in known.values() for x in each.spans}, trainer)
            tagger = self._tagger if trainer.model.uses_tagger else None
            for place, own in zip(known, trainer.encode(list(known.values()), tagger), strict=True):
                found[place][layer] = own
        return found

    def _check_labels(self, labels: set[str], trainer: SpanTrainer) -> None:
        if not self._has_warned and (new := labels - {*trainer.model.labels, UNKNOWN}):
            self._has_warned = True
            warnings.warn(
                f"the model lacks the label {min(new)!r}, and skips spans with labels that it "
                "lacks. To add labels, initialize it anew",
                stacklevel=2,
            )


def _doc_key(doc: Doc) -> int:
    groups = doc.spans.to_bytes() if doc.spans else b""
    return hash((doc.to_array(_IDENTIFYING).tobytes(), groups))  # type: ignore[arg-type]
