"""The compiled searches, against enumeration."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from spelling_support import edit_distance

from spacy_fstag.errors import FstagError
from spacy_fstag.fst.build import build_acceptor, build_transducer
from spacy_fstag.spelling.search.acceptor import AcceptorSearch
from spacy_fstag.spelling.search.input_side import input_side
from spacy_fstag.spelling.search.word_tries import MAX_WORD_LENGTH, WordTries
from spacy_fstag.spelling.training.edits import align, learn_edit_costs, uniform_error_model
from spacy_fstag.spelling.training.ngrams import train_letter_model

# "a" and "š" share a slot of the letter masks, and "a" and "𐑡" one of the hash table.
LETTERS = "abš𐑡"
words = st.text(LETTERS, min_size=1, max_size=7)
word_lists = st.lists(words, min_size=1, max_size=60, unique=True)
distances = st.integers(1, 3)
UNIFORM = uniform_error_model().edits
LEARNED = learn_edit_costs([("aab", "ab"), ("baš", "abš"), ("ab", "abb")], Counter(LETTERS))


def tries_of(listed, costs=None):
    costs = np.zeros(len(listed)) if costs is None else costs
    return WordTries(listed, np.asarray(costs, np.float32), np.ones(len(listed), np.uint8))


def within(listed, typed, limit):
    found = {word: edit_distance(word, typed) for word in listed}
    return {w: d for w, d in found.items() if 0 < d <= limit and d < max(len(w), len(typed))}


@given(word_lists, st.lists(words, min_size=5, max_size=5), distances)
def test_tries_find_exactly_the_words_within_the_distance(listed, queries, limit):
    tries = tries_of(listed)
    for typed in queries:
        hits = tries.nearest(typed, limit, UNIFORM, 1000)
        assert len({hit[1] for hit in hits}) == len(hits)
        assert {listed[hit[1]]: hit[2] for hit in hits} == within(listed, typed, limit)
        assert tries.find(typed) == (listed.index(typed) if typed in listed else -1)


@given(word_lists, words, distances, st.randoms(use_true_random=False))
def test_pruning_keeps_the_cheapest_words(listed, typed, limit, random):
    tries = tries_of(listed, [random.uniform(0, 20) for _ in listed])
    every = [hit[0] for hit in tries.nearest(typed, limit, LEARNED, 1000, 0.9, 1.1, 0.7)]
    best = [hit[0] for hit in tries.nearest(typed, limit, LEARNED, 3, 0.9, 1.1, 0.7)]
    assert every == sorted(every)
    assert best == pytest.approx(every[:3])


@given(word_lists, words, distances)
def test_an_acceptor_gives_the_same_words_as_a_list(listed, typed, limit):
    search = AcceptorSearch(build_acceptor(listed))
    found = search.nearest(typed, limit, LEARNED, train_letter_model(listed))
    assert {entry[1]: entry[3] for entry in found} == within(listed, typed, limit)
    assert search.accepts(typed) == (typed in listed)


@given(words, words)
def test_uniform_costs_count_edits(meant, typed):
    distance = edit_distance(meant, typed)
    assert len(list(align(typed, meant))) == distance
    if distance <= 2:
        assert UNIFORM.cost(meant, typed) == 6 * distance


def test_words_of_the_greatest_length_are_found():
    word = "ab" * (MAX_WORD_LENGTH // 2)
    tries = tries_of([word])
    assert [hit[2] for hit in tries.nearest("x" + word[1:-1] + "x", 3, UNIFORM, 5)] == [2]
    assert tries.nearest(word + "a", 3, UNIFORM, 5) == []
    with pytest.raises(FstagError, match="too long"):
        tries_of([word + "a"])


def test_words_that_may_not_be_suggested_are_only_looked_up():
    tries = WordTries(["cat", "cats"], np.zeros(2, np.float32), np.array([0, 1], np.uint8))
    assert [hit[1] for hit in tries.nearest("cax", 2, UNIFORM, 5)] == [1]
    assert tries.find("cat") == 0


def test_flag_diacritics_decide_what_an_analyser_accepts():
    def path(*symbols):
        return [(symbol, symbol, 0.0) for symbol in symbols]

    transducer = build_transducer(
        [
            path("@P.N.sg@", *"cat", "@R.N.sg@"),
            path("@P.N.sg@", *"dog", "@R.N.pl@"),
            path("O", "sl", "o"),
            path(*"c4t"),
        ]
    )
    search = AcceptorSearch(input_side(transducer, set()))
    assert [search.accepts(word) for word in ("cat", "dog", "oslo", "c4t")] == [1, 0, 1, 0]
    [found] = search.nearest("olso", 2, UNIFORM, train_letter_model(["cat"]))
    assert found[1:4] == ("oslo", "Oslo", 1)
