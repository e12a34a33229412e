"""A model with more labels. Each new one starts as a copy of an old one, its parent."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...analysers.mapping import TagMapping
from ...core.rows import Rows, gather
from ...factors.contexts import ContextCosts
from ...factors.counted import CountedFactors
from ...factors.network import NetworkFactor
from ...factors.ngrams import NgramCosts
from ...factors.transducer import TransducerFactor
from ...rules.ruleset import RuleSet
from ...tagging.model import Model
from ...text.features import MAX_SUBTAGS
from ...text.tagset import MAX_SUBTAGS_OF_A_TAG, TagSet
from ..labels import Label


def with_labels(model: Model, parents: Mapping[Label, int]) -> Model:
    """No word has the new labels yet, so the model tags as before."""
    if not parents:
        return model
    columns = enumerate(model.tagset.columns.items())
    tagset = TagSet({name: [*old, *(x[i] for x in parents)] for i, (name, old) in columns})
    size = len(model.tagset)
    # For each tag and for the boundary after them, the old one whose numbers it has.
    sources = np.array([*range(size), *parents.values(), size])
    subtags = _subtags(model.guesser.subtags, sources, size)
    ranker, lemmatizer = model.guesser.ranker, model.lemmatizer
    ranker = ranker and replace(ranker, biases=ranker.biases[sources[:-1]])
    counted = CountedFactors(
        _ngrams(model.counted.ngrams, sources), _contexts(model.counted.contexts, sources)
    )
    return replace(
        model,
        tagset=tagset,
        guesser=replace(model.guesser, subtags=subtags, ranker=ranker),
        counted=counted,
        network=model.network and _network(model.network, subtags),
        lemmatizer=lemmatizer and lemmatizer.with_tags(tagset, sources[:-1]),
        mapping=model.mapping and _mapping(model.mapping, sources[:-1], size),
        rules=model.rules and RuleSet.from_bundle(model.rules.to_bundle(), tagset),
        factors=tuple(TransducerFactor.from_bundle(x.to_bundle(), tagset) for x in model.factors),
    )


def _subtags(old: np.ndarray, sources: np.ndarray, size: int) -> np.ndarray:
    """Beside its parent's, a new tag has a subtag of its own while there is room."""
    boundary = int(old[-1, 0])
    subtags = np.pad(
        old[sources], ((0, 0), (0, int(old.shape[1] < MAX_SUBTAGS_OF_A_TAG))), constant_values=-1
    )
    for row in subtags[size:-1][: MAX_SUBTAGS - 1 - boundary]:
        row[min((row >= 0).sum(), len(row) - 1)] = boundary
        boundary += 1
    subtags[-1, 0] = boundary
    return subtags


def _network(old: NetworkFactor, subtags: np.ndarray) -> NetworkFactor:
    places = [int(old.subtags[-1, 0])] * int(subtags[-1, 0] - old.subtags[-1, 0])
    return replace(
        old,
        subtags=subtags,
        subtag_inputs=np.insert(old.subtag_inputs, places, 0, axis=0),
        subtag_outputs=np.insert(old.subtag_outputs, places, 0, axis=0),
        subtag_pairs=np.insert(np.insert(old.subtag_pairs, places, 0, axis=0), places, 0, axis=1),
    )


def _copied(rows: Rows, sources: np.ndarray) -> tuple[Rows, np.ndarray]:
    """With an item for each tag whose source has one, and the old place of each item."""
    copies = Rows.summed(sources[-1] + 1, sources, np.arange(len(sources)))
    starts, places = gather(copies.starts, rows.tags)
    items = np.repeat(np.arange(len(rows.tags)), np.diff(starts))
    return Rows(starts[rows.starts], copies.tags[places], rows.values[items]), items


def _ngrams(old: NgramCosts, sources: np.ndarray) -> NgramCosts:
    bigrams, items = _copied(old.bigrams.take(sources), sources)
    items = gather(old.bigrams.starts, sources)[1][items]
    trigrams = _copied(old.trigrams.take(items), sources)[0]
    return NgramCosts(old.prior[sources], old.backoff[sources], bigrams, trigrams)


def _contexts(old: ContextCosts, sources: np.ndarray) -> ContextCosts:
    left, items = _copied(old.left, sources)
    surround = _copied(old.surround.take(items), sources)[0]
    return ContextCosts(old.misses, left, _copied(old.right, sources)[0], surround)


def _mapping(old: TagMapping, sources: np.ndarray, size: int) -> TagMapping:
    """No reading stands for a new tag."""
    biases = old.biases[sources]
    biases[size:] = old.biases.min() - 30
    return replace(old, biases=biases, parts=old.parts.take(sources))
