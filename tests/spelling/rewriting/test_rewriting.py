"""Marking a word and replacing it are two decisions."""

from dataclasses import replace
from random import Random

import pytest
from spelling_support import check, nlp_of, shared_nlp, toy_model, toy_nlp, toy_sentences, train

from spacy_fstag.spelling.rewriting.affixes import learn_affixes
from spacy_fstag.spelling.rewriting.features import edit_patterns
from spacy_fstag.text.sentence import Sentence


def test_the_threshold_changes_the_text_and_not_the_marks():
    docs = [toy_nlp(rewrite_threshold=share)("The huose sat.") for share in (0.5, 1)]
    assert [doc._.corrected for doc in docs] == ["The house sat.", "The huose sat."]
    assert all(doc[1]._.is_misspelled and doc[1]._.suggestions[0][0] == "house" for doc in docs)
    assert check("the huose sat", rewrite_threshold=1)["huose"].kind == "unknown"


def test_a_word_that_the_text_keeps_using_is_its_own():
    nlp, once, often = shared_nlp(), "The gardin sat. ", "The gardin sat. " * 6
    assert nlp(once)._.corrected == "The garden sat. "
    assert nlp(often)._.corrected == often and nlp(often)[1]._.is_misspelled
    assert "gardin" not in nlp(often + "The garden sat. " * 31)._.corrected
    assert [doc._.corrected for doc in nlp.pipe([once] * 6)] == ["The garden sat. "] * 6
    known = nlp_of(train(errors=[("gardin", "garden")]))
    assert known(often)._.corrected == "The garden sat. " * 6


@pytest.mark.parametrize("text", ["The teache' sat.", "The ’ouse sat.", "The gard'n sat."])
def test_letters_left_out_for_an_apostrophe_stay_out(text):
    assert shared_nlp()(text.replace("'", "").replace("’", ""))._.corrected != text
    assert shared_nlp()(text)._.corrected == text


def test_what_right_words_look_like_is_learned_from_the_corpus():
    random = Random(0)
    stems = sorted({"".join(random.choice(x) for x in ("bdklmt", "aeiou") * 3) for _ in range(150)})
    listed = {word: 1 for sentence in toy_sentences(60) for word in sentence.words}
    # The corpus spells with a final "h" what the list spells without.
    regional = [Sentence.from_words(["the", f"{stem}h", "sat"]) for stem in stems[1:]]
    model = train([*toy_sentences(100), *regional], word_list=listed | dict.fromkeys(stems, 1))
    variant, found = check(f"the {stems[0]}h sat", model).popitem()
    assert (found.suggestions[0][0], found.correction) == (variant[:-1], None)
    assert model.rewriting.patterns["[>h]$"] < 0
    assert check("the huose sat", model)["huose"].correction == "house"


def test_a_model_without_weights_replaces_as_it_did():
    model = replace(toy_model(), rewriting=None)
    assert model.to_bundle()["rewriting"] is None
    assert nlp_of(model)("The gardin sat. " * 6)._.corrected == "The garden sat. " * 6


def test_affixes_come_from_the_dictionary():
    stems = [f"{letter}arble" for letter in "bdfgkmnp"]
    words = {*stems, "zarble", *(f"un{x}" for x in stems), *(f"{x[:-1]}ing" for x in stems)}
    score = learn_affixes(sorted(words)).score
    found = [score(word, words.__contains__) for word in ("unzarble", "zarbling", "unqarbling")]
    assert [(prefix > 0, suffix > 0) for prefix, suffix in found] == [(1, 0), (0, 1), (0, 0)]


def test_edit_patterns():
    assert edit_patterns("colour", "color") == ["[>u]", "o[>u]", "[>u]r", "o[>u]r"]
    assert edit_patterns("xat", "cat")[-1] == "^[c>x]a"
