"""The plain form of a word."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_fstag.text.normalize import fold_case, normalize


@pytest.mark.parametrize(
    "written, plain",
    [
        ("\ufeffThe", "The"),
        ("with\u200b", "with"),
        ("an\u00adnounced", "announced"),
        ("\u200fword\u202c", "word"),
        ("e\u2060\u0301te\u0301", "été"),
        ("oﬃce", "office"),
        ("ĳs", "ijs"),
        ("\ufeb3\ufefc\ufee1", "سلام"),
        ("Auf\u200clage", "Auflage"),
        ("❤\ufe0f", "❤"),
        ("don’t", "don't"),
    ],
)
def test_what_only_changes_the_look_goes(written, plain):
    assert normalize(written) == plain


@pytest.mark.parametrize(
    "word", ["می\u200cروم", "क्\u200dष", "അവന്\u200d", "👩\u200d🚀", "\u200b", "，"]
)
def test_what_a_script_needs_stays(word):
    assert normalize(word) == word


@given(st.text("ae\u0301\u200b\u200c\u00adﬁ’بक्"))
def test_a_plain_form_is_plain_and_never_empty(word):
    plain = normalize(word)
    assert normalize(plain) == plain and bool(plain) == bool(word)


@pytest.mark.parametrize(
    "a, b", [("KIZ", "kız"), ("İYİ", "iyi"), ("STRASSE", "Straße"), ("ΩΣ", "ως")]
)
def test_capitals_fold_as_the_ordinary_spelling_does(a, b):
    assert fold_case(a) == fold_case(b)


def test_the_quick_paths_agree_with_unicode():
    for char in map(chr, range(0x500)):
        assert fold_case(char) == char.upper().replace("İ", "I").lower()
        # Beside a letter of another script, every character takes the slow path.
        assert normalize(f"e{char}") + "ก" == normalize(f"e{char}ก")
