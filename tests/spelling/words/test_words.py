"""Contractions, accents, names and personal words."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import pytest
import spacy
from spelling_support import annotations, firsts, nlp_of, toy_nlp, toy_sentences, train

from spacy_fstag.errors import FstagError
from spacy_fstag.spelling.model import SpellerModel
from spacy_fstag.spelling.pipe.word_lists import personal_entries
from spacy_fstag.text.sentence import Sentence

LISTED = "I I'm won't wont shan't you're would would've ma'am first worst naive native Sweden AND"


def cut(text):
    """A sentence in which + joins two tokens."""
    sentence = Sentence.from_words(text.replace("+", " ").split())
    sentence.spaces = [mark == " " for mark in text + " " if mark in "+ "]
    return sentence


@cache
def english():
    texts = [
        "we wo+n't sleep+.",
        "they would+'ve slept",
        "you+'re there",
        "I+'m there",
        "sweden sat",
    ]
    texts += ["they did+n't eat", "his cat sat"]
    sentences = [*toy_sentences(60), *map(cut, [*texts * 4, *texts[:1] * 150])]
    return nlp_of(train(sentences, word_list=dict.fromkeys(LISTED.split(), 1)))


@pytest.mark.parametrize(
    "text",
    [
        "The ﬁrst cat sat.",
        "The tea\xadcher sat near the hou\u200bse.",
        "The naïve cat sat.",
        "We shan't sleep. We SHAN’T. Shan't we?",
        "THEY WOULD'VE SLEPT. THEY DIDN'T. THE CAT'VE",
        "His wont sat, ma'am.",
    ],
)
def test_right_words_are_not_marked(text):
    assert annotations(english()(text)) == (text, [])


@pytest.mark.parametrize(
    ("text", "corrected"),
    [
        ("They wouldve slept.", "They would've slept."),
        ("THEY WOULDVE SLEPT.", "THEY WOULD'VE SLEPT."),
        ("Youre there, youre there, youre there.", "You're there, you're there, you're there."),
        ("im there", "I'm there"),
        ("We wont sleep.", "We won't sleep."),
        ("They did'nt eat.", "They didn't eat."),
        ("The ﬁrts cat sat in swdeen.", "The first cat sat in Sweden."),
        ("The càt sat near the hoüse and dôgs.", "The càt sat near the hoüse and dôgs."),
    ],
)
def test_corrections(text, corrected):
    assert english()(text)._.corrected == corrected


def test_the_highest_threshold_leaves_contractions_too():
    model = english().get_pipe("fst_speller").speller.model
    doc = nlp_of(model, rewrite_threshold=1)("youre there")
    assert annotations(doc) == ("youre there", [("re", [("'re", 1.0)])])


def test_a_languages_own_accents_are_mended():
    model = train(toy_sentences(15), word_list=dict.fromkeys(["été", "élévé", "hose", "côté"], 1))
    assert firsts("hoüse housé eleve CAFE", model) == {"housé": "house", "eleve": "élévé"}


def test_the_dotless_i_keeps_its_capital():
    model = train(toy_sentences(15), word_list=dict.fromkeys(["ışık", "insan", "kırmızı"], 1))
    assert firsts("Işık IŞIK İnsan İnsna İNSNA", model) == {"İnsna": "İnsan", "İNSNA": "İNSAN"}


def test_personal_words_are_accepted_suggested_and_saved(tmp_path):
    nlp = toy_nlp(real_words=True)
    text = "The huose sat near the iZorb, the Izorb, the izrob and-so-on."
    assert nlp(text)[1]._.is_misspelled
    nlp.get_pipe("fst_speller").add_words(["huose", "an iZorb", "and-so-on", "42"])
    nlp.to_disk(tmp_path)
    copied = pickle.loads(pickle.dumps(nlp.get_pipe("fst_speller")))
    for doc in nlp(text), spacy.load(tmp_path)(text), copied(nlp.make_doc(text)):
        assert [token.text for token in doc if token._.is_misspelled] == ["izrob"]
        assert doc._.corrected == text.replace("izrob", "iZorb")


@pytest.mark.parametrize(
    "text",
    [
        "zorb\nQuux\n",
        "\ufeff# ours\r\n\r\n zorb  # a thing\r\nQuux\t12\r\n",
        "personal_ws-1.1 en 2 utf-8\nzorb\nQuux",
        "3\nzorb/SM\nQuux/M\n*huose\n",
        "OOoUserDict1\nlang: <none>\ntype: positive\n---\nzorb\nQuux\n",
        '"zorb", "Quux"',
    ],
)
def test_word_lists_as_people_keep_them(text, tmp_path):
    (tmp_path / "words").write_bytes(text.encode())
    assert set(personal_entries(tmp_path / "words")) == {"zorb", "Quux"}


def test_bad_words_change_nothing(tmp_path):
    speller, path = toy_nlp().get_pipe("fst_speller"), tmp_path / "words"
    path.write_text("zorb\n" + "x" * 61)
    before = speller.to_bytes()
    for words, message in [
        (["zorb", None], "must be a string"),
        (None, "expected a list"),
        ("zorb", r"pass \['zorb'\]"),
        (path, "line 2: .* longer than 60"),
    ]:
        with pytest.raises(FstagError, match=message):
            speller.add_words(words)
    assert speller.to_bytes() == before


def test_words_added_from_several_threads_are_all_kept():
    nlp, words = toy_nlp(), [f"zorb{a}{b}" for a in "abcdefgh" for b in "abcdefgh"]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(nlp.get_pipe("fst_speller").add_words, ([word] for word in words)))
    assert annotations(nlp(" ".join(words)))[1] == []


def test_added_words_drop_the_scores_and_enter_the_model_together(monkeypatch):
    nlp, changes = toy_nlp(), []
    nlp.meta["performance"] = {"spell_first": 0.9}
    with_words = SpellerModel.with_words
    monkeypatch.setattr(SpellerModel, "with_words", lambda *x: changes.append(x) or with_words(*x))
    for word in "zorbix", "quuxley":
        nlp.get_pipe("fst_speller").add_words([word])
    assert not nlp.meta.get("performance")
    assert not any(token._.is_misspelled for token in nlp("zorbix quuxley"))
    assert len(changes) == 1
