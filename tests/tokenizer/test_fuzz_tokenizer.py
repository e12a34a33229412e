"""Any string comes back whole, and an altered tokenizer file is refused or works."""

import copy
import os
import random

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from mutations import mutate
from treebanks import blank, tokenizer_of, unspaced, write_treebank

from spacy_fstag.errors import FormatError, FstagError
from spacy_fstag.formats.bundle import bundle_from_bytes, bundle_to_bytes
from spacy_fstag.text.batch import TokenBatch
from spacy_fstag.text.sentence import Multiword, Sentence
from spacy_fstag.text.workspace import Workspace
from spacy_fstag.tokenizer.scanner import TextScanner
from spacy_fstag.tokenizer.training.tokenizer import train_tokenizer

ROUNDS = 300 * int(os.environ.get("FSTAG_FUZZ", 1))
PARTS = [
    "au",
    "des",
    "Le chat",
    "baony",
    "ezle",
    "12",
    "500",
    ".",
    ",",
    "M.",
    "://",
    "a@b.fi",
    "x y",
]
PARTS += [" ", " ", "  ", "\n", "\r\n", "\n\n", "\t", "\u00a0", "\u0301", "\u200d", "\ufeff", "\0"]
PARTS += ["😀", "🇫", "\ufe0f", "İ", "ß", "ก", "ั", "中", "。", "www.", "(", ")"]
TEXTS = st.text() | st.lists(st.sampled_from(PARTS) | st.text(max_size=2), max_size=30).map("".join)


@pytest.fixture(scope="module")
def pipelines(french_model, tmp_path_factory):
    nlp = spacy.load(french_model)
    nlp.tokenizer.add_special_case("x y", [{"ORTH": "x y", "NORM": "z"}])
    path = write_treebank(tmp_path_factory.mktemp("th") / "a.conllu", unspaced(100))
    return nlp, tokenizer_of(path), blank("en")


def check(nlp, text):
    doc = nlp(text)
    assert doc.text == text
    assert all(token.text.isspace() or token.text == token.text.strip() for token in doc)
    return doc


@given(texts=st.lists(TEXTS, min_size=5, max_size=5))
def test_any_string_comes_back_whole(pipelines, texts):
    for nlp in pipelines:
        for text in texts:
            check(nlp, text)


@given(st.lists(st.sampled_from(["cat", " ", " ", "\n", "\t", "\u00a0"]), max_size=12))
def test_whitespace_is_cut_as_spacy_cuts_it(pipelines, parts):
    text = "".join(parts).replace("catcat", "cat cat").replace("catcat", "cat cat")
    ours, theirs = pipelines[0].tokenizer(text), PLAIN(text)
    assert [(t.text, t.whitespace_) for t in ours] == [(t.text, t.whitespace_) for t in theirs]


PLAIN = spacy.blank("xx")


@pytest.mark.parametrize("unit", ["a", "\u0301", "a.", "1 ", "กั", "@a:", "😀\u200d", " ", "www."])
def test_a_long_run_comes_back_whole(pipelines, unit):
    size = 1_000_000 if unit in ("a", "\u0301") else 30_000
    for nlp in pipelines[:2]:
        assert "".join(t.text_with_ws for t in nlp.tokenizer(unit * size)) == unit * size


def test_half_a_surrogate_pair_gets_a_message(pipelines):
    with pytest.raises(FstagError, match="surrogate"):
        pipelines[0]("a \ud83d b")
    check(pipelines[0], "a b")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_altered_files(pipelines):
    original = bundle_from_bytes("tokenizer", pipelines[0].tokenizer.to_bytes())
    nlp, rng, refused = blank(), random.Random(0), 0
    for _ in range(ROUNDS):
        bundle = copy.deepcopy(original)
        mutate(bundle, rng)
        try:
            nlp.tokenizer.from_bytes(bundle_to_bytes("tokenizer", bundle))
        except FormatError:
            refused += 1
            continue
        check(nlp, "Au lac, il voit 12 500 chats des jardins. Bataony x y vite! Patiezle.")
    assert 0 < refused < ROUNDS


WORDS = st.text("ab. \u0301İß😀\n", min_size=1, max_size=4).filter(str.strip)


@given(
    st.lists(st.lists(st.tuples(WORDS, st.booleans(), WORDS), min_size=1, max_size=5), max_size=25)
)
def test_any_corpus_trains(rows):
    sentences = []
    for row in rows:
        sentence = Sentence.from_words([word for word, _, _ in row])
        sentence.spaces = [space for _, space, _ in row]
        if len(row) > 2:
            sentence.multiwords = [Multiword(0, 2, row[0][2])]
        sentences.append(sentence)
    batch = TokenBatch(Workspace())
    scanner = TextScanner(train_tokenizer(sentences), lambda chunk: [chunk], batch.forms)
    text = " ".join(sentence.text for sentence in sentences)
    scanner.scan(batch, text, [], True)
    assert batch.spelt(0, len(batch)) == text


MARKS = [
    *"\"'«»“”()[].!?,:-—*•`´¹",
    "...",
    "1.",
    "2)",
    "a.",
    "Mr",
    "U.S",
    "n't",
    "'s",
    "200g",
    ":)",
]
MARKS += [
    "The",
    "dog",
    "Nora",
    "# ",
    " ",
    " ",
    " ",
    "\n",
    "-\n",
    "\xad\n",
    "\n\n",
    "cant",
    "\u0301",
]


@settings(max_examples=ROUNDS)
@given(st.lists(st.sampled_from(MARKS), max_size=25).map("".join))
def test_any_layout_is_cut_alike_by_a_new_tokenizer(english_tokenizer, pipelines, text):
    for nlp in english_tokenizer, pipelines[0]:
        tokens = [(token.text, token.norm_, token.is_sent_start) for token in check(nlp, text)]
        batch = TokenBatch(Workspace())
        nlp.tokenizer.scan(batch, [text])
        assert batch.forms.strings(batch.rows["token"][batch.token_rows()]) == [
            x[0] for x in tokens
        ]
        assert [x for _, x in nlp.tokenizer.explain(text)] == [x for x, _, _ in tokens if x.strip()]
