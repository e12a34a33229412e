"""Which words exist, how likely each is, and how each is written."""

from dataclasses import dataclass

import numpy as np

from ..analysers.reading import Analyser
from ..core.validation import Bundle, get_indices, get_strings, pack_strings, require
from ..fst.transducer import Transducer
from .casing import fold
from .search.acceptor import AcceptorSearch
from .search.ngrams import LetterModel
from .search.word_tries import MAX_WORD_LENGTH, WordTries

UNKNOWN = -1  # the label of a token that the word model lacks
NUMBER = "0"  # stands for every token that starts with a digit


def token_key(token: str) -> str:
    """The form under which the word model counts a token."""
    return NUMBER if token[:1].isdigit() else fold(token)


def analyser_accepts(acceptor: AcceptorSearch | None, analyser: Analyser | None, word: str) -> bool:
    if acceptor is not None:
        return acceptor.accepts(word)
    if analyser is None or len(word) > MAX_WORD_LENGTH:
        return False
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

    def listed_label(self, word: str) -> int:
        """The label of a folded word that is listed as correct, or UNKNOWN."""
        return self.tries.find_suggestable(word)

    def accepts(self, word: str) -> bool:
        """Whether a folded word is correct, whole or as the parts between its hyphens."""
        if self.listed_label(word) >= 0 or self.analyser_accepts(word):
            return True
        if "-" in word and len(word) <= 2 * MAX_WORD_LENGTH:
            return all(len(part) < 2 or self.accepts(part) for part in word.split("-"))
        return False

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
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle, analyser: Analyser | None) -> "Dictionary":
        tries = WordTries(get_strings(bundle, "words"), bundle["costs"], bundle["suggestable"])
        labels = get_indices(bundle, "form_labels", np.int32, len(tries.words)).tolist()
        unlisted_cost, join_cost = float(bundle["unlisted_cost"]), float(bundle["join_cost"])
        largest = max(abs(tries.costs).max(initial=0), abs(unlisted_cost), abs(join_cost))
        require(largest < 1000 and unlisted_cost + join_cost >= 0, "a word's cost is out of range")
        acceptor = bundle["acceptor"]
        return cls(
            tries,
            dict(zip(labels, get_strings(bundle, "forms"), strict=True)),
            LetterModel.from_bundle(bundle["spelling"]),
            unlisted_cost,
            join_cost,
            AcceptorSearch(Transducer.from_bundle(acceptor)) if acceptor else None,
            analyser,
            bool(bundle["is_weighted"]),
        )
