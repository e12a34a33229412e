"""Which words exist, how likely each is, and how each is written."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, filterfalse

import numpy as np

from ..analysers.hunspell.analyser import HunspellAnalyser
from ..analysers.reading import Analyser
from ..core.validation import (
    Bundle,
    get_flag,
    get_indices,
    get_number,
    get_strings,
    get_value,
    pack_strings,
    require,
)
from ..fst.transducer import Transducer
from .casing import fold
from .search.acceptor import AcceptorSearch
from .search.ngrams import LetterModel
from .search.word_tries import MAX_WORD_LENGTH, WordTries
from .words.hunspell import hunspell_accepts, suggested_form
from .words.letters import OwnLetters, consonants, without_accents
from .words.personal import PersonalWords

UNKNOWN = -1  # the label of a token that the word model lacks
SUSPECT = -3  # the label of a word that the dictionary lacks
NUMBER = "0"  # stands for every token that starts with a digit

_COMMON_WORDS = 10_000
_MAX_SAME_CONSONANTS = 10
_MAX_CLITIC_COST = 10.0  # nats; a rarer token with an apostrophe at one end is a stray quotation


def token_key(token: str) -> str:
    """The form under which the word model counts a token."""
    return NUMBER if token[:1].isdigit() else fold(token)


def analyser_accepts(acceptor: AcceptorSearch | None, analyser: Analyser | None, word: str) -> bool:
    if acceptor is not None:
        return acceptor.accepts(word)
    if analyser is None or len(word) > MAX_WORD_LENGTH:
        return False
    if isinstance(analyser, HunspellAnalyser):
        return hunspell_accepts(analyser, word)
    return bool(analyser(word) or analyser(word.capitalize()))


@dataclass(frozen=True)
class Dictionary:
    """`tries` holds every counted token, folded; its index there is its label in the word model.

    Only the suggestable ones are correct words. An analyser adds words that are not listed.
    """

    tries: WordTries
    forms: dict[int, str]  # where a word is not written as it is folded: "London"
    spelling: LetterModel
    unlisted_cost: float  # with its spelling, the cost of a word that is not listed
    join_cost: float  # the paper's compound penalty, log(corpus size + 1)
    acceptor: AcceptorSearch | None = None  # the analyser's words, if it is an automaton
    analyser: Analyser | None = None
    is_weighted: bool = False  # whether the analyser's readings have weights
    lists_all: bool = False  # whether `tries` has every word of the analyser that is suggested
    personal: PersonalWords = field(default_factory=PersonalWords)

    @cached_property
    def alphabet(self) -> OwnLetters:
        return OwnLetters(self.spelling)

    @cached_property
    def by_consonants(self) -> dict[str, list[int]]:
        """The labels of the commonest words."""
        labels = np.flatnonzero(self.tries.suggestable)
        labels = labels[np.argsort(self.tries.costs[labels], kind="stable")[:_COMMON_WORDS]]
        groups: dict[str, list[int]] = {}
        for label in labels.tolist():
            groups.setdefault(consonants(self.tries.words[label]), []).append(label)
        return {key: group[:_MAX_SAME_CONSONANTS] for key, group in groups.items() if len(key) > 1}

    @cached_property
    def by_base_letters(self) -> dict[str, list[str]]:
        """The listed words that have accents."""
        groups: dict[str, list[str]] = {}
        for word in filterfalse(str.isascii, compress(self.tries.words, self.tries.suggestable)):
            if (bare := without_accents(word)) != word:
                groups.setdefault(bare, []).append(word)
        return groups

    def with_other_accents(self, word: str) -> list[str]:
        """The other right words that have the base letters of a folded word, and accents."""
        bare = without_accents(word)
        found = self.by_base_letters.get(bare, [])
        if not self.lists_all and (self.acceptor is not None or self.analyser is not None):
            strings = self.alphabet.with_accents(bare)
            found = found + [x for x in strings if x not in found and self.analyser_accepts(x)]
        return [other for other in found if other not in (word, bare)]

    def listed_label(self, word: str) -> int:
        """The label of a folded word that is listed as correct, or UNKNOWN."""
        return self.tries.find_suggestable(word)

    def accepts(self, word: str) -> bool:
        """Whether a folded word is correct, whole or in its parts, or but for foreign accents."""
        if self.has(word):
            return True
        if len(word) > 2 * MAX_WORD_LENGTH:
            return False
        if "-" in word:
            return all(len(part) < 2 or self.accepts(part) for part in word.split("-"))
        if "'" in word and any(map(self.has, self._without_clitics(word))):
            return True
        plain = self.alphabet.without_foreign_accents(word)
        return plain != word and self.has(plain)

    def has(self, word: str) -> bool:
        """Whether a folded word is correct just as it is."""
        return self.listed_label(word) >= 0 or word in self.personal or self.analyser_accepts(word)

    def suggested_form(self, word: str) -> str | None:
        """How a folded word is written, if it is listed or Hunspell would suggest it."""
        if (label := self.tries.find_suggestable(word)) >= 0:
            return self.form(label)
        if not self.lists_all and isinstance(self.analyser, HunspellAnalyser):
            return suggested_form(self.analyser, word)
        return None

    def may_be_accented(self, word: str) -> bool:
        """Whether an unknown word is a loan, or a known word with other accents."""
        plain = without_accents(word)
        return self.alphabet.has_foreign_letter(word) or (plain != word and self.has(plain))

    def is_clitic(self, token: str) -> bool:
        """Whether the corpus often has a token such as "'ve" or "l'"."""
        label = self.tries.find(token)
        return label >= 0 and len(token) > 1 and self.tries.costs[label] < _MAX_CLITIC_COST

    def _without_clitics(self, word: str) -> Iterator[str]:
        first, last = word.index("'") + 1, word.rindex("'")
        if self.is_clitic(word[:first]):
            yield word[first:]
        if self.is_clitic(word[last:]):
            yield word[:last]

    def analyser_accepts(self, word: str) -> bool:
        return analyser_accepts(self.acceptor, self.analyser, word)

    def form(self, label: int) -> str:
        return self.forms.get(label) or self.tries.words[label]

    def cost(self, word: str) -> float:
        """Minus the log probability of a folded word."""
        label = self.tries.find(word)
        if label >= 0:
            return float(self.tries.costs[label])
        return self.unlisted_cost + self.spelling.cost(word)

    def to_bundle(self) -> Bundle:
        """Everything but the analyser, which may be a function."""
        return {
            "words": pack_strings(self.tries.words),
            "costs": self.tries.costs,
            "suggestable": self.tries.suggestable,
            "form_labels": np.array(list(self.forms), np.int32),
            "forms": pack_strings(list(self.forms.values())),
            "spelling": self.spelling.to_bundle(),
            "unlisted_cost": self.unlisted_cost,
            "join_cost": self.join_cost,
            "acceptor": self.acceptor and self.acceptor.acceptor.to_bundle(),
            "is_weighted": self.is_weighted,
            "lists_all": self.lists_all,
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle, analyser: Analyser | None) -> "Dictionary":
        tries = WordTries(get_strings(bundle, "words"), bundle["costs"], bundle["suggestable"])
        labels = get_indices(bundle, "form_labels", np.int32, len(tries.words)).tolist()
        unlisted_cost = get_number(bundle, "unlisted_cost")
        join_cost = get_number(bundle, "join_cost")
        largest = max(abs(tries.costs).max(initial=0), abs(unlisted_cost), abs(join_cost))
        require(largest < 1000 and unlisted_cost + join_cost >= 0, "a word's cost is out of range")
        acceptor = get_value(bundle, "acceptor", dict | None)
        return cls(
            tries,
            dict(zip(labels, get_strings(bundle, "forms", len(labels)), strict=True)),
            LetterModel.from_bundle(bundle["spelling"]),
            unlisted_cost,
            join_cost,
            None if acceptor is None else AcceptorSearch(Transducer.from_bundle(acceptor)),
            analyser,
            get_flag(bundle, "is_weighted"),
            get_flag(bundle, "lists_all"),
        )
