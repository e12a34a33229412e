"""Spellings that writers vary: optional marks, stress marks, and accents for apostrophes."""

import pytest

from spacy_fstag.text.normalize import normalize
from spacy_fstag.text.sentence import Sentence
from spacy_fstag.training.config import TrainingConfig
from spacy_fstag.training.tagger import train_tagger

VERBS = ["несет", "везет", "ведет", "метет", "плетет", "цветет", "растет"]


def tagger_of(rows):
    sentences = [
        Sentence(["он", word], ["", ""], ["PRON", pos], ["_", "_"], ["он", lemma], [True, True])
        for word, pos, lemma in rows
    ]
    return train_tagger(sentences, TrainingConfig(columns=("pos", "lemma")), epochs=1)


def dotted(word):
    return word[:-2] + "ёт"


@pytest.mark.parametrize("is_optional", [True, False])
def test_a_mark_is_optional_where_it_changes_no_lemma(is_optional):
    rows = [(word, "VERB", word[:-2] + "ти") for word in VERBS]
    rows += [(dotted(word), "VERB", word[:-2] + ("ти" if is_optional else "ть")) for word in VERBS]
    tagger = tagger_of([*rows, ("берет", "VERB", "брать"), ("щёки", "NOUN", "ланита")])
    assert tagger.model.optional_marks == "ё" * is_optional
    noun = tagger.tagset.columns["pos"].index("NOUN")
    assert (tagger.tag(["он", "берёт"]).lemmas[1] == "брать") == is_optional
    assert (tagger.lemma("щеки", noun) == "ланита") == is_optional


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("меня\u0301", "меня"),
        ("Э\u0301то", "Это"),
        ("г\u0301", "ѓ"),
        ("cafe\u0301", "café"),
        ("n´t", "n't"),
        ("`ve", "'ve"),
        ("l´", "l'"),
        ("`", "`"),
        ("`make`", "`make`"),
    ],
)
def test_the_plain_form(written, plain):
    assert normalize(written) == plain
