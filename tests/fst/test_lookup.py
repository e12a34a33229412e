from concurrent.futures import ThreadPoolExecutor

import pytest
from analyser_samples import cheapest, enumerate_paths, random_arcs, random_words, transducer_of

from spacy_fstag.formats.transducer.arc_list import IDENTITY
from spacy_fstag.fst.lookup import MAX_PATHS, MAX_WORD_LENGTH, Lookup
from spacy_fstag.fst.transducer import Transducer


def outputs(arcs, finals, word):
    return Lookup(transducer_of(arcs, finals)).outputs(word)


def test_random_transducers_give_the_enumerated_paths():
    analysed = 0
    for seed in range(150):
        arcs, finals = random_arcs(seed)
        lookup = Lookup(transducer_of(arcs, finals))
        for word in random_words(seed, 12):
            expected = sorted(cheapest(enumerate_paths(arcs, finals, word)).items())
            if len(expected) < MAX_PATHS:
                assert sorted(lookup.outputs(word)) == expected, (seed, word)
                analysed += bool(expected)
    assert analysed > 500


def test_the_longest_input_symbol_is_taken():
    arcs = [(0, 1, "c", "1"), (1, 2, "h", "2"), (0, 2, "ch", "3")]
    assert outputs(arcs, {2: 0}, "ch") == [("3", 0)]


def test_a_wildcard_copies_characters_outside_the_alphabet():
    arcs = [(0, 0, IDENTITY, IDENTITY), (0, 1, "s", "+Pl")]
    assert outputs(arcs, {1: 0}, "\U0001f600é\0s") == [("\U0001f600é\0+Pl", 0)]
    assert outputs(arcs, {1: 0}, "ss") == []


def test_an_epsilon_cycle_is_not_gone_round():
    arcs = [(0, 1, "", "x", -1), (1, 0, "", "y", -1), (1, 1, "", "z"), (1, 2, "a", "a")]
    assert outputs(arcs, {2: 0}, "a") == [("xa", -1)]


def test_a_cycle_that_changes_a_flag_is_gone_round():
    arcs = [(0, 0, "@P.F.x@", "@P.F.x@"), (0, 1, "@R.F.x@", "@R.F.x@"), (1, 2, "a", "b")]
    assert cheapest(outputs(arcs, {2: 0}, "a")) == {"b": 0}


def test_paths_with_the_same_output_count_once():
    arcs = [(0, 0, "a", "x", 1), (0, 0, "a", "x", 0.5), (0, 1, "a", "y")]
    assert sorted(outputs(arcs, {0: 0, 1: 0}, "a" * 12)) == [("x" * 12, 6), ("x" * 11 + "y", 5.5)]
    assert outputs(arcs, {0: 0}, "a" * 200)[0][0] == "x" * 200


def test_a_word_with_millions_of_readings_is_capped():
    arcs = [(0, 0, "a", output) for output in "xyz"]
    assert len(set(outputs(arcs, {0: 0}, "a" * 40))) == MAX_PATHS


@pytest.mark.parametrize(
    "arcs",
    [
        [(0, 0, "a", "x"), (0, 0, "a", "y"), (0, 1, "b", "b"), (1, 20, "b", "b")],
        [(a, b, "", "x") for a in range(20) for b in range(20)] + [(0, 20, "a", "a")],
    ],
    ids=["letters", "epsilons"],
)
def test_a_search_with_countless_dead_ends_stops(arcs):
    assert outputs(arcs, {20: 0}, "a" * 60 + "b") == []


def test_the_limits_on_length():
    arcs = [(0, 0, "a", "+LongTag")]
    assert outputs(arcs, {0: 0}, "a" * MAX_WORD_LENGTH) == [("+LongTag" * MAX_WORD_LENGTH, 0)]
    assert outputs(arcs, {0: 0}, "a" * (MAX_WORD_LENGTH + 1)) == []
    assert outputs([(i, i + 1, "", "x") for i in range(5000)], {5000: 0}, "") == []


def test_a_transducer_without_arcs():
    assert outputs([], {0: 2}, "") == [("", 2)]
    assert outputs([], {0: 2}, "a") == []


def test_threads_and_copies_agree():
    lookup, words = Lookup(transducer_of(*random_arcs(3))), random_words(3) * 20
    copy = Lookup(Transducer.from_bundle(lookup.transducer.to_bundle()))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lookup.outputs, words)) == list(map(copy.outputs, words))
