"""Learning the clitics and contractions of a corpus, and adding those that it lacks."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...text.sentence import Sentence
from ..graphemes import fold
from ..words.parts import MAX_CLITIC
from .evidence import LanguageData
from .tokens import AFTER_SPACE, CorpusToken

_MIN_CLITIC_SHARE = 0.7  # of the different words that start or end like one
_MIN_PRONOUNS = 2  # that must be seen as clitics, before the others are taken for such
_MAX_PRONOUN = 3  # letters
# Where a clitic has this many hosts, a word that keeps it once or twice is an annotation error.
_MANY_HOSTS, MIN_EXCEPTION = 20, 3
ENCLITIC = re.compile(r"[^\W\d]?['-][^\W\d]+(?:['-][^\W\d]+)?")
PROCLITIC = re.compile(r"[^\W\d]+['-]")


class Spelt(NamedTuple):
    """A chunk as the tokens of a Doc, folded."""

    pieces: tuple[str, ...]
    continues: tuple[bool, ...]  # whether each is a later word of a multiword token


def spelt_chunks(tokens: Iterable[CorpusToken]) -> Iterator[Spelt]:
    pieces: list[tuple[str, bool]] = []
    for token in tokens:
        words = token.words if "".join(token.words) == token.text else (token.text,)
        if pieces and (token.flags & AFTER_SPACE or " " in token.text):
            yield Spelt(*zip(*pieces, strict=True))
            pieces = []
        if " " not in token.text:
            pieces += [(fold(word), place > 0) for place, word in enumerate(words)]
    if pieces:
        yield Spelt(*zip(*pieces, strict=True))


class Clitics:
    """Those at one end of the corpus's words. `found` has the ones that are nearly always cut."""

    def __init__(self, runs: Counter[Spelt], shape: re.Pattern[str], backwards: bool) -> None:
        self._cut: dict[str, Counter[str]] = defaultdict(Counter)  # by clitic: the whole words
        self._kept: dict[str, Counter[str]] = defaultdict(Counter)
        self._joined: Counter[str] = Counter()
        tokens: Counter[str] = Counter()
        for (pieces, continues), count in runs.items():
            tokens.update({piece: count for piece in pieces if not piece.isalnum()})
            for (first, second), is_joined in zip(pairwise(pieces), continues[1:], strict=True):
                host, clitic = (first, second) if backwards else (second, first)
                if (
                    host[-backwards].isalnum()
                    and len(clitic) <= MAX_CLITIC
                    and shape.fullmatch(clitic)
                ):
                    self._cut[clitic][first + second] += count
                    self._joined[clitic] += 1 if is_joined else -1
        for token in tokens.keys() - self._cut.keys():
            for size in range(2, min(len(token), MAX_CLITIC + 1)):
                clitic = token[-size:] if backwards else token[:size]
                if tokens[token] > self._cut.get(clitic, Counter())[token]:
                    self._kept[clitic][token] = tokens[token]
        self.found = {
            clitic
            for clitic, words in self._cut.items()
            if len(words) >= _MIN_CLITIC_SHARE * (len(words) + len(self._kept[clitic]))
            and words.total() > 1
        }

    def is_seldom_kept(self, clitic: str) -> bool:
        return len(self._kept[clitic]) < MIN_EXCEPTION

    def exceptions(self, clitics: set[str]) -> set[str]:
        return {
            token
            for clitic in clitics
            for token, count in self._kept[clitic].items()
            if count >= MIN_EXCEPTION or len(self._cut.get(clitic, ())) < _MANY_HOSTS
        }

    def in_multiwords(self, clitics: set[str]) -> set[str]:
        usual = sum(1 if margin > 0 else -1 for margin in self._joined.values())
        return {each for each in clitics if self._joined.get(each, usual) > 0}


def other_enclitics(
    seen: Clitics, sentences: Sequence[Sentence], contractions: set[str], language: LanguageData
) -> set[str]:
    """Those that the corpus lacks: other pronouns, and the ends of spaCy's contractions."""
    # A short function word that the corpus hardly has is likely the pronoun of a person it lacks.
    counts = Counter(word.lower() for sentence in sentences for word in sentence.words)
    pronouns = {x for x in language.function_words if len(x) <= _MAX_PRONOUN and counts[x] < 2}
    for sentence in sentences if seen.found else ():
        for word, pos, morph in zip(sentence.words, sentence.pos, sentence.morphs, strict=True):
            is_personal = "Person=" in morph or morph in ("", "_")
            if pos == "PRON" and is_personal and word.strip("-").isalpha():
                pronouns.add(fold(word).strip("-"))
    links = Counter(
        link + hyphen
        for link, hyphen, word in (each.rpartition("-") for each in seen.found)
        if hyphen and word in pronouns
    )
    others = {link + word for link, n in links.items() if n >= _MIN_PRONOUNS for word in pronouns}
    ends = {fold(word) for each in contractions for word in each.split()[1:]}
    others |= set(filter(ENCLITIC.fullmatch, ends)) - {each[1:] for each in seen.found}
    # What the corpus has inside a few words, as in rendez-vous, may still be a clitic.
    return {each for each in others if len(each) <= MAX_CLITIC and seen.is_seldom_kept(each)}


def new_contractions(runs: Iterable[Spelt], language: LanguageData) -> tuple[set[str], bool]:
    """Those of spaCy's that the corpus lacks, if it cuts most of the others as spaCy does.

    Also whether the corpus makes multiword tokens of them.
    """
    own = defaultdict(list)
    for run in runs:
        own["".join(run.pieces)].append(run)
    new, agreeing, n_shared = set(), [], 0
    for words in ([word for word, _ in each] for each in language.exceptions if len(each) > 1):
        folded = tuple(map(fold, words))
        if found := own.get("".join(folded)):
            agreeing += [run for run in found if run.pieces == folded][:1]
            n_shared += 1
        elif not any(word.isspace() for word in words):
            new.add(" ".join(words))
    if len(agreeing) <= n_shared / 2:
        return set(), False
    if language.is_word is not None:
        new = {x for x in new if "'" in x or not language.is_word(x.replace(" ", "").lower())}
    return new, 2 * sum(run.continues[1] for run in agreeing) > len(agreeing)
