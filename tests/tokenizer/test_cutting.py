import itertools
import unicodedata

import pytest
import spacy
from support import SAMPLE_TRAIN, treebank_file
from treebanks import (
    SYLLABLES,
    french,
    score_pipeline,
    tokenizer_of,
    unspaced,
    words_of,
    write_treebank,
)

from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.tokenizer.multiword import Rewrite
from spacy_fstag.tokenizer.training.multiword import align


@pytest.fixture(scope="module")
def english():
    return tokenizer_of(SAMPLE_TRAIN)


@pytest.fixture(scope="module")
def nlp(french_model):
    return spacy.load(french_model)


@pytest.fixture(scope="module")
def thai(tmp_path_factory):
    return tokenizer_of(write_treebank(tmp_path_factory.mktemp("th") / "a.conllu", unspaced(300)))


def test_tokens_and_sentences_are_the_treebanks(english):
    doc = english("She doesn't swim. Does he?")
    assert [words_of(sentence) for sentence in doc.sents] == [
        ["She", "does", "n't", "swim", "."],
        ["Does", "he", "?"],
    ]


def test_new_text_of_a_made_up_treebank_is_cut_right(nlp, tmp_path):
    corpus = list(read_corpus(write_treebank(tmp_path / "a.conllu", french(200, seed=1))))
    scores = score_pipeline(nlp, corpus)
    assert min(scores[name] for name in ("Tokens", "Sentences", "Words", "UPOS")) > 0.99


@pytest.mark.parametrize("has_exception", [False, True])
def test_only_a_mark_that_is_always_cut_off_skips_the_search(has_exception, tmp_path):
    words = ["".join(each) for each in itertools.product(SYLLABLES, repeat=2)]
    corpus = [["Le/DET", f"{word}/NOUN", "~-/PUNCT", "~lac/NOUN"] for word in words]
    corpus += [["Le/DET", "zut-lac/INTJ", "dort/VERB"]] * 20 * has_exception
    nlp = tokenizer_of(write_treebank(tmp_path / "a.conllu", corpus))
    assert bool(len(nlp.tokenizer._model.sure_cuts)) == (not has_exception)
    expected = ["zut-lac"] if has_exception else ["zut", "-", "lac"]
    assert words_of(nlp("Le zut-lac dort"))[1:-1] == expected
    assert words_of(nlp("Le bacodi-lac dort")) == ["Le", "bacodi", "-", "lac", "dort"]


def test_words_are_found_without_spaces(thai, tmp_path):
    corpus = list(read_corpus(write_treebank(tmp_path / "a.conllu", unspaced(50, seed=1))))
    assert score_pipeline(thai, corpus)["Words"] > 0.98


@pytest.mark.parametrize(
    "whole",
    [
        "https://example.org/a_(b)?c=1,2&d=e-f",
        "www.example.com/path",
        "example.fi/a.b",
        "first.last+tag@mail.example.co.uk",
        "@some_one-2",
        "first\xad.last@exam\u200bple.org",
        "/usr/share/my-docs/",
        "~/.config/app.toml",
        "C:\\Users\\things",
        "src/utils/files.py",
        "14,250,000.50",
        "١٢٣٤",
        "👨‍👩‍👧‍👦",
        "👍🏽",
        "🇫🇮",
        "1️⃣",
        "❤️",
    ],
)
@pytest.mark.parametrize("around", ["see {} now", "see ({}).", "«{}», he said"])
def test_what_the_treebank_lacks_stays_whole(english, nlp, thai, whole, around):
    for each in english, nlp, thai:
        assert whole in words_of(each(around.format(whole)))


def test_an_address_ends_where_an_unspaced_script_goes_on(thai):
    assert "https://example.org/a" in words_of(thai("กขhttps://example.org/aคง"))


def test_two_flags_are_not_mixed_up(english):
    assert words_of(english("go🇫🇮🇸🇪")) == ["go", "🇫🇮", "🇸🇪"]


def test_emoji_do_not_end_a_sentence(english):
    assert len(list(english("The dog 😀😀 sees 👍 the cat.").sents)) == 1


def test_a_treebank_that_splits_numbers_is_followed(tmp_path):
    sentences = [["Je/X", f"{n}/NUM", "~,/PUNCT", f"~{n + 7}/NUM", "~./PUNCT"] for n in range(40)]
    nlp = tokenizer_of(write_treebank(tmp_path / "a.conllu", sentences))
    assert words_of(nlp("Je 312,55.")) == ["Je", "312", ",", "55", "."]


@pytest.mark.parametrize("text", ["Le chat voit 12 500 livres. M. Bari dort!", "Pataezle vite."])
def test_capitals_are_cut_like_other_text(nlp, text):
    doc, loud = nlp(text), nlp(text.upper())
    assert words_of(loud) == [word.upper() for word in words_of(doc)]
    assert len(list(loud.sents)) == len(list(doc.sents))


def test_decomposed_letters_and_curly_quotes_are_cut_like_plain_ones(english, nlp):
    assert words_of(english("She doesn’t.")) == ["She", "does", "n’t", "."]
    doc = nlp(unicodedata.normalize("NFD", "Au marché, il dort."))
    assert [unicodedata.normalize("NFC", word) for word in words_of(doc)][1:3] == ["marché", ","]


def test_a_blank_line_ends_a_sentence_and_a_wrapped_line_does_not(english):
    for line_end in "\n", "\r\n", "\r":
        doc = english("A title\n\nThe dog\nsleeps.".replace("\n", line_end))
        assert [sentence.text.split() for sentence in doc.sents] == [
            ["A", "title"],
            ["The", "dog", "sleeps."],
        ]


@pytest.mark.parametrize("space", [" ", "\n", "  ", "\u00a0"])
def test_a_word_with_a_space_is_one_token_however_it_is_spaced(nlp, space):
    token = nlp(f"Le chat voit 12{space}500 livres.")[3]
    assert (token.text, token.pos_, token.lemma_) == (f"12{space}500", "NUM", "12 500")


def test_a_corpus_that_spaces_its_punctuation_out_still_cuts_it_off(tmp_path):
    sentences = [[token.removeprefix("~") for token in tokens] for tokens in french(200)]
    nlp = tokenizer_of(write_treebank(tmp_path / "a.conllu", sentences))
    assert words_of(nlp("Au lac, il dort.")) == ["Au", "lac", ",", "il", "dort", "."]


@pytest.mark.parametrize(
    ("text", "words", "expected"),
    [
        ("au", "à le", [("au", Rewrite(False, "au", "à\tle"))]),
        ("dámelo", "da me lo", [("dá", Rewrite(False, "á", "a")), ("me", None), ("lo", None)]),
        ("tàmbalee", "tàmbali a", [("tàmbalee", Rewrite(False, "ee", "i\ta"))]),
        ("llktab", "l alktab", [("l", None), ("lktab", Rewrite(True, "l", "al"))]),
    ],
)
def test_a_token_is_aligned_with_its_words(text, words, expected):
    segments = align(text, tuple(words.split()))
    assert [(segment.text, segment.rewrite) for segment in segments] == expected


@pytest.mark.parametrize(
    ("name", "least"),
    [("th", 0.89), ("ud-2.5/Vietnamese-VTB", 0.9), ("ud-2.5/Coptic-Scriptorium", 0.93)],
)
def test_real_treebanks(name, least):
    nlp = tokenizer_of(treebank_file(f"{name}/train.conllu.gz"))
    dev = list(read_corpus(treebank_file(f"{name}/dev.conllu.gz")))
    assert score_pipeline(nlp, dev)["Words"] > least
    assert len(nlp.tokenizer.to_bytes()) < 3_000_000
