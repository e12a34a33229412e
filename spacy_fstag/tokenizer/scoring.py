"""The measures of the CoNLL 2018 shared task, for a system that starts from raw text.

Each is an F1 between 0 and 1. Tokens and sentences match by their characters without spaces. Words
match as their tokens do or, where either side has a multiword token, by their forms.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from ..errors import FstagError
from ..text.sentence import Sentence

# The features that the task scores; it ignores a language's own.
_UNIVERSAL_FEATURES = frozenset(
    {"Abbr", "Animacy", "Aspect", "Case", "Definite", "Degree", "Evident", "Foreign", "Gender"}
    | {"Mood", "Number", "NumType", "Person", "Polarity", "Polite", "Poss", "PronType", "Reflex"}
    | {"Tense", "VerbForm", "Voice"}
)

# The measures of columns, with their fields in `ScoredWord`.
_FIELDS = {"UPOS": "pos", "XPOS": "tag", "UFeats": "morph", "Lemmas": "lemma"}
_TAG_MEASURES = {"UPOS", "XPOS", "UFeats"}
# Treebanks have a few gaps, which the task ignores. A corpus with more is annotated only in part.
_MIN_ANNOTATED = 0.95


class MatchCounts(NamedTuple):
    matches: int
    gold: int  # the words, tokens or sentences that the score rests on
    predicted: float

    @property
    def f1(self) -> float:
        return 2 * self.matches / (self.gold + self.predicted or 1)

    def scores(self) -> dict[str, Any]:
        """Precision, recall and F1, under spaCy's names."""
        precision, recall = (self.matches / (x or 1) for x in (self.predicted, self.gold))
        return {"p": precision, "r": recall, "f": self.f1}


class ScoredWord(NamedTuple):
    start: int  # of its token, in characters
    end: int
    is_in_multiword: bool
    form: str
    pos: str
    tag: str
    morph: str
    lemma: str


WordPair = tuple[ScoredWord, ScoredWord]


class ScoredText:
    def __init__(self, sentences: Sequence[Sentence]) -> None:
        self.tokens: set[tuple[int, int]] = set()
        self.sentences: set[tuple[int, int]] = set()
        self.words: list[ScoredWord] = []
        texts, offset = [], 0
        for sentence in sentences:
            first = offset
            for start, end, text in sentence.tokens():
                texts.append("".join(text.split()))
                span = offset, (offset := offset + len(texts[-1]))
                self.tokens.add(span)
                for i in range(start, end):
                    form = sentence.words[i] if end - start > 1 else texts[-1]
                    values = sentence.pos[i], sentence.tags[i], sentence.morphs[i]
                    word = ScoredWord(*span, end - start > 1, form, *values, sentence.lemmas[i])
                    self.words.append(word)
            self.sentences.add((first, offset))
        self.characters = "".join(texts)


@lru_cache(maxsize=1 << 14)
def _universal(features: str) -> frozenset[str]:
    return frozenset(x for x in features.split("|") if x.partition("=")[0] in _UNIVERSAL_FEATURES)


_KEYS: dict[str, Callable[[ScoredWord], Hashable]] = {
    "Words": lambda word: None,
    "UPOS": lambda word: word.pos,
    "XPOS": lambda word: word.tag,
    "UFeats": lambda word: _universal(word.morph),
    "AllTags": lambda word: (word.pos, word.tag, _universal(word.morph)),
    "Lemmas": lambda word: word.lemma,
}


def score_raw(gold: Sequence[Sentence], predicted: Sequence[Sentence]) -> dict[str, float]:
    """All eight, as the task's scorer gives them: a column that both lack scores as Words does."""
    return {name: each.f1 for name, each in tally_raw(gold, predicted).items()}


def tally_raw(
    gold: Sequence[Sentence], predicted: Sequence[Sentence], skips_gaps: bool = False
) -> dict[str, MatchCounts]:
    """With `skips_gaps`, a column that is annotated only in part is scored on that part."""
    right, found = ScoredText(gold), ScoredText(predicted)
    if right.characters != found.characters:
        raise FstagError("the pipeline changes the text, so its words cannot be aligned")
    tallies = {
        name: MatchCounts(len(a & b), len(a), len(b))
        for name, a, b in [
            ("Tokens", right.tokens, found.tokens),
            ("Sentences", right.sentences, found.sentences),
        ]
    }
    pairs, size = list(_align(right.words, found.words)), len(right.words)
    for name, key in _KEYS.items():
        parts = _TAG_MEASURES if name == "AllTags" else {name} & _FIELDS.keys()
        gaps = {word for part in parts if skips_gaps for word in _gaps(right.words, part)}
        matches = sum(
            key(a) == key(b) or (name == "Lemmas" and not a.lemma)
            for a, b in pairs
            if not gaps or a not in gaps
        )
        scored = sum(word not in gaps for word in right.words) if gaps else size
        tallies[name] = MatchCounts(matches, scored, len(found.words) * scored / (size or 1))
    return tallies


def _gaps(words: list[ScoredWord], measure: str) -> list[ScoredWord]:
    gaps = [word for word in words if not getattr(word, _FIELDS[measure])]
    # A column that is missing throughout does not keep AllTags from being scored.
    is_absent = len(gaps) == len(words) and measure != "Lemmas"
    return gaps if len(gaps) > (1 - _MIN_ANNOTATED) * len(words) and not is_absent else []


def column_measures(sentences: Sequence[Sentence]) -> set[str]:
    """The measures of the columns that have any value."""
    has = {
        "UPOS": any(any(each.pos) for each in sentences),
        "XPOS": any(any(each.tags) for each in sentences),
        "UFeats": any(any(map(_universal, each.morphs)) for each in sentences),
        "Lemmas": any(any(each.lemmas) for each in sentences),
    }
    return {name for name, is_there in has.items() if is_there}


def meaningful_measures(gold: Sequence[Sentence], predicted: Sequence[Sentence]) -> set[str]:
    """Those of the columns that both have, and of the cuts that the raw text does not give away."""
    right, found = column_measures(gold), column_measures(predicted)
    names, tags = right & found, right & _TAG_MEASURES
    if len(tags) > 1 and tags == found & _TAG_MEASURES:
        names.add("AllTags")
    if any(len(each.text.split()) != len(list(each.tokens())) for each in gold):
        names |= {"Tokens", "Words"}
    if any(each.multiwords for each in gold):
        names.add("Words")
    if not all(each.starts_paragraph for each in gold[1:]):
        names.add("Sentences")
    return names


def _align(gold: list[ScoredWord], found: list[ScoredWord]) -> Iterator[WordPair]:
    g = f = 0
    while g < len(gold) and f < len(found):
        a, b = gold[g], found[f]
        if a.is_in_multiword or b.is_in_multiword:
            # A plain word that began before the multiword token is no part of its stretch.
            g += not a.is_in_multiword and a.start < b.start
            f += not b.is_in_multiword and b.start < a.start
            ends = _stretch_ends(gold, found, g, f, a.end if a.is_in_multiword else b.end)
            yield from _common_forms(gold[g : ends[0]], found[f : ends[1]])
            g, f = ends
        elif a[:2] == b[:2]:
            yield a, b
            g, f = g + 1, f + 1
        elif a.start <= b.start:
            g += 1
        else:
            f += 1


def _stretch_ends(
    gold: list[ScoredWord], found: list[ScoredWord], g: int, f: int, end: int
) -> tuple[int, int]:
    """Where the words end that lie in a multiword token, or in others that overlap it."""

    def is_inside(words: list[ScoredWord], place: int) -> bool:
        if place >= len(words):
            return False
        word = words[place]
        return word.start < end if word.is_in_multiword else word.end <= end

    while is_inside(gold, g) or is_inside(found, f):
        if g < len(gold) and (f == len(found) or gold[g].start <= found[f].start):
            taken, g = gold[g], g + 1
        else:
            taken, f = found[f], f + 1
        if taken.is_in_multiword:
            end = max(end, taken.end)
    return g, f


def _common_forms(gold: list[ScoredWord], found: list[ScoredWord]) -> Iterator[WordPair]:
    """The longest common subsequence; of equal ones, that which skips gold words first."""
    left, right = [x.form.lower() for x in gold], [x.form.lower() for x in found]
    longest = [[0] * (len(right) + 1) for _ in range(len(left) + 1)]
    for g in reversed(range(len(left))):
        for f in reversed(range(len(right))):
            skipping = max(longest[g + 1][f], longest[g][f + 1])
            longest[g][f] = longest[g + 1][f + 1] + 1 if left[g] == right[f] else skipping
    g = f = 0
    while g < len(left) and f < len(right):
        if left[g] == right[f]:
            yield gold[g], found[f]
            g, f = g + 1, f + 1
        elif longest[g][f] == longest[g + 1][f]:
            g += 1
        else:
            f += 1
