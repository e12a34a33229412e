"""The search by enumeration, from a model's sparse costs and nothing of the kernels."""

from itertools import product

import numpy as np

from spacy_fstag.search.costs import TABLE_UNIT


def _item(rows, row, tag):
    for item in range(rows.starts[row], rows.starts[row + 1]):
        if rows.tags[item] == tag:
            return item
    return None


def _value(rows, row, tag):
    item = None if row is None else _item(rows, row, tag)
    return 0 if item is None else int(rows.values[item])


def step_cost(model, first, second, third):
    ngrams, scales = model.counted.ngrams, model.scales
    seen = _item(ngrams.bigrams, second, third)
    bigram = ngrams.backoff[third] if seen is None else ngrams.bigrams.values[seen]
    cost = int(
        np.rint(np.float32(int(bigram) - int(ngrams.prior[third])) * np.float32(scales.bigram))
    )
    if (network := model.network) is not None:
        subtags = [
            [subtag for subtag in network.subtags[tag] if subtag >= 0] for tag in (second, third)
        ]
        cost += sum(int(network.subtag_pairs[pair]) for pair in product(*subtags))
    trigram = _value(ngrams.trigrams, _item(ngrams.bigrams, first, second), third)
    return cost * TABLE_UNIT + trigram * round(scales.trigram * TABLE_UNIT)


def context_cost(model, row, before, after):
    if row == 0:
        return 0
    contexts, pair = model.counted.contexts, row - 1
    hits = (
        _value(contexts.left, pair, before),
        _value(contexts.right, pair, after),
        _value(contexts.surround, _item(contexts.left, pair, before), after),
    )
    scales = model.scales.left, model.scales.right, model.scales.surround
    parts = zip(contexts.misses[pair].tolist(), hits, scales, strict=True)
    return sum((miss + hit) * round(scale * TABLE_UNIT) for miss, hit, scale in parts)


def path_cost(model, lattice, path):
    boundary = len(model.tagset)
    tags = [boundary, boundary, *(int(lattice.tags[candidate]) for candidate in path), boundary]
    cost = sum(step_cost(model, *tags[i : i + 3]) for i in range(len(path) + 1))
    for i, candidate in enumerate(path):
        cost += int(lattice.costs[candidate])
        cost += context_cost(model, int(lattice.rows[candidate]), tags[i + 1], tags[i + 3])
    return cost


def all_paths(model, lattice):
    """The cost of each path through a lattice of one sentence."""
    starts = lattice.token_starts.tolist()
    choices = map(range, starts, starts[1:])
    return {path: path_cost(model, lattice, path) for path in product(*choices)}
