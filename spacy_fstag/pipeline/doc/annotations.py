"""The spans and trees of a corpus, between its Docs and its sentences."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from spacy import attrs
from spacy.tokens import Doc, Span, SpanGroup

from ...text.sentence import Sentence
from ...text.spans import ENTITIES, NOUN_CHUNKS, NOUN_PHRASE, UNKNOWN, LabelledSpan
from .conversion import sentence_starts_of
from .noun_chunks import KEY, OFFSET, store_chunks, stored_chunks

# By layer: spans of a Doc's tokens, in order and apart.
SpanLayers = dict[str, list[LabelledSpan]]

# In a span group's `attrs`: the stretches of tokens that are not annotated.
_UNKNOWN_KEY = "fstag_unknown"
_NO_LABEL = "SPAN"


def read_spans(doc: Doc, faults: Counter[str]) -> SpanLayers:
    layers: SpanLayers = {}
    array = doc.to_array([attrs.ENT_IOB, attrs.SENT_START])
    if array[:, 0].any():
        layers[ENTITIES] = [LabelledSpan(x.start, x.end, x.label_) for x in doc.ents]
        edges = np.flatnonzero(np.diff(array[:, 0] == 0, prepend=False, append=False)).tolist()
        missing = zip(edges[::2], edges[1::2], strict=True)
        if unknown := [LabelledSpan(*x, UNKNOWN) for x in missing if doc[x[0] : x[1]].text.strip()]:
            faults["stretches have no label, or one that does not fit their tokens"] += len(unknown)
            layers[ENTITIES] += unknown
    for key, group in doc.spans.items():
        if key != KEY and key not in layers:
            layers[key] = [LabelledSpan(x.start, x.end, x.label_ or _NO_LABEL) for x in group]
            layers[key] += [
                LabelledSpan(a, b, UNKNOWN) for a, b in group.attrs.get(_UNKNOWN_KEY, ())
            ]
    if (chunks := stored_chunks(doc)) is not None:
        layers[NOUN_CHUNKS] = [LabelledSpan(*each, NOUN_PHRASE) for each in chunks]
    if not layers:
        return layers
    sentences = np.cumsum(sentence_starts_of(doc, array[:, 1])).tolist()
    return {name: _usable(spans, sentences, faults) for name, spans in layers.items()}


def _usable(
    spans: Iterable[LabelledSpan], sentences: list[int], faults: Counter[str]
) -> list[LabelledSpan]:
    """`sentences` has the number of each token's."""
    kept: list[LabelledSpan] = []
    for span in sorted({x for x in spans if x.start < x.end}, key=lambda x: (x.start, -x.end, x)):
        if kept and span.start < kept[-1].end:
            faults["spans overlap one that starts earlier or is longer, and are left out"] += 1
        elif span.label != UNKNOWN and sentences[span.start] != sentences[span.end - 1]:
            faults["spans cross the end of a sentence, and are left out"] += 1
            kept.append(span._replace(label=UNKNOWN))
        else:
            kept.append(span)
    return kept


def add_spans(
    sentences: list[Sentence], layers: SpanLayers, first_words: list[int], starts: list[int]
) -> None:
    """`first_words` has that of each token, and `starts` that of each sentence."""
    for name, spans in layers.items():
        for sentence in sentences:
            sentence.spans[name] = []
        for span in spans:
            start, end = first_words[span.start], first_words[span.end]
            while start < end:
                number = bisect_right(starts, start) - 1
                first, stop = starts[number], min(end, starts[number + 1])
                own = LabelledSpan(start - first, stop - first, span.label)
                sentences[number].spans[name].append(own)
                start = stop


def add_trees(
    sentences: list[Sentence],
    doc: Doc,
    tokens: np.ndarray,
    first_words: list[int],
    starts: list[int],
) -> None:
    """`tokens` has that of each word. Only a token's first word has its place in the tree."""
    array = doc.to_array([attrs.HEAD, attrs.DEP])
    keys = array[tokens, 1].tolist()
    names = {key: doc.vocab.strings[key] for key in set(keys)}
    if set(names.values()) <= {"", "_"}:
        return
    firsts, steps = np.array(first_words), array[tokens, 0].view(np.int64)
    is_first = firsts[tokens] == np.arange(len(tokens))
    heads = np.where(is_first, firsts[tokens + steps], firsts[tokens])
    pairs = zip(keys, is_first.tolist(), strict=True)
    relations = [names[key] if is_own else "dep" for key, is_own in pairs]
    is_root = is_first & (steps == 0)
    for sentence, (a, b) in zip(sentences, pairwise(starts), strict=True):
        own = heads[a:b]
        if all(relations[a:b]) and a <= own.min() and own.max() < b:
            sentence.heads = np.where(is_root[a:b], 0, own - a + 1).tolist()
            sentence.deps = relations[a:b]


def write_spans(doc: Doc, sentences: Sequence[Sentence]) -> None:
    """On a Doc with a token for each of their words."""
    for name in dict.fromkeys(name for each in sentences for name in each.spans):
        spans, first = [], 0
        for each in sentences:
            own = each.spans.get(name, [LabelledSpan(0, len(each.words), UNKNOWN)])
            spans += [Span(doc, first + start, first + end, label) for start, end, label in own]
            first += len(each.words)
        known, unknown = ([x for x in spans if bool(x.label) is wanted] for wanted in (True, False))
        if name == ENTITIES:
            doc.set_ents(known, missing=unknown)
        elif name == NOUN_CHUNKS and not unknown:
            store_chunks(
                doc, np.array([(x.start_char, x.end_char) for x in known], OFFSET).tobytes()
            )
        else:
            notes = {_UNKNOWN_KEY: [[x.start, x.end] for x in unknown]} if unknown else {}
            doc.spans[name] = SpanGroup(doc, name=name, attrs=notes, spans=known)
