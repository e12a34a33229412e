"""A model whose lexicon has also counted some corrected words."""

from dataclasses import replace

import numpy as np

from ...core.rows import Rows, gather, starts_of
from ...factors.contexts import ContextCosts
from ...factors.counted import CountedFactors
from ...factors.tokens import MISSING
from ...lexicon.lexicon import Lexicon
from ...search.costs import TABLE_UNIT, to_table_units
from ...search.lattice import MAX_CANDIDATES
from ...tagging.model import Model
from ..counts import StringColumn
from ..network.word_types import WordTypes

# Corrections overrule the treebank where so many of a word's, and most of them, have a tag that
# was this unlikely: they follow another convention.
_MIN_OVERRULING, _UNLIKELY = 2, 0.005
# The sightings that guesses and overruled tags count as: one correction settles an unknown word.
_MIN_WEIGHT = 0.02


def with_words(model: Model, words: list[str], tags: np.ndarray) -> Model:
    """Mixes each word's tags into those that it had or was guessed."""
    places = np.flatnonzero(tags != MISSING)
    if not len(places):
        return model
    tagged = StringColumn.of(words[place] for place in places.tolist())
    texts, seen = tagged.strings, Rows.summed(len(tagged.strings), tagged.ids, tags[places])
    # Each word as a sentence's first word and as its second, which gives both of its entries.
    doubled = [text for text in texts for _ in range(2)]
    types = WordTypes(model, doubled, np.arange(0, len(doubled) + 1, 2))
    order = types.of_tokens.reshape(-1, 2)[:, ::-1].ravel()
    old = types.candidates.take(order)
    old_rows = types.rows[gather(types.candidates.starts, order)[1]]
    added = seen.take(np.repeat(np.arange(len(texts)), 2))
    shares = Rows.summed(len(old), old.owners, old.tags, np.exp(old.values / -TABLE_UNIT))
    is_unlikely = np.append(shares.values, 0)[shares.find(added.owners, added.tags)] < _UNLIKELY
    unlikely = added.where(is_unlikely).totals()
    is_overruled = (unlikely >= _MIN_OVERRULING) & (2 * unlikely > added.totals())
    weights = np.where(is_overruled, 0, types.counts[order]) + _MIN_WEIGHT
    mixed = shares.scaled(weights).plus(added).best(MAX_CANDIDATES).normalized()
    rows = Rows.summed(len(old), old.owners, old.tags, old_rows)
    rows_of = np.append(rows.values, 0)[rows.find(mixed.owners, mixed.tags)].astype(np.int32)
    is_new = (rows_of == 0) & (added.find(mixed.owners, mixed.tags) >= 0)
    # A pair that was seen has a row of word contexts, and these have empty ones.
    pairs, order = np.unique(seen.find(mixed.owners // 2, mixed.tags)[is_new], return_inverse=True)
    rows_of[is_new] = len(model.counted.contexts.misses) + 1 + order
    costs = mixed.with_values(np.maximum(to_table_units(-np.log(mixed.values)), 0))
    lexicon = _lexicon(model, texts, seen.totals(), costs, rows_of)
    return replace(model, lexicon=lexicon, counted=_with_empty_rows(model.counted, len(pairs)))


def _with_empty_rows(counted: CountedFactors, count: int) -> CountedFactors:
    old, empty = counted.contexts, Rows.empty(count, np.int16)
    left, right = Rows.stacked(old.left, empty), Rows.stacked(old.right, empty)
    misses = np.pad(old.misses, ((0, count), (0, 0)))
    return replace(counted, contexts=ContextCosts(misses, left, right, old.surround))


def _lexicon(
    model: Model, texts: list[str], counts: np.ndarray, candidates: Rows, rows: np.ndarray
) -> Lexicon:
    """`candidates` has two entries for each text."""
    old, evidence = model.lexicon, model.evidence
    new = [text for text in texts if text not in old.index]
    index = {text: len(old.words) + number for number, text in enumerate(new)}
    numbers = [index[text] if text in index else old.index[text] for text in texts]
    all_counts = np.pad(old.counts, (0, len(new)))
    all_counts[numbers] += counts.astype(np.int32)
    entries = np.pad(old.entries, ((0, len(new)), (0, 0)))
    entries[numbers] = len(old.candidates) + np.arange(len(candidates)).reshape(-1, 2)
    features = [evidence(text)[1] if evidence else () for text in new]
    feature_starts = old.feature_starts[-1] + starts_of([len(keys) for keys in features])[1:]
    # Words that gain a tag; the others' caseless entries know more, from their other spellings.
    gaining = np.array(numbers)[
        np.unique(candidates.owners[rows > len(model.counted.contexts.misses)] // 2)
    ]
    size = len(entries)
    return Lexicon(
        [*old.words, *new],
        all_counts,
        entries,
        Rows.stacked(old.candidates, candidates),
        np.append(old.context_rows, rows),
        np.append(old.feature_starts, feature_starts),
        np.append(old.features, np.array([key for keys in features for key in keys], np.uint32)),
        old.caseless
        and old.caseless.with_entries(size, gaining, entries[gaining, 0], all_counts[gaining]),
    )
