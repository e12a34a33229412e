"""Tag n-grams with boundary symbols, smoothed by deleted interpolation (Brants 2000)."""

from dataclasses import dataclass

import numpy as np

from ..core.rows import Rows
from ..core.validation import Bundle, get_array, get_value
from ..errors import FstagError
from ..search.costs import to_table_units
from .tokens import MISSING, Tokens


@dataclass(frozen=True)
class NgramCosts:
    """-log p(tag | two tags before), in table units, as a base cost and two corrections."""

    prior: np.ndarray  # -log p(tag)
    backoff: np.ndarray  # the cost of a tag after one that it never followed
    bigrams: Rows  # by previous tag: the cost of a tag if the trigram is unseen
    trigrams: Rows  # by item of `bigrams`: what a seen trigram adds to that

    def to_bundle(self) -> Bundle:
        return {
            "prior": self.prior,
            "backoff": self.backoff,
            "bigrams": self.bigrams.to_bundle(),
            "trigrams": self.trigrams.to_bundle(),
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle, n_tags: int) -> "NgramCosts":
        size = n_tags + 1
        bigrams = Rows.from_bundle(get_value(bundle, "bigrams", dict), size, size, np.int16)
        return cls(
            get_array(bundle, "prior", np.int16, size),
            get_array(bundle, "backoff", np.int16, size),
            bigrams,
            Rows.from_bundle(bundle["trigrams"], len(bigrams.tags), size, np.int16),
        )


@dataclass(frozen=True)
class TagNgrams:
    """Settings. `order` is the number of earlier tags that a tag depends on."""

    order: int = 2

    def __post_init__(self) -> None:
        if self.order not in (0, 1, 2):
            raise FstagError(f"the order of the tag n-grams must be 0, 1 or 2, not {self.order!r}")

    def estimate(self, tokens: Tokens) -> NgramCosts:
        size = tokens.n_tags + 1
        boundary = tokens.n_tags
        # Each sentence also predicts the boundary that ends it.
        ends = tokens.after == boundary
        first = np.concatenate([tokens.second_before, tokens.before[ends]])
        second = np.concatenate([tokens.before, tokens.tags[ends]])
        third = np.concatenate([tokens.tags, tokens.after[ends]])
        unigrams = np.bincount(third[third != MISSING], minlength=size).astype(float)
        # Held-out text has tags that the counted part lacks.
        p_unigram = np.maximum(unigrams, 1) / (unigrams.sum() + 1)
        prior = to_table_units(-np.log(p_unigram))
        if self.order == 0:
            return NgramCosts(prior, prior, Rows.empty(size, np.int16), Rows.empty(0, np.int16))

        paired = (second != MISSING) & (third != MISSING)
        first, second, third = first[paired], second[paired], third[paired]
        # The history "boundary, boundary" needs an item to hang its trigrams on.
        bigrams = Rows.summed(size, np.append(second, boundary), np.append(third, boundary))
        bigrams.values[-1] -= 1
        history = bigrams.find(np.maximum(first, 0), second)
        usable = (first != MISSING) & (history >= 0) & (self.order == 2)
        trigrams = Rows.summed(len(bigrams.tags), history[usable], third[usable])
        shorter = bigrams.find(bigrams.tags[trigrams.owners], trigrams.tags)

        without_unigram = _without_one(unigrams, unigrams.sum())
        without_bigram = _without_one(bigrams.values, bigrams.totals()[bigrams.owners])
        if self.order == 1:
            weights = _interpolate([without_unigram[bigrams.tags], without_bigram], bigrams.values)
        else:
            without_trigram = _without_one(trigrams.values, trigrams.totals()[trigrams.owners])
            estimates = [without_unigram[trigrams.tags], without_bigram[shorter], without_trigram]
            weights = _interpolate(estimates, trigrams.values)
        p_bigram = weights[0] * p_unigram[bigrams.tags] + weights[1] * bigrams.normalized().values
        gain = weights[-1] * trigrams.normalized().values / p_bigram[shorter]
        return NgramCosts(
            prior,
            to_table_units(-np.log(weights[0] * p_unigram)),
            bigrams.with_values(to_table_units(-np.log(p_bigram))),
            trigrams.with_values(to_table_units(-np.log1p(gain))),
        )


def _without_one(counts: np.ndarray, totals: np.ndarray | float) -> np.ndarray:
    return (counts - 1) / np.maximum(totals - 1, 1)


def _interpolate(estimates: list[np.ndarray], counts: np.ndarray) -> np.ndarray:
    """Each n-gram votes for the order that predicts it best when it is left out."""
    votes = np.bincount(np.argmax(estimates, axis=0), counts, len(estimates)) + 1
    return votes / votes.sum()
