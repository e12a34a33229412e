"""Generated misspellings, to tune a speller on and to evaluate one."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, chain
from random import Random

from ...text.sentence import Sentence
from ..casing import fold, match_case
from ..dictionary import Dictionary
from ..search.alignment import EditCosts
from ..suggester import single_edits

_SECOND_EDIT = 0.2  # Damerau found one edit in four errors of five
_MIN_LENGTH, _MAX_LENGTH = 3, 40
_MAX_LETTERS = 40
_ATTEMPTS = 10

# Makes one edit in a folded word.
TypoMaker = Callable[[str, Random], str]


def uniform_typos(letters: Mapping[str, int]) -> TypoMaker:
    """Any of the four kinds of edit at any place; a new letter is drawn by its frequency."""
    alphabet = sorted(letters)
    totals = list(accumulate(letters[letter] for letter in alphabet))

    def make_typo(word: str, random: Random) -> str:
        kind, letter = random.randrange(4), random.choices(alphabet, cum_weights=totals)[0]
        place = random.randrange(len(word) + (1, 0, 0, -1)[kind])
        head, tail = word[:place], word[place:]
        edited = letter + tail, tail[1:], letter + tail[1:], tail[1:2] + tail[:1] + tail[2:]
        return head + edited[kind]

    return make_typo


def learned_typos(edits: EditCosts) -> TypoMaker:
    """Edits as likely as their costs say."""
    letters = edits.letters[:_MAX_LETTERS]

    def make_typo(word: str, random: Random) -> str:
        others = list(dict.fromkeys(single_edits(word, letters)))
        return random.choices(others, [math.exp(-edits.cost(word, other)) for other in others])[0]

    return make_typo


def misspell(
    word: str,
    dictionary: Dictionary,
    make_typo: TypoMaker,
    random: Random,
    more_edits: Sequence[float] = (_SECOND_EDIT,),
) -> str | None:
    """A non-word near a dictionary word, or None. `more_edits` has the chance of each extra one."""
    key = fold(word)
    if not (word.isalpha() and _MIN_LENGTH <= len(key) <= _MAX_LENGTH and dictionary.accepts(key)):
        return None
    edits = 1 + sum(random.random() < share for share in more_edits)
    for _ in range(_ATTEMPTS):
        typed = key
        for _ in range(min(edits, len(key) - 1)):
            typed = make_typo(typed, random)
        if len(typed) > 1 and typed.isalpha() and not dictionary.accepts(typed):
            return match_case(typed, word)
    return None


def corrected_words(sentence: Sentence) -> list[str]:
    """The words as they were meant, where the corpus says so."""
    if not sentence.typos:
        return sentence.words
    meant = (sentence.typos.get(i, "").split() or [word] for i, word in enumerate(sentence.words))
    return list(chain.from_iterable(meant))


def without_typos(sentence: Sentence) -> Sentence:
    """The sentence as it was meant. Typos that have no correction stay, and stay marked."""
    typos = sentence.typos
    if not typos:
        return sentence
    words = [typos.get(i) or word for i, word in enumerate(sentence.words)]
    return replace(sentence, words=words, typos={i: "" for i in typos if not typos[i]})


def add_misspellings(
    sentences: Iterable[Sentence], dictionary: Dictionary, rate: float, seed: int = 0
) -> list[Sentence]:
    """The sentences with their own typos corrected, and about `rate` of all tokens misspelt."""
    clean = list(map(without_typos, sentences))
    letters = Counter(fold("".join(w for s in clean for w in corrected_words(s) if w.isalpha())))
    places = [(n, i) for n, s in enumerate(clean) for i in range(len(s.words)) if i not in s.typos]
    wanted = round(rate * sum(len(sentence.words) for sentence in clean))
    changed = [replace(s, words=list(s.words), typos=dict(s.typos)) for s in clean]
    random, make_typo = Random(seed), uniform_typos(letters)
    random.shuffle(places)
    for number, index in places:
        if not wanted:
            break
        sentence = changed[number]
        if typed := misspell(sentence.words[index], dictionary, make_typo, random):
            sentence.typos[index], sentence.words[index] = sentence.words[index], typed
            wanted -= 1
    return changed
