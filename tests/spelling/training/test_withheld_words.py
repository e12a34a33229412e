"""What a saved speller keeps of untagged text and of counted n-grams."""

import numpy as np
import pytest
from spelling_support import firsts, toy_sentences, train

from spacy_fstag.formats.bundle import bundle_to_bytes
from spacy_fstag.spelling.model import KIND
from spacy_fstag.spelling.training.ngrams import Stream, estimate

PRIVATE = ["ann@corp.example", "https://corp.example/x", "FI2112345600000785", "/home/ann/x"]
TEXT = [
    *[["the", word, "sat"] for word in PRIVATE] * 10,
    *[["the", "Quuxley", "sat"], ["teacher", "garden", "café"]] * 2,
    *[["the", "wombat", "sat"], ["dog", "notebook", "house"]] * 3,
]
ROWS = [(words, TEXT.count(words)) for words in map(list, dict.fromkeys(map(tuple, TEXT)))]


def ngrams_of(model):
    arrays, words = model.word_model.to_bundle(), [*model.dictionary.tries.words, "</s>"]
    found = [()]
    for state, (start, end) in enumerate(zip(arrays["starts"], arrays["starts"][1:], strict=False)):
        found += [(*found[state], words[label]) for label in arrays["labels"][start:end]]
    return set(found)


@pytest.mark.parametrize("source", [{"texts": TEXT}, {"ngram_lists": [ROWS]}], ids=list)
def test_rare_and_private_words_and_rare_ngrams_are_not_kept(source):
    model = train(toy_sentences(15), **source)
    saved = bundle_to_bytes(KIND, model.to_bundle()).lower()
    assert [x for x in [*PRIVATE, "Quuxley", "wombat"] if x.lower().encode() in saved] == ["wombat"]
    added = ngrams_of(model) - ngrams_of(train(toy_sentences(15)))
    assert {("the", "wombat", "sat"), ("dog", "notebook", "house")} <= added
    assert not added & {("teacher", "garden"), ("garden", "café"), ("the", "sat")}
    assert firsts("the huose sat", model) == {"huose": "house"}


def test_withheld_ngrams_leave_their_probability_to_the_back_off():
    labels = np.random.default_rng(0).integers(-1, 6, 300).astype(np.int32)
    whole = Stream.of_sequences(labels, np.full(30, 10), 6)
    models = [
        estimate([whole.withholding(3, least)], 3, np.full(7, 1 / 7), relative=False)
        for least in (1, 3)
    ]
    assert len(models[1].to_bundle()["labels"]) < len(models[0].to_bundle()["labels"]) / 2
    for history in [0], [1, 2], [3, 3]:
        costs = [models[1].cost([*history, x]) - models[1].cost(history) for x in range(7)]
        assert np.exp(np.negative(costs)).sum() == pytest.approx(1, abs=1e-4)
