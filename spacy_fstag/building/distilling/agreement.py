"""How far a student agrees with its teacher on held-out passages, and how fast it is."""

import math
import time
from collections import deque
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import cast

from spacy.language import Language

from ...pipeline.raw_text import RawRun
from ...pipeline.tokenizer.component import FstTokenizer
from ...spans.scoring import measure_name
from ...tokenizer.scoring import MatchCounts, column_measures
from .labels import Labelled, word_offsets
from .passages import TextPassage, count_words

# A rise in F1 counts if it is over this, and over the score's standard error.
_MIN_GAIN = 0.002


def agreement(
    student: Language,
    passages: Sequence[TextPassage],
    labels: Mapping[int, bytes],
    with_norms: bool,
) -> dict[str, MatchCounts]:
    """For each annotation that the student sets. Each passage is a Doc, as for the teacher."""
    taught = [Labelled.from_bytes(labels[each.key]) for each in passages]
    texts = [each.text for each in passages]
    found = list(map(Labelled.of, student.pipe(texts), texts))
    right, own = ([x for each in part for x in each.sentences] for part in (taught, found))
    tallies = RawRun(right, own, True).tallies()
    names = {"Tokens", *column_measures(own), *(measure_name(x) for y in own for x in y.spans)}
    if cast(FstTokenizer, student.tokenizer).sets_sentences:
        names.add("Sentences")
    if any(each.multiwords for each in right):
        names.add("Words")
    scores = {name: each for name, each in tallies.items() if name in names and each.gold}
    if with_norms:
        same = sum(map(_same_norms, taught, found))
        scores = {
            "Tokens": scores["Tokens"],
            "Norms": scores["Tokens"]._replace(matches=same),
        } | scores
    return scores


def _same_norms(taught: Labelled, found: Labelled) -> int:
    """Of the tokens that both have. The vocabularies give the same ones."""
    right, own = (
        set(pairwise([*dict.fromkeys(word_offsets(x.sentences)), -1])) for x in (taught, found)
    )
    return sum(taught.norms.get(start) == found.norms.get(start) for start, _ in right & own)


def still_rising(smaller: Mapping[str, MatchCounts], full: Mapping[str, MatchCounts]) -> list[str]:
    """The annotations that a student of less text has learned worse, by more than chance."""
    rising = []
    for name, counts in full.items():
        error = math.sqrt(counts.f1 * (1 - counts.f1) / counts.gold)
        before = smaller[name].f1 if name in smaller else 0
        if counts.f1 - before > max(_MIN_GAIN, error):
            rising.append(name)
    return rising


def words_per_second(student: Language, passages: Sequence[TextPassage]) -> float:
    """It must be freshly loaded, since it remembers the words that it has met."""
    start = time.perf_counter()
    deque(student.pipe(each.text for each in passages), 0)
    return count_words(passages) / (time.perf_counter() - start)
