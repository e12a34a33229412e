import unicodedata

import numpy as np
import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st

from spacy_fstag.pipeline.streaming import tokenizer as word_cutter
from spacy_fstag.pipeline.streaming.tokenizer import StreamTokenizer
from spacy_fstag.text.batch import RowFlag, TokenBatch
from spacy_fstag.text.workspace import Workspace

PIECES = [*" \n.,(\"'’-:)é1a", "isn't", "U.S.", "http://a.org/b", "  ", "root", ":-)", "km"]


@pytest.fixture(scope="module")
def nlp():
    return spacy.blank("en")


def cutter(nlp, tokenizer):
    def cut(texts):
        tokenizer.add_texts(nlp, batch := TokenBatch(Workspace()), texts, True)
        spaces = batch.has(RowFlag.BEFORE_SPACE).tolist()
        return batch.words(), spaces, np.diff(batch.text_starts).tolist()

    return cut


@pytest.fixture(scope="module")
def cut(nlp):
    return cutter(nlp, StreamTokenizer())


@given(st.lists(st.lists(st.sampled_from(PIECES)).map("".join), min_size=1, max_size=3))
def test_words_are_those_of_the_pipeline(nlp, cut, texts):
    docs = list(map(nlp.tokenizer, texts))
    tokens = [token for doc in docs for token in doc]
    expected = [t.text for t in tokens], [bool(t.whitespace_) for t in tokens], list(map(len, docs))
    assert cut(texts)[:3] == expected


def test_decomposed_text_is_cut_like_composed_text_and_stays_as_written(cut):
    text = "A café.  Naïve-Åland, 한글."
    words, spaces, *_ = cut([text])
    assert words[1:3] == ["café", "."]
    expected = [unicodedata.normalize("NFD", word) for word in words]
    assert cut([unicodedata.normalize("NFD", text)])[:2] == (expected, spaces)


@pytest.mark.parametrize("run", ["(" * 100_000, "a" + "\u0301\u0316" * 50_000], ids=["(", "marks"])
def test_a_long_run_is_one_token(cut, run):
    assert cut([f"See {run} now"])[0] == ["See", run, "now"]


@pytest.mark.parametrize("language", ["en", "zh"])
def test_new_words_do_not_pile_up(monkeypatch, language):
    monkeypatch.setattr(word_cutter, "_MAX_WORDS", 250)
    nlp = spacy.blank(language)
    before = len(nlp.vocab.strings)
    cut = cutter(nlp, tokenizer := StreamTokenizer())
    for start in range(0x4E00, 0x4E00 + 800, 100):
        words = list(map(chr, range(start, start + 100)))
        assert [word for word in cut([" ".join(words)])[0] if word != " "] == words
    assert chr(0x4E00) not in tokenizer._copy.vocab.strings
    assert len(nlp.vocab.strings) == before
