"""Scoring the spans of Docs, under the names that spaCy gives such scores."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from spacy.tokens import Doc
from spacy.training import Example

from ...spans.scoring import SpanTally
from ...text.sentence import Sentence
from ...text.spans import NOUN_CHUNKS, NOUN_PHRASE, LabelledSpan, layer_key
from ..corpus import annotated_sentences, doc_to_sentences
from ..doc.annotations import read_spans


def predicted_sentences(doc: Doc) -> list[Sentence]:
    """With the spans that a user gets from the Doc, and no trees to derive others from."""
    layers = read_spans(doc, Counter())
    if NOUN_CHUNKS not in layers and doc.has_annotation("DEP"):
        # Not every language has chunks, and they need UPOS too.
        with suppress(NotImplementedError, ValueError):
            chunks = doc.noun_chunks
            layers[NOUN_CHUNKS] = [LabelledSpan(x.start, x.end, NOUN_PHRASE) for x in chunks]
    return doc_to_sentences(doc, layers)


def score_examples(examples: Iterable[Example], layers: Iterable[str]) -> dict[str, Any]:
    """A layer that the references lack has None for its scores."""
    tallies = {layer: SpanTally(layer) for layer in layers}
    for example in examples:
        gold, found = annotated_sentences(example.reference), predicted_sentences(example.predicted)
        for tally in tallies.values():
            tally.add(gold, found)
    scores: dict[str, Any] = {}
    for layer, tally in tallies.items():
        total, by_label = tally.total(), tally.by_label()
        own = total.scores() | {"per_type": {name: x.scores() for name, x in by_label.items()}}
        scores |= {f"{layer_key(layer)}_{x}": own[x] if by_label else None for x in own}
    return scores
