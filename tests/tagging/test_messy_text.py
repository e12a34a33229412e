"""Letter case, invisible characters, unknown punctuation and emoji."""

import pytest
import spacy
from pipelines import load_with, reloaded, tags_of
from spacy.tokens import Doc

from spacy_fstag.text.features import CaseContext
from spacy_fstag.text.sentence import Sentence
from spacy_fstag.training.config import TrainingConfig
from spacy_fstag.training.tagger import train_tagger


@pytest.fixture(scope="module")
def nlp(morphology_model):
    return spacy.load(morphology_model)


def run(nlp, text):
    words = text.split(" ")
    return nlp(Doc(nlp.vocab, words, sent_starts=[i == 0 for i in range(len(words))]))


def annotations(tokens):
    return [(token.tag_, token.pos_, token.lemma_) for token in tokens]


@pytest.mark.parametrize(
    "text",
    [
        "\ufeffThe dogs\u200b read the ﬁrst bo\xadoks .",
        "THE DOGS READ THE FIRST BOOKS .",
        "the dogs read the first books .",
        "The Dogs Read The First Books .",
        "The Dogs Read the First Books .",
    ],
)
def test_the_look_of_a_sentence_changes_no_tag_or_lemma(nlp, text):
    assert annotations(run(nlp, text)) == annotations(run(nlp, "The dogs read the first books ."))


@pytest.mark.parametrize(
    "text, is_caseless",
    [
        ("WE READ BOOKS", True),
        ("we read books", True),
        ("We Read Books", True),
        ("We read Books", False),
        ("Zorb Quux", False),
        ("We read NASA BOOKS today", False),
    ],
)
def test_which_sentences_have_lost_their_case(nlp, text, is_caseless):
    tagging = nlp.get_pipe("fst_tagger").tagger.tag_sentences([text.split()])
    assert (tagging.case_contexts == CaseContext.WITHOUT_CASE).all() == is_caseless


def trained_on(*texts):
    pairs = [[token.rsplit("/", 1) for token in text.split()] for text in texts * 5]
    sentences = [Sentence.from_words(*map(list, zip(*each, strict=True))) for each in pairs]
    return reloaded(train_tagger(sentences, TrainingConfig(learner=None)))


def labels(tagger, text):
    return [tagger.tagset.labels[tag] for tag in tagger.tag_sentences([text.split()]).tags]


def test_a_caseless_word_has_the_tags_of_all_its_spellings():
    tagger = trained_on("We/P saw/V Bill/NAME", "Pay/V the/D bill/N", "A/D kız/N")
    assert labels(tagger, "we saw bill") == labels(tagger, "WE SAW BILL") == ["P", "V", "NAME"]
    assert labels(tagger, "PAY THE BILL") == labels(tagger, "PAY THE KIZ") == ["V", "D", "N"]


def test_small_letters_tell_where_sentences_have_no_capitals():
    tagger = trained_on("we/P saw/V Bill/NAME", "pay/V the/D bill/N")
    assert labels(tagger, "pay the bill") == ["V", "D", "N"]
    reader = tagger.read(tagger.batch_of(["pay", "the", "bill"])).input
    assert CaseContext.WITHOUT_CASE not in reader.case_contexts()


@pytest.mark.parametrize(
    "marks, expected",
    [("«»「」‹", "Q"), ("‐‑―–", "DASH"), ("，、؛", "COMMA"), ("。।！‼", "STOP"), ("（【{", "OPEN")],
)
def test_unknown_punctuation_is_tagged_as_its_kind(marks, expected):
    tagger = trained_on('We/P "/Q saw/V "/Q -/DASH it/P ,/COMMA (/OPEN Bill/N )/CLOSE ./STOP')
    assert {labels(tagger, f"We saw {mark} it")[2] for mark in marks} == {expected}


@pytest.mark.parametrize("emoji", ["😀", "🎉🎉", "❤️", "👍🏽", "🇫🇮", "1️⃣", "👩\u200d🚀"])
def test_an_emoji_is_a_symbol_and_changes_no_other_tag(nlp, emoji):
    words = ["The", "old", "man", "can", "read", "a", "book", "."]
    plain = annotations(run(nlp, " ".join(words)))
    for place in range(len(words) + 1):
        found = annotations(run(nlp, " ".join([*words[:place], emoji, *words[place:]])))
        assert found.pop(place)[1:] in [("SYM", emoji), ("PUNCT", emoji)]
        assert found == plain


def test_an_emoji_is_on_every_path_and_in_its_sentence(morphology_model):
    nlp = load_with(morphology_model, confidence=True, n_best=3, set_sentences=True)
    doc = nlp("🎉 The old 😀  man reads 🐶")
    assert doc[3]._.tag_confidence == 1 and len(doc[3]._.tag_alternatives) == 1
    ((start, end, paths),) = doc._.tag_n_best
    assert (start, end) == (0, len(doc)) and len(list(doc.sents)) == 1
    assert {path[3] for _, path in paths} == {doc[3]._.tag_alternatives[0][0]}
    assert tags_of(doc)[4] == "_SP" and all(len(path) == len(doc) for _, path in paths)
