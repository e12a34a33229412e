"""Each registered guesser, on corpora where the right guess is plain."""

import itertools

import numpy as np
import pytest
from spacy.util import registry

from spacy_fstag.analysers.analyser import guard_callable
from spacy_fstag.search.costs import UNIT
from spacy_fstag.text.sentence import Sentence
from spacy_fstag.training.config import TrainingConfig
from spacy_fstag.training.tagger import train_tagger

NAMES = ["Brants", "SuffixMix", "WittenBell", "Discriminative"]
STEMS = ["".join(letters) for letters in itertools.product("bdgkpt", "aeiou", "lmnr")]


def tagger_with(name, sentences, settings=None, **training):
    guesser = registry.misc.get(f"spacy_fstag.{name}Guesser.v1")(**settings or {})
    corpus = [Sentence.from_words(*map(list, zip(*pairs, strict=True))) for pairs in sentences]
    return train_tagger(
        corpus, TrainingConfig(guesser=guesser, contexts=None, learner=None, **training)
    )


def guesses(tagger, word, initial=False):
    words = [word] if initial else [".", word]
    lattice = tagger.lattice(words, [1, -1][: len(words)])
    span = slice(*lattice.token_starts[-2:])
    labels = [tagger.tagset.labels[tag] for tag in lattice.tags[span]]
    return dict(zip(labels, np.exp(-lattice.costs[span] / UNIT), strict=True))


def best(tagger, word, initial=False):
    found = guesses(tagger, word, initial)
    return max(found, key=found.get)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("ending", ["ing", "ить", "ကြီး"])
def test_suffixes_and_capitals_in_any_script(name, ending):
    sentences = [[(".", "."), (s + ending, "V"), (s + "ly", "R"), (s.title(), "P")] for s in STEMS]
    tagger = tagger_with(name, sentences)
    assert [best(tagger, word) for word in ("zu" + ending, "zuly", "Zux")] == ["V", "R", "P"]
    assert sum(guesses(tagger, "zuly").values()) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("name", ["Brants", "WittenBell", "Discriminative"])
def test_a_capital_means_less_at_the_start_of_a_sentence(name):
    tagger = tagger_with(name, [[(s.title() + "as", "N"), (s.title() + "os", "P")] for s in STEMS])
    assert (best(tagger, "Zuxs", initial=True), best(tagger, "Zuxs")) == ("N", "P")


@pytest.mark.parametrize("name", NAMES)
def test_the_number_of_guesses_is_limited(name):
    sentences = [[(".", "."), (stem + "x", f"T{i % 30}")] for i, stem in enumerate(STEMS)]
    assert len(guesses(tagger_with(name, sentences, {"max_guesses": 7}), "zux")) == 7


def test_the_fixed_mix_is_the_weighted_sum_of_suffix_probabilities():
    pairs = [("xab", "A"), ("xcb", "B"), ("ycb", "B"), ("zzz", "C")]
    sentences = [[(".", "."), pair] for pair in pairs] + [[(".", ".")]] * 20
    found = guesses(tagger_with("SuffixMix", sentences, {"weights": [0.2, 0.3, 0.5]}), "qab")
    expected = {"A": 0.2 / 4 + 0.3 / 3 + 0.5, "B": 0.2 / 2 + 0.3 * 2 / 3, "C": 0.2 / 4}
    assert found == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize("name", ["WittenBell", "Discriminative"])
def test_rare_words_are_widened_and_other_cases_consulted(name):
    sentences = [
        [(".", "."), (s + "s", "NV"[i % 2]), (s.title() + "s", "NV"[i % 2])]
        for i, s in enumerate(STEMS)
    ]
    tagger = tagger_with(name, [*sentences, [("zuxs", "N")], [("zoxs", "V")]])
    assert set(guesses(tagger, "zuxs")) >= {"N", "V"}
    assert (best(tagger, "Zuxs"), best(tagger, "Zoxs")) == ("N", "V")


def parity(word):
    """An analyser that knows what no suffix tells."""
    return [] if word == "." or "q" in word else [(word, ["even", "odd"][sum(word.encode()) % 2])]


BY_PARITY = [[(".", "."), (s + "x", "NV"[sum((s + "x").encode()) % 2])] for s in STEMS]


@pytest.mark.parametrize("name", NAMES)
def test_the_mapping_from_an_analyser_is_learned(name):
    tagger = tagger_with(name, BY_PARITY, analyser=guard_callable(parity))
    assert [best(tagger, word) for word in ("zzzx", "yzzx")] == ["N", "V"]
    assert set(guesses(tagger, "qx")) >= {"N", "V"}


def test_strict_mode_and_an_explicit_mapping():
    training = {"analyser": guard_callable(parity), "strict": True}
    assert list(guesses(tagger_with("WittenBell", BY_PARITY, **training), "zzzx")) == ["N"]
    swapped = tagger_with(
        "WittenBell", BY_PARITY, mapping=[("even", "V"), ("odd", "N")], **training
    )
    assert list(guesses(swapped, "zzzx")) == ["V"]
    known, tag = BY_PARITY[0][1]
    assert list(guesses(swapped, known)) == ["N" if tag == "V" else "V"]
    assert set(guesses(swapped, "qx")) >= {"N", "V"}
