"""Edit costs: the same for every edit, or learned from pairs of an error and its correction."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ..dictionary import Dictionary
from ..error_model import ErrorModel
from ..search.alignment import DELETE, INSERT, OTHER, REPLACE, START, SWAP, EditCosts

UNIFORM_COST = 6.0
_MAX_LETTERS = 120
_MAX_EDITS = 3
_EDITS_PER_LETTER = 0.15  # in a misspelt word
_DOUBLING_SHARE = 0.2  # of insertions
_SAME_BASE_FACTOR = 10.0  # "a" for "ä"
# How many edits a cell of a table must be expected to have before its own count halves the prior.
_PRIOR_EDITS = 1.5
_MAX_RATE = 0.1  # the cheapest edit bounds the search, so none may be nearly free
_CONSONANT_GAIN = 1.5  # nats
_UNSEEN_ERRORS = 2.0  # of each word, beside those that were seen


def uniform_error_model() -> ErrorModel:
    return ErrorModel(EditCosts("", np.full((4, 2, 2), UNIFORM_COST, np.float32), 0.0), {})


def learn_error_model(
    pairs: Iterable[tuple[str, str]], dictionary: Dictionary, letters: Mapping[str, int]
) -> ErrorModel:
    """Edit costs, and the errors themselves, from folded (typed, meant) pairs."""
    counts = Counter(pairs)
    totals: Counter[str] = Counter()
    for (_, meant), count in counts.items():
        totals[meant] += count
    seen: dict[str, dict[int, float]] = {}
    for (typed, meant), count in sorted(counts.items()):
        if (label := dictionary.tries.find(meant)) >= 0:
            share = count / (totals[meant] + _UNSEEN_ERRORS)
            seen.setdefault(typed, {})[label] = float(-np.log(share))
    return ErrorModel(learn_edit_costs(sorted(counts), letters), seen, _CONSONANT_GAIN)


def learn_edit_costs(pairs: Iterable[tuple[str, str]], letters: Mapping[str, int]) -> EditCosts:
    """Costs from distinct (typed, meant) pairs, given the letter counts of the language.

    With no pairs, the four kinds of edit are equally likely. The pairs then refine that step by
    step: each kind, doubled letters, each letter, and each pair of letters.
    """
    alphabet = "".join(sorted(letters, key=lambda key: (-letters[key], key))[:_MAX_LETTERS])
    classes = {letter: index for index, letter in enumerate(alphabet, 2)}
    size = len(alphabet) + 2
    made, chances = np.zeros((2, 4, size, size))
    first_letters = np.zeros(2)  # replaced, and words
    for typed, meant in pairs:
        edits = list(align(typed, meant))
        if not 0 < len(edits) <= min(_MAX_EDITS, (len(meant) + 1) // 2):
            continue
        for kind, left, right, place in edits:
            made[kind, classes.get(left, OTHER) if left else START, classes.get(right, OTHER)] += 1
            first_letters[0] += kind == REPLACE and place == 0
        first_letters[1] += 1
        path = [START, *(classes.get(letter, OTHER) for letter in meant)]
        for before, letter in zip(path, path[1:], strict=False):
            chances[DELETE, before, letter] += 1
            chances[SWAP, before, letter] += before != START and before != letter
        np.add.at(chances[INSERT], path, 1)
        np.add.at(chances[REPLACE], path[1:], 1)

    rates = _prior_rates(alphabet, letters)
    doubled = np.eye(size, dtype=bool)
    doubled[OTHER, OTHER] = False
    chances[REPLACE][doubled] = chances[REPLACE, :, START] = chances[INSERT, :, START] = 0
    for kind in range(4):
        _refine(rates[kind], made[kind], chances[kind], doubled, symmetric=kind == REPLACE)
    for kind in (DELETE, INSERT):
        rates[kind, OTHER, START] = np.median(rates[kind][doubled])
    expected = made[REPLACE].sum() * first_letters[1] / max(chances[DELETE].sum(), 1)
    first_letter = max(0.0, -np.log((first_letters[0] + 2) / (expected + 4)))
    costs = -np.log(np.minimum(rates, _MAX_RATE))
    return EditCosts(alphabet, costs.astype(np.float32), first_letter)


def _prior_rates(alphabet: str, letters: Mapping[str, int]) -> np.ndarray:
    counts = np.array([0, 0, *(letters[letter] for letter in alphabet)]) + 0.0
    # A slip hits a common letter more often, but not in proportion.
    shares = np.sqrt(counts / max(counts.sum(), 1)) + 0.01
    shares /= shares.sum()
    size = len(shares)
    rates = np.full((4, size, size), _EDITS_PER_LETTER / 4)
    rates[[INSERT, REPLACE]] *= shares
    own = np.arange(2, size)
    rates[INSERT, own, own] += _EDITS_PER_LETTER / 4 * _DOUBLING_SHARE
    rates[DELETE, own, own] *= 2
    bases = np.array([ord(unicodedata.normalize("NFD", letter)[0]) for letter in alphabet])
    rates[REPLACE, 2:, 2:][bases[:, None] == bases] *= _SAME_BASE_FACTOR
    return rates


def _refine(
    rates: np.ndarray, made: np.ndarray, chances: np.ndarray, doubled: np.ndarray, symmetric: bool
) -> None:
    """Scale groups of cells by how many edits they had against how many were expected."""

    def ratio(seen: np.ndarray, expected: np.ndarray, strength: float = _PRIOR_EDITS) -> np.ndarray:
        return (seen + strength) / (expected + strength)

    for group in (doubled, ~doubled):
        rates[group] *= ratio(made[group].sum(), (rates * chances)[group].sum())
    for axis in (0, 1):
        seen, expected = (
            (table * ~doubled).sum(axis, keepdims=True) for table in (made, rates * chances)
        )
        rates *= np.where(doubled, 1, ratio(seen, expected, 2 * _PRIOR_EDITS))
    expected = rates * chances
    if symmetric:
        made, expected = made + made.T / 2, expected + expected.T / 2
    rates *= ratio(made, expected, _PRIOR_EDITS / 2)


def align(typed: str, meant: str) -> Iterator[tuple[int, str, str, int]]:
    """The fewest edits that turn `meant` into `typed`: kind, two letters and place in `meant`.

    They come last first, so that of two equal letters the second is the one added or dropped.
    """

    def swapped(i: int, j: int) -> bool:
        return i > 1 and j > 1 and meant[i - 2 : i] == typed[j - 1] + typed[j - 2]

    table = [list(range(len(typed) + 1))]
    for i, letter in enumerate(meant, 1):
        above, row = table[-1], [i]
        for j, other in enumerate(typed, 1):
            best = min(above[j] + 1, row[-1] + 1, above[j - 1] + (letter != other))
            row.append(min(best, table[-2][j - 2] + 1) if swapped(i, j) else best)
        table.append(row)
    i, j = len(meant), len(typed)
    while here := table[i][j]:
        if swapped(i, j) and table[i - 2][j - 2] + 1 == here:
            yield SWAP, meant[i - 2], meant[i - 1], i - 2
            i, j = i - 2, j - 2
        elif i and table[i - 1][j] + 1 == here:
            yield DELETE, meant[max(i - 2, 0) : i - 1], meant[i - 1], i - 1
            i -= 1
        elif j and table[i][j - 1] + 1 == here:
            yield INSERT, typed[max(j - 2, 0) : j - 1], typed[j - 1], i
            j -= 1
        else:
            if meant[i - 1] != typed[j - 1]:
                yield REPLACE, meant[i - 1], typed[j - 1], i - 1
            i, j = i - 1, j - 1
