"""A tokenizer that stores spaCy's rules cuts as spaCy does."""

from dataclasses import replace
from functools import cache

import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.util import compile_suffix_regex

from spacy_fstag import FstagError
from spacy_fstag.building.distilling.conventions import TeacherRules
from spacy_fstag.building.distilling.labels import Labelled
from spacy_fstag.pipeline.tokenizer import fallback
from spacy_fstag.text.sentence import Sentence
from spacy_fstag.tokenizer.words.rules import TokenRules

PIECES = ["word", "Word", "WORD", "wORD", "etc", "Mrs", "cannot", "été", "слово", "usw", "5", "km"]


@cache
def both(lang):
    tokenizer = spacy.blank(lang).tokenizer
    rules = TokenRules.from_bundle(TokenRules.of(tokenizer).to_bundle())
    return tokenizer, fallback.StoredRulesCutter(replace(rules, ignores_spelling=True))


@pytest.mark.parametrize("lang", ["en", "de", "ru"])
@given(st.lists(st.sampled_from(PIECES), min_size=2), *[st.text("(\"'.,-_)$", max_size=2)] * 2)
def test_words_between_the_same_marks(lang, words, front, back):
    tokenizer, cutter = both(lang)
    for word in *words, "-".join(words[:2]):
        assert cutter(front + word + back) == [x.text for x in tokenizer(front + word + back)]


def test_the_shortcut_is_off_where_rules_read_the_letters():
    nlp = spacy.blank("en")
    sentence = Sentence.from_words(["wrong", "walk", "ing"])
    sentence.spaces[1] = False
    labelled = [Labelled([sentence], {})]
    assert TeacherRules.of(nlp).token_rules(labelled) is None
    nlp.tokenizer.suffix_search = compile_suffix_regex(["ing"]).search
    assert not TeacherRules.of(nlp).token_rules(labelled).ignores_spelling
    nlp.tokenizer.token_match = lambda text: None
    assert TokenRules.of(nlp.tokenizer) is None


def test_memory_stays_flat(monkeypatch):
    monkeypatch.setattr(fallback, "_MAX_USES", 50)
    cutter = fallback.StoredRulesCutter(TokenRules({}, []))
    assert [cutter(f"w{number}") for number in range(500)][-1] == ["w499"]
    assert len(cutter._tokenizer.vocab) <= 51


@pytest.mark.parametrize("row", [["prefix_search", "(", 0], ["other", "a", 0], ["url_match", 1, 0]])
def test_damaged_rules_are_refused(row):
    with pytest.raises(FstagError, match="a rule of the tokenizer is wrong"):
        TokenRules.from_bundle(TokenRules({}, []).to_bundle() | {"patterns": [row]})
