"""Counting the spans that a system finds exactly, also where it has cut the text otherwise."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, chain

from ..text.sentence import Sentence
from ..text.spans import ENTITIES, NOUN_CHUNKS, UNKNOWN, LabelledSpan
from ..tokenizer.scoring import MatchCounts
from .noun_chunks import spans_of


class SpanTally:
    """For one layer. What is found where the corpus is not annotated counts for nothing."""

    def __init__(self, layer: str) -> None:
        self.layer = layer
        self._right: Counter[str] = Counter()
        self._gold: Counter[str] = Counter()
        self._found: Counter[str] = Counter()

    def add(self, gold: Sequence[Sentence], predicted: Sequence[Sentence]) -> None:
        """Two cuts of one text. Unless their words are the same, *au* counts as one."""
        words = [list(chain.from_iterable(x.words for x in each)) for each in (gold, predicted)]
        wanted = list(self._in_characters(gold, words[0] != words[1]))
        found = self._in_characters(predicted, words[0] != words[1])
        gaps = [span for span in wanted if span.label == UNKNOWN]
        gap_starts, known = [span.start for span in gaps], set(wanted).difference(gaps)
        self._gold.update(span.label for span in known)
        for span in found:
            last_gap = bisect_left(gap_starts, span.end) - 1
            if span.label != UNKNOWN and (last_gap < 0 or gaps[last_gap].end <= span.start):
                self._found[span.label] += 1
                self._right[span.label] += span in known

    def by_label(self) -> dict[str, MatchCounts]:
        """The commonest first."""
        labels = sorted(self._gold | self._found, key=lambda label: (-self._gold[label], label))
        return {x: MatchCounts(self._right[x], self._gold[x], self._found[x]) for x in labels}

    def total(self) -> MatchCounts:
        return MatchCounts(self._right.total(), self._gold.total(), self._found.total())

    def _in_characters(
        self, sentences: Sequence[Sentence], as_written: bool
    ) -> Iterator[LabelledSpan]:
        """Spaces do not count."""
        offsets = [0]
        for sentence in sentences:
            if (spans := spans_of(sentence, self.layer)) is None:
                spans = [LabelledSpan(0, len(sentence.words), UNKNOWN)]
            if as_written and sentence.multiwords:
                sentence = replace(sentence, spans={self.layer: spans}, heads=[]).as_written()
                spans = sentence.spans[self.layer]
            lengths = (len("".join(word.split())) for word in sentence.words)
            offsets = list(accumulate(lengths, initial=offsets[-1]))
            yield from (LabelledSpan(offsets[a], offsets[b], label) for a, b, label in spans)


def tally_spans(gold: Sequence[Sentence], predicted: Sequence[Sentence]) -> list[SpanTally]:
    """For each layer that is predicted, and of which the corpus has spans."""
    tallies = list(map(SpanTally, dict.fromkeys(x for each in predicted for x in each.spans)))
    for tally in tallies:
        tally.add(gold, predicted)
    return [tally for tally in tallies if tally.total().gold]


def measure_name(layer: str) -> str:
    """Beside those of the CoNLL 2018 shared task."""
    return {ENTITIES: "Entities", NOUN_CHUNKS: "NounChunks"}.get(layer, f"Spans:{layer}")
