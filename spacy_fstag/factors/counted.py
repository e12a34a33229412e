"""From the factors' sparse costs to the tables that the search reads."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.rows import Rows
from ..core.validation import Bundle, require
from ..core.vector import table_of_zeros
from ..search.costs import Scales
from ..search.tables import CELL, CONTEXT_ROWS, Tables, place_rows
from .contexts import ContextCosts
from .network import NetworkFactor
from .ngrams import NgramCosts

# The cells; each tag's row of bigrams; each context's rows, of which 0 serves unseen pairs; each
# tag's number in the cells.
Packed = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


@dataclass(frozen=True)
class CountedFactors:
    ngrams: NgramCosts
    contexts: ContextCosts
    # For each tag that was added after the counted ones, the counted one whose costs it shares.
    parents: tuple[int, ...] = ()

    @cached_property
    def sources(self) -> np.ndarray:
        """For each tag and then the boundary, its number in `ngrams` and `contexts`."""
        boundary = len(self.ngrams.prior) - 1
        return np.array([*range(boundary), *self.parents, boundary])

    @property
    def prior(self) -> np.ndarray:
        return self.ngrams.prior[self.sources]

    @cached_property
    def packed(self) -> Packed:
        ngrams, contexts, size = self.ngrams, self.contexts, len(self.ngrams.prior)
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

        records = table_of_zeros(len(left) + 1, CONTEXT_ROWS)
        records["left"][1:], records["right"][1:] = left, right
        records["misses"][1:] = contexts.misses
        return cells, bigram[self.sources], records, self.sources.astype(np.uint16)

    def tables(self, scales: Scales, network: NetworkFactor | None = None) -> Tables:
        ngrams, scale = self.ngrams, np.float32(scales.bigram)
        # Taking the tag's prior off turns a candidate's p(t | w) into p(w | t).
        prior = ngrams.prior.astype(np.float32)
        seen = np.rint((ngrams.bigrams.values - prior[ngrams.bigrams.tags]) * scale)
        pairs = np.tile(np.rint((ngrams.backoff - prior) * scale).astype(np.int32), (len(prior), 1))
        pairs[ngrams.bigrams.owners, ngrams.bigrams.tags] = seen
        if self.parents:
            pairs = pairs[np.ix_(self.sources, self.sources)]
        if network is not None:
            pairs += network.pairs
        table = table_of_zeros(pairs.size, np.int16).reshape(pairs.shape)
        pairs.clip(-32767, 32767, out=table, casting="unsafe")
        return Tables(table, self.packed, scales)

    def to_bundle(self) -> Bundle:
        return {"ngrams": self.ngrams.to_bundle(), "contexts": self.contexts.to_bundle()}

    @classmethod
    def from_bundle(
        cls, bundle: Bundle, n_tags: int, parents: Sequence[int] = ()
    ) -> "CountedFactors":
        size = n_tags - len(parents)
        require(all(type(x) is int and 0 <= x < size for x in parents), "an added tag is wrong")
        return cls(
            NgramCosts.from_bundle(bundle["ngrams"], size),
            ContextCosts.from_bundle(bundle["contexts"], size),
            tuple(parents),
        )
