"""The measures of the CoNLL 2018 shared task, for a system that starts from raw text.

Each is an F1 between 0 and 1. Tokens and sentences match by their characters without spaces. Words
match as their tokens do or, where either side has a multiword token, by their forms.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence, Sized
from functools import lru_cache
from typing import Any, NamedTuple

from ..errors import FstagError
from ..formats.corpus.sentence import Sentence

# The features that the task scores; it ignores a language's own.
_UNIVERSAL_FEATURES = frozenset(
    {"Abbr", "Animacy", "Aspect", "Case", "Definite", "Degree", "Evident", "Foreign", "Gender"}
    | {"Mood", "Number", "NumType", "Person", "Polarity", "Polite", "Poss", "PronType", "Reflex"}
    | {"Tense", "VerbForm", "Voice"}
)


class ScoredWord(NamedTuple):
    start: int  # of its token, in characters
    end: int
    is_in_multiword: bool
    form: str
    pos: str
    tag: str
    features: frozenset[str]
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
                    values: Any = sentence.pos[i], sentence.tags[i], _universal(sentence.morphs[i])
                    word = ScoredWord._make(
                        [*span, end - start > 1, form, *values, sentence.lemmas[i]]
                    )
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
    "UFeats": lambda word: word.features,
    "AllTags": lambda word: (word.pos, word.tag, word.features),
}


def score_raw(gold: Sequence[Sentence], predicted: Sequence[Sentence]) -> dict[str, float]:
    right, found = ScoredText(gold), ScoredText(predicted)
    if right.characters != found.characters:
        raise FstagError("the pipeline changes the text, so its words cannot be aligned")
    scores = {
        name: _f1(len(a & b), a, b)
        for name, a, b in [
            ("Tokens", right.tokens, found.tokens),
            ("Sentences", right.sentences, found.sentences),
        ]
    }
    pairs = list(_align(right.words, found.words))
    for name, key in _KEYS.items():
        scores[name] = _f1(sum(key(a) == key(b) for a, b in pairs), right.words, found.words)
    lemmas = sum(a.lemma in ("", b.lemma) for a, b in pairs)
    return scores | {"Lemmas": _f1(lemmas, right.words, found.words)}


def _f1(matches: int, gold: Sized, predicted: Sized) -> float:
    return 2 * matches / (len(gold) + len(predicted) or 1)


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
