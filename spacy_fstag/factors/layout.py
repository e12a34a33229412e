"""From the factors' sparse costs to the tables that the search reads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..formats.bundle import Bundle, require
from ..rows import Rows
from ..search.pages import table_of_zeros
from ..search.tables import CELL, CONTEXT, Tables, place_rows
from .contexts import ContextCosts
from .learned import LearnedFactor
from .ngrams import NgramCosts

MAX_SCALE = 16


@dataclass(frozen=True)
class Scales:
    """How much each counted factor weighs."""

    bigram: float = 1.0
    trigram: float = 1.0
    left: float = 0.0
    right: float = 0.0
    surround: float = 0.0

    def to_bundle(self) -> Bundle:
        return {
            "bigram": self.bigram,
            "trigram": self.trigram,
            "left": self.left,
            "right": self.right,
            "surround": self.surround,
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "Scales":
        scales = [bundle[key] for key in ("bigram", "trigram", "left", "right", "surround")]
        require(all(0 <= scale <= MAX_SCALE for scale in scales), "a scale is wrong")
        return cls(*scales)


@dataclass(frozen=True)
class Packed:
    cells: np.ndarray
    bigram_rows: np.ndarray
    contexts: np.ndarray  # row 0 serves the pairs that the corpus lacks


def pack(ngrams: NgramCosts, contexts: ContextCosts) -> Packed:
    size = len(ngrams.prior)
    parts = [ngrams.bigrams, ngrams.trigrams, contexts.left, contexts.right, contexts.surround]
    rows = Rows.stacked(*parts)
    places = place_rows(rows.starts, rows.tags, size)
    ends = np.cumsum([len(part) for part in parts])[:-1]
    bigram, trigram, left, right, surround = np.split(places, ends)

    cells = table_of_zeros(int(places.max(initial=0)) + size, CELL)
    cells["tag"] = size
    slots = np.repeat(places, rows.lengths) + rows.tags
    cells["tag"][slots] = rows.tags
    cells["cost"][slots] = rows.values
    cells["link"][bigram[ngrams.bigrams.owners] + ngrams.bigrams.tags] = trigram
    cells["link"][left[contexts.left.owners] + contexts.left.tags] = surround

    records = table_of_zeros(len(left) + 1, CONTEXT)
    records["left"][1:], records["right"][1:], records["misses"][1:] = left, right, contexts.misses
    return Packed(cells, bigram, records)


@dataclass(frozen=True)
class CountedFactors:
    ngrams: NgramCosts
    contexts: ContextCosts

    @cached_property
    def packed(self) -> Packed:
        return pack(self.ngrams, self.contexts)

    def tables(self, scales: Scales, learned: LearnedFactor | None = None) -> Tables:
        ngrams, scale = self.ngrams, np.float32(scales.bigram)
        # Taking the tag's prior off turns a candidate's p(t | w) into p(w | t).
        prior = ngrams.prior.astype(np.float32)
        seen = np.rint((ngrams.bigrams.values - prior[ngrams.bigrams.tags]) * scale)
        pairs = np.tile(np.rint((ngrams.backoff - prior) * scale).astype(np.int32), (len(prior), 1))
        pairs[ngrams.bigrams.owners, ngrams.bigrams.tags] = seen
        if learned is not None:
            pairs += learned.pairs
        table = table_of_zeros(pairs.size, np.int16).reshape(pairs.shape)
        pairs.clip(-32767, 32767, out=table, casting="unsafe")
        return Tables(table, self.packed, scales)

    def to_bundle(self) -> Bundle:
        return {"ngrams": self.ngrams.to_bundle(), "contexts": self.contexts.to_bundle()}

    @classmethod
    def from_bundle(cls, bundle: Bundle, n_tags: int) -> "CountedFactors":
        return cls(
            NgramCosts.from_bundle(bundle["ngrams"], n_tags),
            ContextCosts.from_bundle(bundle["contexts"], n_tags),
        )
