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


class Lessons:
    """`tagger` stays as it was at the start, so that a sentence need be read only once."""

    def __init__(self, tagger: Tagger | None) -> None:
        self.trainers: dict[str, SpanTrainer] = {}
        self._tagger = tagger
        self._by_sentence: dict[int, Encoded] = {}
        self._by_doc: dict[int, Encoded] = {}
        self._has_warned = False

    def start(self, trainers: dict[str, SpanTrainer], corpus: Sequence[Sentence]) -> None:
        """The corpus is read once, so that the model works at once."""
        self.trainers = trainers
        encoded = self._encode(corpus)
        self._by_sentence = dict(zip(map(_sentence_key, corpus), encoded, strict=True))
        self._learn(encoded)

    def learn(self, docs: Sequence[Doc]) -> float:
        """Returns the loss."""
        keys = list(map(_doc_key, docs))
        new = {key: doc for key, doc in zip(keys, docs, strict=True) if key not in self._by_doc}
        sentences = [annotated_sentences(doc, Counter()) for doc in new.values()]
        encoded = iter(self._encode(list(chain.from_iterable(sentences))))
        found = {
            key: self._joined(list(islice(encoded, len(own))))
            for key, own in zip(new, sentences, strict=True)
        }
        if len(self._by_doc) < len(self._by_sentence) + _MAX_OTHER_DOCS:
            self._by_doc |= found
        return self._learn([found[key] if key in found else self._by_doc[key] for key in keys])

    def snapshot(self) -> dict[str, SpanModel]:
        return {layer: trainer.snapshot() for layer, trainer in self.trainers.items()}

    def _learn(self, encoded: list[Encoded]) -> float:
        return sum(self.trainers[x].learn(own) for x, own in self._joined(encoded).items())

    def _joined(self, parts: list[Encoded]) -> Encoded:
        return {x: [each for part in parts for each in part.get(x, ())] for x in self.trainers}

    def _encode(self, sentences: Sequence[Sentence]) -> list[Encoded]:
        known = [self._by_sentence.get(_sentence_key(each)) for each in sentences]
        found: list[Encoded] = [each or {} for each in known]
        for layer, trainer in self.trainers.items():
            new = {
                place: SpannedSentence(each.words, spans)
                for place, each in enumerate(sentences)
                if known[place] is None and (spans := spans_of(each, layer)) is not None
            }
            self._check_labels({x.label for each in new.values() for x in each.spans}, trainer)
            tagger = self._tagger if trainer.model.uses_tagger else None
            for place, own in zip(new, trainer.encode(list(new.values()), tagger), strict=True):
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


def _sentence_key(sentence: Sentence) -> int:
    spans = ((name, *own) for name, own in sorted(sentence.spans.items()))
    return hash((*sentence.words, *sentence.heads, *spans))
