"""The counted factors against probabilities worked out by hand."""

import math

import numpy as np
import pytest

from spacy_fstag.core.rows import Rows
from spacy_fstag.errors import FstagError
from spacy_fstag.factors.contexts import WordContexts
from spacy_fstag.factors.ngrams import TagNgrams
from spacy_fstag.factors.tokens import MISSING, Tokens
from spacy_fstag.search.costs import TABLE_UNIT


def tokens_of(sentences, n_tags):
    words, tags = np.array([pair for sentence in sentences for pair in sentence]).T
    starts = np.cumsum([0, *map(len, sentences)])
    return Tokens.from_sentences(words, tags, starts, n_tags)


def probability(costs, first, second, third):
    cost = costs.bigrams.row(second).get(third, costs.backoff[third])
    history = costs.bigrams.find(np.array([first]), np.array([second]))[0]
    if history >= 0:
        cost += costs.trigrams.row(history).get(third, 0)
    return math.exp(-cost / TABLE_UNIT)


@pytest.mark.parametrize("order", [1, 2])
def test_each_seen_history_has_a_distribution(order):
    random = np.random.RandomState(0)
    sentences = [[(0, tag) for tag in random.randint(3, size=size)] for size in [1, 2, 5, 9] * 20]
    costs = TagNgrams(order).estimate(tokens_of(sentences, 3))
    for first, second in (3, 3), (3, 0), (0, 1), (2, 2):
        total = sum(probability(costs, first, second, third) for third in range(4))
        assert total == pytest.approx(1, abs=0.01)


def test_only_the_second_order_sees_two_tags_back():
    tokens = tokens_of([[(0, 0), (0, 1), (0, 2)], [(0, 3), (0, 1), (0, 4)]] * 50, 5)
    first, second = TagNgrams(1).estimate(tokens), TagNgrams(2).estimate(tokens)
    assert probability(first, 0, 1, 2) == probability(first, 0, 1, 4)
    assert probability(second, 0, 1, 2) > 1.5 * probability(second, 0, 1, 4)


def test_an_untagged_token_joins_no_pair():
    costs = TagNgrams(2).estimate(tokens_of([[(0, 0), (0, MISSING), (0, 1)]], 2))
    assert [sorted(costs.bigrams.row(tag)) for tag in range(3)] == [[], [2], [0, 2]]


def test_the_floor_model_is_the_ratio_of_the_two_conditional_probabilities():
    # Word 1 is half of tag 1's tokens, and all of those that follow tag 0.
    tokens = tokens_of([[(0, 0), (1, 1)], [(2, 1)]], 2)
    pairs = Rows.summed(3, tokens.words, tokens.tags)
    costs = WordContexts(1, 1, 1, "floor").estimate(tokens, pairs)
    miss, hit = costs.misses[1, 0], costs.left.row(1)[0]
    assert math.exp(-(miss + hit) / TABLE_UNIT) == pytest.approx(1 / 0.5, rel=0.01)
    assert math.exp(-miss / TABLE_UNIT) == pytest.approx(1 / 4 / 0.5, rel=0.01)


@pytest.mark.parametrize(
    "make",
    [lambda: TagNgrams(3), lambda: WordContexts(left=2), lambda: WordContexts(smoothing="x")],
)
def test_wrong_settings(make):
    with pytest.raises(FstagError, match="must be"):
        make()
