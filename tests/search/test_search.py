"""With the beam off, the kernel agrees with enumeration."""

import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import all_paths, path_cost
from pipelines import replaced

from spacy_fstag.errors import FstagError
from spacy_fstag.factors.contexts import WordContexts
from spacy_fstag.factors.ngrams import TagNgrams
from spacy_fstag.search.costs import UNIT
from spacy_fstag.search.paths import search
from spacy_fstag.tagging.model import Beam
from spacy_fstag.text.sentence import Sentence
from spacy_fstag.training.config import TrainingConfig
from spacy_fstag.training.network.learner import LearnerSettings
from spacy_fstag.training.tagger import train_tagger

WORDS = ["a", "b", "ab", "Ab", "ba", "abba", "c1", "."]
TAGS = ["Ns", "Np", "Vs", "Vp"]


def random_case(seed):
    rng = random.Random(seed)
    sizes = [rng.randint(1, 6) for _ in range(rng.randint(1, 25))]
    corpus = [
        Sentence.from_words(rng.choices(WORDS, k=n), rng.choices([*TAGS, ""], k=n)) for n in sizes
    ]
    corpus[0].tags[0] = TAGS[0]
    coefficients = [rng.choice([0, 0.2, 0.7]) for _ in range(3)]
    training = TrainingConfig(
        ngrams=TagNgrams(rng.choice([0, 1, 2, 2])),
        contexts=WordContexts(*coefficients, rng.choice(["floor", "witten-bell"])),
        learner=rng.choice([None, LearnerSettings(32, 32)]),
    )
    tagger = replaced(train_tagger(corpus, training, epochs=2), beam=Beam(0, 0, 0))
    words = rng.choices([*WORDS, "bab", "Zb"], k=rng.randint(1, 4))
    marks = [1] + [-1] * (len(words) - 1)
    return tagger, words, marks


@settings(max_examples=50)
@given(st.integers(0, 10**6))
def test_best_path_marginals_and_n_best_are_those_of_enumeration(seed):
    tagger, words, marks = random_case(seed)
    lattice = tagger.lattice(words, marks)
    costs = all_paths(tagger.model, lattice)
    found = search(tagger.tables, lattice, marginals=True, n_best=5)
    least = min(costs.values())
    assert found.costs.tolist() == [least]
    assert costs[tuple(found.best)] == least
    assert tagger.tag(words, marks).tags.tolist() == lattice.tags[found.best].tolist()

    weights = {path: np.exp((least - cost) / UNIT) for path, cost in costs.items()}
    total, expected = sum(weights.values()), np.zeros(len(lattice.tags))
    for path, weight in weights.items():
        expected[list(path)] += weight / total
    assert found.marginals == pytest.approx(expected, abs=1e-9)
    ranked = found.n_best[0]
    assert [costs[tuple(path)] for _, path in ranked] == sorted(costs.values())[:5]
    assert len({tuple(path) for _, path in ranked}) == len(ranked)
    assert [p for p, _ in ranked] == pytest.approx(
        [weights[tuple(path)] / total for _, path in ranked]
    )


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([0.01, 1, 5]), st.integers(1, 3))
def test_a_beam_returns_a_real_path_with_its_own_cost(seed, beam, max_states):
    tagger, words, marks = random_case(seed)
    lattice = tagger.lattice(words, marks)
    found = search(tagger.tables, lattice, beam=beam, max_states=max_states)
    assert lattice.owners[found.best].tolist() == list(range(len(words)))
    assert found.costs[0] == path_cost(tagger.model, lattice, found.best)


@pytest.mark.parametrize("name", ["sentence_starts", "token_starts", "tags", "rows"])
@pytest.mark.parametrize("value", [-1, 10**6])
def test_a_malformed_lattice_is_refused(name, value):
    tagger, words, marks = random_case(1)
    lattice = tagger.lattice(words, marks)
    array = getattr(lattice, name).copy()
    array[-1] = value
    with pytest.raises(FstagError, match="malformed"):
        search(tagger.tables, replace(lattice, **{name: array}))
