"""Spellings that a corpus uses beside those of its dictionary, such as "centre" for "center"."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ..dictionary import Dictionary
from ..error_model import ErrorModel
from ..words.letters import differing_part, replaced

_COMMON_WORDS = 30_000
_REPEATED_MARGIN = 0.5  # nats, since counts are discounted
_MIN_LENGTH = 5  # shorter words are one edit apart by chance
_MAX_RARITY = 3.0  # nats; a spelling that is much rarer than the dictionary's is a slip
_MIN_WORDS = 2  # for a change between the same two letters to be a habit
_MIN_LETTERS = 4  # changed in all its words, for a change to need only one of its neighbours


class Variants:
    """Pairs of the corpus's letters and the dictionary's, with the letters around them."""

    def __init__(self, dictionary: Dictionary, errors: ErrorModel) -> None:
        self._dictionary = dictionary
        between, beside = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
        accepted = Counter[tuple[str, str]]()
        for variant, word in _variant_pairs(dictionary, errors):
            left, own, standard, right = differing_part(variant, word)
            # Another first letter makes another word, and another last one another form of it.
            if left == "^" or (right == "$" and len(own) < 2):
                continue
            pair = left + own + right, left + standard + right
            between[pair] += 1
            accepted[pair] += dictionary.listed_label(variant) >= 0
            if own:
                beside[left + own, left + standard] += len(own)
                beside[own + right, standard + right] += len(own)
        self._habits = [pair for pair, count in accepted.items() if count >= _MIN_WORDS]
        self._possible = [x for x, count in between.items() if count >= _MIN_WORDS or accepted[x]]
        self._possible += [x for x, letters in beside.items() if letters >= _MIN_LETTERS]

    def is_variant(self, word: str, meant: str) -> bool:
        """Whether a folded word spells `meant` by a habit, or may spell another word."""
        if len(word) < _MIN_LENGTH:
            return False
        if meant in replaced(word, self._habits):
            return True
        others = set(replaced(word, self._possible))
        return meant not in others and any(map(self._dictionary.has, others))


def _variant_pairs(dictionary: Dictionary, errors: ErrorModel) -> Iterator[tuple[str, str]]:
    """The counted words that the list or the analyser lacks, each with its word one edit away."""
    tries = dictionary.tries
    has_analyser = dictionary.acceptor is not None or dictionary.analyser is not None

    def is_plain(label: int) -> bool:
        word = tries.words[label]
        return len(word) >= _MIN_LENGTH and word.isalpha() and label not in dictionary.forms

    def is_standard(label: int) -> bool:
        if not tries.suggestable[label]:
            return False
        return not has_analyser or dictionary.analyser_accepts(tries.words[label])

    # Beside an analyser, a corpus adds to the dictionary only words that it repeats.
    is_repeated = has_analyser & (tries.costs < dictionary.join_cost + _REPEATED_MARGIN)
    labels = np.flatnonzero(is_repeated | (tries.suggestable == 0))
    labels = labels[np.argsort(tries.costs[labels], kind="stable")[:_COMMON_WORDS]]
    for label in filter(is_plain, labels.tolist()):
        word = tries.words[label]
        if word in errors.seen or is_standard(label):
            continue
        nearest = (found[1] for found in tries.nearest(word, 1, errors.edits, 3))
        near = next(filter(is_standard, filter(is_plain, nearest)), None)
        if near is not None and tries.costs[label] - tries.costs[near] < _MAX_RARITY:
            yield word, tries.words[near]
