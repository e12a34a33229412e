"""What a span labeller learns from: sentences with their spans, and made-up variants."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..text.sentence import Sentence
from ..text.spans import UNKNOWN, LabelledSpan
from .noun_chunks import spans_of
from .tokens import Place

Mention = tuple[str, ...]


class SpannedSentence(NamedTuple):
    words: list[str]
    spans: list[LabelledSpan]


def spanned(sentences: Iterable[Sentence], layer: str) -> list[SpannedSentence]:
    """Those that are annotated for the layer."""
    found = ((sentence.words, spans_of(sentence, layer)) for sentence in sentences)
    return [SpannedSentence(words, spans) for words, spans in found if words and spans is not None]


def token_labels(
    sentences: Sequence[SpannedSentence], starts: np.ndarray, labels: Sequence[str]
) -> np.ndarray:
    """As tokens.pxd numbers them, with -1 in a span of any other label."""
    found = [0] * int(starts[-1])
    firsts = {label: 1 + Place.N_PLACES * number for number, label in enumerate(labels)}
    begin, inside, last, unit = map(int, (Place.BEGIN, Place.INSIDE, Place.LAST, Place.UNIT))
    for offset, (_, spans) in zip(starts.tolist(), sentences, strict=False):
        for start, end, label in spans:
            if (first := firsts.get(label)) is None:
                own = [-1] * (end - start)
            elif end - start == 1:
                own = [first + unit]
            else:
                own = [first + begin, *[first + inside] * (end - start - 2), first + last]
            found[offset + start : offset + end] = own
    return np.array(found, np.int16)


def distinct_mentions(sentences: Iterable[SpannedSentence]) -> dict[str, list[Mention]]:
    """By label. Each counts once, since new text has more rare names than common ones."""
    found: dict[str, dict[Mention, None]] = {}
    for words, spans in sentences:
        for start, end, label in spans:
            found.setdefault(label, {})[tuple(words[start:end])] = None
    return {label: list(mentions) for label, mentions in found.items()}


def with_other_mentions(
    sentence: SpannedSentence, mentions: Mapping[str, list[Mention]], random: np.random.RandomState
) -> SpannedSentence:
    """So that a name and its context must each tell the label without the other."""
    words: list[str] = []
    spans, passed = [], 0
    for start, end, label in sentence.spans:
        words += sentence.words[passed:start]
        choices = [tuple(sentence.words[start:end])] if label == UNKNOWN else mentions[label]
        mention, passed = choices[int(random.random_sample() * len(choices))], end
        spans.append(LabelledSpan(len(words), len(words) + len(mention), label))
        words += mention
    return SpannedSentence(words + sentence.words[passed:], spans)
