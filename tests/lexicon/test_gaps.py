from random import Random

import numpy as np
from rule_support import tags_of, train

from spacy_fstag.core.rows import Rows
from spacy_fstag.lexicon.gaps import implied_tags
from spacy_fstag.text.tagset import TagSet

TAGSET = TagSet({"tag": ["f.acc", "f.dat", "m.acc", "m.dat", "v.past"]})


def corpus():
    """Feminines in -u do not tell the two cases apart; masculines do, and verbs end in -u too."""
    random, tokens = Random(0), []
    for stem in range(150):
        for _ in range(random.randint(1, 4)):
            tokens += [(f"f{stem}tu", random.choice([0, 1])), (f"v{stem}tu", 4)]
            tokens += [(f"m{stem}tu", 2), (f"m{stem}ti", 3)]
    return tokens


def implied(tokens):
    words = list(dict.fromkeys(word for word, _ in tokens))
    numbers = {word: number for number, word in enumerate(words)}
    counts = Rows.summed(len(words), [numbers[w] for w, _ in tokens], [tag for _, tag in tokens])
    rows = implied_tags(words, counts, TAGSET)
    return {word: rows.row(number) for word, number in numbers.items()}


def test_a_word_gets_what_its_paradigm_implies_and_not_what_its_ending_does():
    found = implied([*corpus(), ("fem-tu", 0), ("masc-tu", 2), ("both-tu", 0), ("both-tu", 1)])
    dative = found["fem-tu"].pop(1)
    assert dative > 10 * max([*found["fem-tu"].values(), *found["masc-tu"].values(), 0])
    assert not found["both-tu"].keys() & {0, 1}


def test_corpora_with_nothing_to_learn_from():
    assert implied([("a", 0), ("b", 1)]) == {"a": {}, "b": {}}
    assert implied([("a", 0), ("a", 0), ("", 1)]) == {"a": {}, "": {}}
    assert len(implied_tags([], Rows.empty(0), TAGSET)) == 0


def test_a_word_that_was_left_out_gets_nothing():
    counts = Rows.summed(3, [0, 0, 1, 1], [0, 1, 0, 0])
    rows = implied_tags(["atu", "btu", "ctu"], counts, TAGSET)
    assert np.array_equal(rows.lengths, [0, 1, 0])


def test_the_search_can_choose_a_filled_gap():
    governors = ["um/acc", "af/dat", "um/acc", "af/dat", "hann/pron"]
    texts = [f"{governors[tag]} {word}/{TAGSET.labels[tag]}" for word, tag in corpus()]
    texts.append("um/acc gotu/f.acc")
    assert tags_of(train(texts), "af gotu") == "dat f.acc"
    assert tags_of(train(texts, fill_gaps=True), "af gotu") == "dat f.dat"
