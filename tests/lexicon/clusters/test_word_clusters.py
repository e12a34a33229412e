import itertools
import random
import unicodedata

import numpy as np
import pytest

from spacy_fstag.errors import FstagError
from spacy_fstag.formats.bundle import bundle_from_bytes, bundle_to_bytes
from spacy_fstag.lexicon.clusters import context_vectors
from spacy_fstag.lexicon.clusters.word_clusters import WordClusters

NOUNS, VERBS, NAMES = ([f"{kind}{i}x" for i in range(200)] for kind in ("né", "v", "Name"))


def sentences():
    choose = random.Random(0).choice
    for _ in range(4000):
        yield ["The", choose(NOUNS), "will", choose(VERBS), "with", choose(NAMES), "."]


@pytest.fixture(scope="module")
def classes():
    return WordClusters.from_text(sentences(), 0)


def test_words_in_other_contexts_get_other_classes(classes):
    nouns, verbs, names = ({classes(word)[1] for word in kind} for kind in (NOUNS, VERBS, NAMES))
    assert len(nouns | verbs | names) == len(nouns) + len(verbs) + len(names) < 10


def test_classes_go_from_coarse_to_fine(classes):
    capitals, coarse, fine, *other_trees = classes(NAMES[0])
    assert capitals == "upper" and classes(NOUNS[0])[0] == "lower"
    assert fine.startswith(coarse + ".") and not {coarse, fine} & set(other_trees)


def test_case_and_composition_do_not_matter(classes):
    assert classes(unicodedata.normalize("NFD", NOUNS[0].upper())) == classes(NOUNS[0]) != ()
    assert classes("lacking") == classes("") == classes("\ud800") == ()


def test_the_same_seed_gives_the_same_bytes_and_they_load(classes):
    data = bundle_to_bytes("x", classes.to_bundle())
    assert data == bundle_to_bytes("x", WordClusters.from_text(sentences(), 0).to_bundle())
    copy = WordClusters.from_bundle(bundle_from_bytes("x", data))
    assert list(map(copy, NOUNS + NAMES)) == list(map(classes, NOUNS + NAMES))


def test_endless_text_is_cut_off(monkeypatch):
    monkeypatch.setattr(context_vectors, "MAX_TOKENS", 3000)
    classes = WordClusters.from_text((["a", f"w{i // 3}"] for i in itertools.count()), 0)
    assert classes("w300") and not classes("w370")


def test_vectors_far_apart_never_share_a_class():
    rng = np.random.default_rng(0)
    vectors = rng.normal(size=(3, 300)).repeat(200, axis=0) + rng.normal(0, 0.2, (600, 300))
    vectors[0], vectors[1] = 0, np.nan
    classes = WordClusters.from_vectors(NOUNS + VERBS + NAMES, vectors, 0)
    assert classes(NOUNS[0]) == classes(NOUNS[1]) == ()
    nouns, verbs, names = ({classes(w)[0] for w in kind[2:]} for kind in (NOUNS, VERBS, NAMES))
    assert len(nouns | verbs | names) == len(nouns) + len(verbs) + len(names)


def test_words_that_share_a_row_share_their_classes():
    vectors = np.vstack([np.eye(3), np.zeros(3)])
    classes = WordClusters.from_vectors(list("abcde"), vectors, 0, rows=[2, 3, 0, 2, 1])
    assert classes("a") == classes("d") and classes("b") == ()
    assert len({classes(word) for word in "ace"}) == 3


def test_one_word_is_enough():
    assert WordClusters.from_text([["word"] * 3], 0)("word")
    assert WordClusters.from_vectors(["word"], np.ones((1, 1)), 0)("word")


def test_rare_words_addresses_and_long_numbers_leave_no_hash():
    private = ["ann@example.org", "4111111111111111", "https://example.org/a", "555-0199"]
    text = [["common", "1999", *private]] * 9 + [["twice", "Twice", "once"]]
    classes = WordClusters.from_text(text, 0)
    assert classes("common") and classes("1999") and len(classes.to_bundle()["keys"]) == 2
    nothing = WordClusters.from_text([["once"]], 0).to_bundle()
    assert (
        WordClusters.from_bundle(bundle_from_bytes("x", bundle_to_bytes("x", nothing)))("once")
        == ()
    )


def test_bad_input_is_refused(classes):
    with pytest.raises(FstagError, match="no words"):
        WordClusters.from_text([[], []], 0)
    with pytest.raises(FstagError, match="all zero"):
        WordClusters.from_vectors(["a"], np.zeros((1, 4)), 0)
    with pytest.raises(FstagError, match="as many vectors"):
        WordClusters.from_vectors(["a"], np.ones((2, 4)), 0)
    bundle = classes.to_bundle()
    with pytest.raises(FstagError, match="out of range"):
        WordClusters.from_bundle({**bundle, "leaves": bundle["leaves"] | np.uint8(192)})
    with pytest.raises(FstagError, match="out of order"):
        WordClusters.from_bundle({**bundle, "keys": bundle["keys"][::-1]})
