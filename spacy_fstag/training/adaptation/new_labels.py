"""A model with more labels. Each new one starts as a copy of an old one, its parent."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...analysers.mapping import TagMapping
from ...factors.counted import CountedFactors
from ...factors.network import NetworkFactor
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
    counted = replace(model.counted, parents=tuple(_counted_parents(model.counted, sources)))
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


def _counted_parents(old: CountedFactors, sources: np.ndarray) -> list[int]:
    """A parent may itself have been added."""
    return old.sources[sources][len(old.ngrams.prior) - 1 : -1].tolist()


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


def _mapping(old: TagMapping, sources: np.ndarray, size: int) -> TagMapping:
    """No reading stands for a new tag."""
    biases = old.biases[sources]
    biases[size:] = old.biases.min() - 30
    return replace(old, biases=biases, parts=old.parts.take(sources))
