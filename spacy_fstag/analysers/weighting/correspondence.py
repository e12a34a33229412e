"""Which of an analyser's readings a corpus's annotation stands for."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from os.path import commonprefix
from typing import NamedTuple

from ...text.columns import COLUMNS, LABEL_COLUMNS
from ...text.normalize import normalize
from ...text.sentence import Sentence
from ...text.tagset import TagSet
from ..notation import split_compound
from ..reading import BOUNDARY, Analyser, Reading

_ROUNDS = 4
_UNEXPLAINED = 1e-3
# Readings that explain a tag this nearly as well as the best one are as right as it is.
_TOLERANCE = 0.3

Tags = tuple[str, ...]


class AnnotatedWord(NamedTuple):
    """A word with its annotation; either part of that may be empty."""

    word: str
    lemma: str = ""
    tag_parts: Tags = ()


class Match(NamedTuple):
    """The places of a word's readings with the right lemma, and of those with the tag too."""

    lemma: list[int]
    lemma_and_tag: list[int]


class RankCounts(NamedTuple):
    """Numbers of tokens, in the four classes of Lindén and Pirinen."""

    first_right: float
    later_right: float
    none_right: float
    no_analysis: float

    @property
    def precision(self) -> float:
        """Per cent right at first, of the tokens that have a right reading."""
        return 100 * self.first_right / (self.first_right + self.later_right or 1)


def count_tokens(sentences: Iterable[Sentence]) -> dict[AnnotatedWord, float]:
    counts: Counter[tuple[str, ...]] = Counter()
    for sentence in sentences:
        columns = (getattr(sentence, COLUMNS[name].field) for name in LABEL_COLUMNS)
        counts.update(zip(sentence.words, sentence.lemmas, *columns, strict=True))
    labels = sorted({row[2:] for row in counts})
    tagset = TagSet(dict(zip(LABEL_COLUMNS, zip(*labels, strict=True), strict=False)))
    parts = {label: tagset.parts(tag) if any(label) else () for tag, label in enumerate(labels)}
    tokens: dict[AnnotatedWord, float] = defaultdict(float)
    for row, count in counts.items():
        tokens[AnnotatedWord(row[0], normalize(row[1]), parts[row[2:]])] += count
    return dict(tokens)


def match_readings(
    tokens: Mapping[AnnotatedWord, float], readings: Mapping[str, Sequence[Reading]]
) -> dict[AnnotatedWord, Match]:
    """Compare lemmas as text, and learn from the tokens how the two sets of tags correspond."""
    marks_compounds = any(len(split_compound(token.lemma)) > 1 for token in tokens)
    by_lemma = {
        token: _with_lemma(readings[token.word], token.lemma, marks_compounds) for token in tokens
    }
    choices = {
        token: (token.tag_parts, tuple(readings[token.word][place].tags for place in places))
        for token, places in by_lemma.items()
        if places
    }
    scores = _explain_tags(Counter(choices.values()))
    matches = {}
    for token, places in by_lemma.items():
        row = scores[choices[token]] if places else []
        least = max(row, default=0.0) - _TOLERANCE
        best = [place for place, score in zip(places, row, strict=True) if score >= least]
        matches[token] = Match(places, best)
    return matches


def score_analyser(
    analyser: Analyser, tokens: Mapping[AnnotatedWord, float]
) -> dict[str, RankCounts]:
    """How well the readings are ranked, by each field of `Match` that can be judged."""
    readings = {word: analyser(word) for word in {token.word for token in tokens}}
    totals = {field: [0.0] * len(RankCounts._fields) for field in Match._fields}
    for token, match in match_readings(tokens, readings).items():
        for field, places in match._asdict().items():
            outcome = int(places[0] > 0) if places else 2 if readings[token.word] else 3
            totals[field][outcome] += tokens[token]
    found = [reading for options in readings.values() for reading in options]
    has_lemmas = not found or any(reading.lemma for reading in found)
    if not (has_lemmas and any(token.lemma for token in tokens)):
        del totals["lemma"]
    if not any(token.tag_parts for token in tokens):
        del totals["lemma_and_tag"]
    return {field: RankCounts(*counts) for field, counts in totals.items()}


def _with_lemma(readings: Sequence[Reading], lemma: str, marks_compounds: bool) -> list[int]:
    if not lemma or not any(reading.lemma for reading in readings):
        return list(range(len(readings)))
    lemmas = [normalize(reading.lemma) for reading in readings]
    if exact := [place for place, found in enumerate(lemmas) if found == lemma]:
        return exact
    wanted = split_compound(lemma)
    return [
        place
        for place, found in enumerate(lemmas)
        if BOUNDARY in found and _same_compound(split_compound(found), wanted, marks_compounds)
    ]


def _same_compound(found: list[str], wanted: list[str], marks_compounds: bool) -> bool:
    """Treebanks leave the earlier parts inflected (kielen#opas), and analysers do not (kieli)."""
    if not marks_compounds:
        return wanted[0].endswith(found[-1]) and _same_stem(found[0], wanted[0])
    if len(found) != len(wanted) or found[-1] != wanted[-1]:
        return False
    return all(map(_same_stem, found[:-1], wanted[:-1]))


def _same_stem(first: str, second: str) -> bool:
    return 2 * len(commonprefix([first.lower(), second.lower()])) >= min(len(first), len(second))


def _explain_tags(
    cases: Mapping[tuple[Tags, tuple[Tags, ...]], int],
) -> dict[tuple[Tags, tuple[Tags, ...]], list[float]]:
    """For a corpus tag and some readings, the log probability that each gives that tag.

    Each part of the corpus tag is explained by the reading's tag that predicts it best.
    Words with one reading show how well each does, and the others follow by re-estimation.
    """
    scores = {case: [0.0] * len(case[1]) for case in cases}
    for _ in range(_ROUNDS):
        pairs: dict[tuple[Tags, Tags], float] = defaultdict(float)
        for (parts, options), row in scores.items():
            best = max(row)
            shares = [math.exp(score - best) for score in row]
            scale = cases[parts, options] / sum(shares)
            for tags, share in zip(options, shares, strict=True):
                pairs[parts, tags] += share * scale
        together: dict[tuple[str, str], float] = defaultdict(float)
        alone: dict[str, float] = defaultdict(lambda: 0.5)
        for (parts, tags), count in pairs.items():
            for tag in tags:
                alone[tag] += count
                for part in parts:
                    together[part, tag] += count
        explained = {
            (parts, tags): sum(
                math.log(max([_UNEXPLAINED, *(together[part, tag] / alone[tag] for tag in tags)]))
                for part in parts
            )
            for parts, tags in pairs
        }
        scores = {case: [explained[case[0], tags] for tags in case[1]] for case in cases}
    return scores
