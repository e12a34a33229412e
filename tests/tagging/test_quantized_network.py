"""The network in bytes, which tags, against the same network in floating point."""

from dataclasses import replace

import numpy as np
import pytest
import spacy
from support import SAMPLE_DEV

from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.search.costs import TABLE_UNIT, UNIT
from spacy_fstag.tagging.tagger import Tagger
from spacy_fstag.text.features import frequency_bucket
from spacy_fstag.training.network.word_types import WordTypes


def float_costs(model, words):
    """For each word, the cost of each candidate tag in nats, counted from the cheapest."""
    network, described = model.network, WordTypes(model, words, np.array([0, len(words)]))
    inputs, outputs = network.by_tag(network.subtag_inputs), network.by_tag(network.subtag_outputs)
    embeddings = dict(zip(network.keys.tolist(), network.embeddings.astype(float), strict=True))
    vectors = []
    for word in described.of_tokens:
        keys = described.keys[slice(*described.feature_starts[word : word + 2])].tolist()
        vector = sum(embeddings.get(key, 0) for key in keys) * network.embedding_scale
        for tag, cost in described.candidates.row(word).items():
            vector = vector + np.exp(-cost / TABLE_UNIT) * inputs[tag]
        vectors.append(vector)
    padded = np.array([inputs[-1]] * 2 + vectors + [inputs[-1]] * 2)
    slots = np.split(padded @ network.projection, 5, axis=1)
    decay, size = network.decay / 128, len(words)
    found = []
    for i, word in enumerate(described.of_tokens):
        hidden = network.hidden_bias + sum(slots[slot][i + slot] for slot in (1, 2, 3))
        hidden += sum(decay ** (i - j) * slots[0][j] for j in range(i + 1))
        hidden += sum(decay ** (j - i) * slots[4][j + 4] for j in range(i, size))
        span = slice(*described.candidates.starts[word : word + 2])
        tags, lexical = described.candidates.tags[span], described.candidates.values[span]
        trust, seen_cost = network.buckets[frequency_bucket(described.counts[word])]
        costs = trust * lexical / TABLE_UNIT + seen_cost * (described.rows[span] > 0)
        costs = network.weight * (costs - outputs[tags] @ np.maximum(hidden, 0))
        found.append(dict(zip(tags.tolist(), costs - costs.min(), strict=True)))
    return found


def errors_of(tagger, reference):
    errors = []
    for sentence in read_corpus(SAMPLE_DEV):
        lattice = tagger.lattice(sentence.words, [1] + [-1] * (len(sentence.words) - 1))
        expected = float_costs(reference, sentence.words)
        assert lattice.tags.tolist() == [tag for costs in expected for tag in costs]
        errors += list(lattice.costs / UNIT - [cost for each in expected for cost in each.values()])
    return np.abs(errors)


@pytest.mark.parametrize("fixture", ["tagger_model", "morphology_model"])
def test_bytes_give_the_costs_of_floats(fixture, request):
    tagger = spacy.load(request.getfixturevalue(fixture)).get_pipe("fst_tagger").tagger
    errors = errors_of(tagger, tagger.model)
    assert errors.mean() < 0.08 and np.percentile(errors, 99) < 0.4 and errors.max() < 1.5
    # Those bounds are tight enough to notice a network without its decayed context.
    without = replace(tagger.model.network, decay=0 * tagger.model.network.decay)
    assert errors_of(Tagger(replace(tagger.model, network=without)), tagger.model).mean() > 0.2
