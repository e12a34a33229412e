"""A teacher's rules for tokens, norms and quotes: copied from it, or counted in its output."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.lookups import Table
from spacy.tokenizer import Tokenizer

from ...errors import FstagError
from ...pipeline.tokenizer.fallback import StoredRulesCutter
from ...pipeline.tokenizer.special_cases import SpecialCase, checked_case
from ...text.normalize import CURLY_QUOTES, normalize
from ...text.sentence import Sentence
from ...tokenizer.words.norms import Norms
from ...tokenizer.words.rules import TokenRules, pieces_of
from .labels import Labelled, word_offsets

# If the rules cut more of the different chunks otherwise, some component merges or splits tokens.
_MAX_MISCUT_SHARE = 0.002
_CHECKED_PASSAGES = 10_000
NORM_TABLE = "lexeme_norm"


class TeacherRules(NamedTuple):
    """What is data in a teacher. With this at hand, the teacher itself need not stay in memory."""

    tokens: TokenRules | None
    cases: dict[str, list[dict[Any, str]]]  # its tokenizer's special cases
    lexeme_norms: Table | None

    @classmethod
    def of(cls, nlp: Language) -> "TeacherRules":
        cases = nlp.tokenizer.rules if isinstance(nlp.tokenizer, Tokenizer) else None
        lookups = nlp.vocab.lookups
        norms = lookups.get_table(NORM_TABLE) if lookups.has_table(NORM_TABLE) else None
        return cls(TokenRules.of(nlp.tokenizer), cases or {}, norms)

    def token_rules(self, labelled: Sequence[Labelled]) -> TokenRules | None:
        """None unless they give the tokens of the labelled passages."""
        if self.tokens is None:
            return None
        sample = labelled[:: len(labelled) // _CHECKED_PASSAGES + 1]
        chunks = list(dict.fromkeys(chain.from_iterable(map(_chunks, sample))))
        both = self.tokens, replace(self.tokens, ignores_spelling=True)
        exact, quick = ([*map(StoredRulesCutter(x), map("".join, chunks))] for x in both)
        miscut = sum(list(chunk) != pieces for chunk, pieces in zip(chunks, exact, strict=True))
        return None if miscut > _MAX_MISCUT_SHARE * len(chunks) else both[quick == exact]

    def spaced_cases(self) -> dict[str, SpecialCase]:
        """Those that `TokenRules` cannot hold."""
        cases = {}
        for text, case in self.cases.items():
            if len(text.split()) > 1:
                with suppress(FstagError):
                    cases[text] = checked_case(text, case)
        return cases

    def norms(self, labelled: Sequence[Labelled], keeps: Callable[[str], bool]) -> Norms:
        """Those of the special cases, and the one that a word mostly has in each of its places."""
        words = {x for each in labelled if each.norms for at, x in _words(each) if at in each.norms}
        votes: dict[tuple[str, str, str], Counter[str]] = defaultdict(Counter)
        for each in labelled:
            for start, place in _places(each, words):
                votes[place][each.norms.get(start, "")] += 1
                votes["", place[1], ""][each.norms.get(start, "")] += any(place[::2])
        table = dict(Norms.of(map(pieces_of, self.cases.values())).table)
        # A word's norm in any place comes first, so that only the exceptions to it are added.
        for place in sorted(votes, key=lambda place: (any(place[::2]), place)):
            [(norm, _)] = votes[place].most_common(1)
            if norm and norm != Norms(table).find(*place) and all(map(keeps, place)):
                table["\t".join(map(normalize, place))] = norm
        return Norms(table)


def _chunks(labelled: Labelled) -> Iterator[tuple[str, ...]]:
    """The tokens of each stretch between spaces."""
    marked = (
        "\0" + text + " " * sentence.spaces[end - 1]
        for sentence in labelled.sentences
        for _, end, text in sentence.tokens()
    )
    return (tuple(chunk.strip("\0").split("\0")) for chunk in "".join(marked).split())


def _words(labelled: Labelled) -> Iterator[tuple[int, str]]:
    words = chain.from_iterable(each.words for each in labelled.sentences)
    return zip(word_offsets(labelled.sentences), words, strict=True)


def _places(labelled: Labelled, wanted: set[str]) -> Iterator[tuple[int, tuple[str, str, str]]]:
    """Where each of some words starts, and the word between those that touch it."""
    words = ["", *chain.from_iterable(each.words for each in labelled.sentences), ""]
    if wanted.isdisjoint(words):
        return
    spaces = [True, *chain.from_iterable(each.spaces for each in labelled.sentences)]
    for place, start in enumerate(word_offsets(labelled.sentences), 1):
        if words[place] in wanted:
            sides = (
                words[place - 1] * (not spaces[place - 1]),
                words[place + 1] * (not spaces[place]),
            )
            before, after = (x if any(map(str.isalnum, x)) else "" for x in sides)
            yield start, (before, words[place], after)


def usual_quotes(sentences: Iterable[Sentence]) -> Callable[[str], str]:
    """What straightens in a lemma those quotation marks that the teacher mostly straightens.

    A lemmatizer takes a few curly ones for a convention, and any long text has a few.
    """
    pairs = (zip(each.words, each.lemmas, strict=True) for each in sentences)
    margins: Counter[str] = Counter()
    for (word, lemma), count in Counter(chain.from_iterable(pairs)).items():
        for mark in set(CURLY_QUOTES).intersection(word) if lemma else ():
            margins[mark] += count if mark in lemma else -count
    table = {ord(mark): normalize(mark) for mark in CURLY_QUOTES if margins[mark] <= 0}
    return lambda lemma: lemma.translate(table)
