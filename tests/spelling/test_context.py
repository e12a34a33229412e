"""The word model and the joint search, against enumeration."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from spelling_support import toy_model

from spacy_fstag.spelling.context import AmbiguousText, Choices, choice_costs, cut_windows
from spacy_fstag.spelling.passage import Passage
from spacy_fstag.spelling.scales import EvidenceScales
from spacy_fstag.spelling.training.ngrams import Stream, estimate

SIZE = 5  # the last label is the boundary
labels = st.integers(0, SIZE - 2)


@given(
    st.lists(st.lists(labels, max_size=8), min_size=1, max_size=12), st.lists(labels, max_size=3)
)
def test_probabilities_sum_to_one_after_any_history(sequences, history):
    flat = np.array([label for sequence in sequences for label in sequence], np.int32)
    streams = [
        Stream.of_sequences(flat, np.array(list(map(len, sequences))), SIZE - 1),
        Stream.of_counts(np.array([[0, 1], [2, 2]], np.int32), np.array([5.0, 1.0])),
    ]
    model = estimate(streams, 3, np.arange(1, SIZE + 1) / 15, relative=False)
    total = sum(math.exp(model.cost(history) - model.cost([*history, w])) for w in range(SIZE))
    assert total == pytest.approx(1, abs=1e-4)


def test_neighbouring_errors_get_the_marginals_of_all_combinations():
    model = toy_model()
    label, boundary = model.dictionary.tries.find, model.word_model.size - 1
    slots = [["the"], ["cat", "can", "sat"], ["sat", "eat", "cat"], ["there"]]
    own = [0.0, 0.5, 1.0]
    choices = {i: Choices(slots[i], list(map(label, slots[i])), own, {}) for i in (1, 2)}
    passage = Passage.of_sentence(["the", "xat", "xat", "there"])
    [windows] = cut_windows([AmbiguousText(passage, list(map(label, passage.words)), choices)])
    scales = EvidenceScales(words=0.5, tags=0)
    costs = choice_costs(windows, None, model.word_model, scales, exact=True)

    weights = np.zeros((3, 3))
    for a, b in itertools.product(range(3), repeat=2):
        path = [boundary, *map(label, ("the", slots[1][a], slots[2][b], "there")), boundary]
        weights[a, b] = math.exp(-own[a] - own[b] - 0.5 * model.word_model.cost(path))
    weights /= weights.sum()
    assert np.exp(-costs[1:7]) == pytest.approx([*weights.sum(1), *weights.sum(0)], abs=1e-3)


def test_windows_stop_at_sentences_and_stay_short():
    one = Choices(["a"], [0], [0.0], {})

    def sizes(words, places):
        ambiguous = AmbiguousText(Passage(words), [0] * len(words), dict.fromkeys(places, one))
        return [size for windows in cut_windows([ambiguous]) for size in windows.sizes]

    assert sizes(["w"] * 20, [5, 7, 15]) == [7, 5]
    assert sizes(["w", "w", ".", "w", "w"], [1, 3]) == [3, 2]
    assert max(sizes(["w"] * 5000, range(5000))) < 210
