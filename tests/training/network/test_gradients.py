"""The steps that the network and the CRF take, against finite differences of their loss."""

from dataclasses import asdict
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from support import SAMPLE_DEV, SAMPLE_TRAIN

from spacy_fstag.core.maps import KeyIndex
from spacy_fstag.factors.contexts import WordContexts
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.learning.adagrad import AdaGrad
from spacy_fstag.learning.crf import Crf
from spacy_fstag.search.costs import Scales
from spacy_fstag.training.config import TrainingConfig
from spacy_fstag.training.network.kernel import Network, TrainingLattices
from spacy_fstag.training.network.learner import Weights
from spacy_fstag.training.network.word_types import WordTypes
from spacy_fstag.training.tagger import train_tagger

# With sums of squares that start this high, AdaGrad is plain gradient descent.
SQUARES = 1e10
# By array: the kernel's own factor on the learning rate, and its weight decay.
DENSE = {
    "inputs": (0.1, 0),
    "projection": (0.025, 0.025),
    "hidden_bias": (0.025, 0),
    "outputs": (0.04, 0.025),
}
SPARSE_RATE = 0.05
NAMES = [*DENSE, "buckets", "weight", "scales", "subtag_pairs"]


@cache
def problem():
    """One long sentence that the model has not counted, and weights far from any optimum."""
    training = TrainingConfig(contexts=WordContexts(0.3, 0.3, 0.3), learner=None)
    model = train_tagger(read_corpus(SAMPLE_TRAIN), training).model
    sentences = list(read_corpus(SAMPLE_DEV))[:12]
    words = [word for sentence in sentences for word in sentence.words]
    gold = np.array([model.tagset.index.get(tag, -1) for each in sentences for tag in each.tags])
    features = WordTypes(model, words, np.array([0, len(words)]))
    keys, subtags = np.unique(features.keys), model.guesser.subtags
    tables = model.counted.tables(Scales(1, 1, 1, 1, 1))
    normal, n_subtags = np.random.RandomState(0).normal, subtags.max() + 1
    weights = Weights.of(
        normal(0, 0.1, (len(keys) + n_subtags, 32)),
        normal(0, 0.15, (5 * 32, 32)),
        normal(0, 0.2, 32),
        normal(0, 0.15, (n_subtags, 32)),
        [[0.3, 0.2]] * 8,
        [0.8],
        [0.5] * 5,
        normal(0, 0.2, (n_subtags, n_subtags)),
    )
    return TrainingLattices(features, gold, tables, KeyIndex(keys)), subtags, asdict(weights)


def step(arrays, dropout):
    """The loss at these weights, and the weights after one step. The seed fixes the dropout."""
    lattices, subtags, _ = problem()
    weights = Weights.of(*arrays.values())
    scales, pairs = (
        AdaGrad(weights.scales, SPARSE_RATE),
        AdaGrad(weights.subtag_pairs, SPARSE_RATE),
    )
    crf = Crf(subtags, scales, np.ones(5, np.float32), pairs)
    settings = SimpleNamespace(learn_rate=SQUARES**0.5, dropout=dropout)
    decay = np.linspace(0, 0.9, 32, dtype=np.float32)
    network = Network(weights, crf, settings, decay, SPARSE_RATE, (SQUARES, SQUARES), 1)
    return network.learn(lattices, 0) + network.local_loss, asdict(weights)


def gradient_of(name, before, after):
    """Undoes the update rule."""
    moved = before.astype(float) - after
    if name in DENSE:
        rate, weight_decay = DENSE[name]
        return (moved / rate - weight_decay * before) * (moved != 0)
    share = moved / SPARSE_RATE
    return share / np.sqrt(1 - share**2)


@pytest.mark.parametrize("dropout", [0, 0.25])
@pytest.mark.parametrize("name", NAMES)
def test_a_gradient_is_the_slope_of_the_loss(name, dropout):
    start = problem()[2]
    gradient = gradient_of(name, start[name], step(start, dropout)[1][name])
    size = np.linalg.norm(gradient)
    assert size > 0.1
    random = np.random.RandomState(1)
    # Along the gradient, along parts of it, and at random, which finds parts that it lacks.
    directions = [gradient, *(gradient * random.normal(size=gradient.shape) for _ in range(3))]
    directions += [random.normal(size=gradient.shape) for _ in range(3)]
    for direction in directions:
        direction = direction / np.linalg.norm(direction)
        slopes = []
        # The loss jumps where a candidate enters the CRF's choices, which one size may hit.
        for epsilon in 0.0002, 0.0005, 0.001:
            up, down = (start | {name: start[name] + e * direction} for e in (epsilon, -epsilon))
            slopes.append((step(up, dropout)[0] - step(down, dropout)[0]) / (2 * epsilon))
        assert np.median(slopes) == pytest.approx((gradient * direction).sum(), abs=0.01 * size)
