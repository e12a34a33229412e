"""A word is never rewritten into another word that it does not stand for."""

from functools import cache
from itertools import product

import pytest
from analyser_samples import write_dictionary
from spelling_support import check, toy_sentences, train

from spacy_fstag.analysers.analyser import read_analyser
from spacy_fstag.spelling.rewriting.doubts import Doubts
from spacy_fstag.spelling.training import hunspell
from spacy_fstag.text.sentence import Sentence

OTHERS = ["notebook", "cat", "house", "Helsinki"]


def corpus_with(*words):
    return [Sentence.from_words(["the", word, "sat"]) for word in words] + toy_sentences(15)


@cache
def model_with_plurals():
    stems = ["".join(letters) for letters in product("bdklmp", "aiou", "rlnz", "aiou", "dkmptv")]
    words = [*stems, *(f"{stem}s" for stem in stems), "notebook's", "family", "families"]
    return train(corpus_with(), word_list=dict.fromkeys([*words, *OTHERS], 1))


@pytest.mark.parametrize(
    ("word", "meant", "stays"),
    [
        ("notebooks", "notebook's", True),
        ("notebooks", "notebook", True),
        ("cats", "sat", True),
        ("familys", "families", False),
        ("notebookz", "notebook", False),
        ("helsinkis", "helsinki", False),
    ],
)
def test_a_regular_form_stays(word, meant, stays):
    assert Doubts(model_with_plurals()).of_word(word, meant) == stays


def test_a_regular_form_is_marked_and_kept():
    found = check("the notebooks huose sat", model_with_plurals())
    assert [each.correction for each in found.values()] == [None, "house"]


def test_a_spelling_like_the_corpuss_own_stays():
    words = dict.fromkeys(["color", "parlor", "valor", "velour", "sailor"], 1)
    words |= {word: 1 for sentence in toy_sentences(15) for word in [*sentence.words, "sat"]}
    plain = train(corpus_with(*["velour"] * 30), word_list=words)
    assert not Doubts(plain).of_word("valour", "velour")
    regional = train(corpus_with(*["velour"] * 30, "colour", "parlour"), word_list=words)
    assert Doubts(regional).of_word("valour", "velour")
    assert check("the valour sat", regional)["valour"].correction is None
    assert check("the velous sat", regional)["velous"].correction == "velour"


@pytest.mark.parametrize("is_listed", [True, False])
def test_a_word_that_lacks_accents_gets_them_or_stays(is_listed, tmp_path, monkeypatch):
    if not is_listed:
        monkeypatch.setattr(hunspell, "MAX_LISTED_FORMS", 1)
    stems = "été; vœu; répétés; pêche; péché; écrirons"
    analyser = read_analyser(write_dictionary(tmp_path, "", stems))
    model = train(corpus_with(*["repentes", "ecrivons", "perche", "sœur"] * 40), analyser=analyser)
    found = check("the repetes ecrirons Ecrirons peche sat", model)
    assert found["repetes"].correction in ("répétés", None)
    assert found["ecrirons"].correction == "écrirons" or not is_listed
    assert found["ecrirons"].correction in ("écrirons", None)
    assert found["Ecrirons"].correction in ("Écrirons", None)
    assert found["peche"].correction is None
    assert model.dictionary.with_other_accents("voeu") == ["vœu"]
