"""Tuning makes a speller better on new text than it is with its initial scales and margins."""

from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
from spelling_support import train

from spacy_fstag.spelling.findings import REAL_WORD
from spacy_fstag.spelling.options import Options
from spacy_fstag.spelling.passage import Passage
from spacy_fstag.spelling.scales import RANKINGS, Tuning
from spacy_fstag.spelling.speller import Speller
from spacy_fstag.spelling.training.speller import SpellerConfig
from spacy_fstag.spelling.training.typos import add_misspellings
from spacy_fstag.text.sentence import Sentence

# Every word is one edit from many others, so a misspelling has many corrections.
WORDS = ["".join(letters) for letters in product("bdgk", "aeio", "lmnr", "aeio")]
Random(0).shuffle(WORDS)


def sentences(count, seed):
    """Words in a random order, so that their neighbours say nothing about them."""
    random, weights = Random(seed), [1 / rank for rank in range(1, len(WORDS) + 1)]
    return [Sentence.from_words(random.choices(WORDS, weights, k=8)) for _ in range(count)]


def findings(model, text, **options):
    return Speller(model, Options(**options)).check([Passage(each.words) for each in text])


def cost_of_right_words(model, text, ranking):
    """The mean of -log p(the right correction)."""
    found = findings(model, text, ranking=ranking, max_suggestions=50)
    chances = [
        dict(finding.suggestions).get(sentence.typos[finding.start], 0)
        for sentence, own in zip(text, found, strict=True)
        for finding in own
        if finding.start in sentence.typos
    ]
    assert len(chances) > 500
    return -np.log(np.maximum(chances, 1e-4)).mean()


def test_tuned_scales_make_the_right_corrections_likelier():
    # Boilerplate makes the word n-grams sure of themselves, and only held-out text shows it.
    tuned = train([sentence for sentence in sentences(400, seed=0) for _ in range(10)])
    untuned = replace(tuned, tunings={name: Tuning.initial(name) for name in RANKINGS})
    text = add_misspellings(sentences(1000, seed=1), tuned.dictionary, 0.1)
    for ranking, gain in ("frequency", 0.01), ("words", 0.08), ("all", 0.08):
        before, after = (cost_of_right_words(each, text, ranking) for each in (untuned, tuned))
        assert after < before - gain, ranking
    assert tuned.tunings["words"].scales.words < 0.3


def test_tuned_margins_spend_the_false_alarms_that_are_allowed_and_no_more():
    clean, alarms = sentences(2500, seed=1), {}
    for allowed in 0.1, 20:
        model = train(sentences(1000, seed=0), training=SpellerConfig(false_alarms=allowed))
        found = findings(model, clean, real_words=True)
        alarms[allowed] = sum(each.kind == REAL_WORD for own in found for each in own)
        assert alarms[allowed] <= allowed * 8 * len(clean) / 1000
    assert alarms[20] > alarms[0.1]
