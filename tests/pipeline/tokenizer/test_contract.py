"""What spaCy and its users expect of a tokenizer."""

import pickle
import re
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.attrs import NORM, ORTH
from spacy.matcher import Matcher
from support import ROOT, SAMPLE_DEV, SAMPLE_TRAIN, run_spacy, train_on_sample
from treebanks import blank, tokenizer_of, words_of

from spacy_fstag.errors import FormatError, FstagError
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.pipeline.corpus_factory import create_corpus
from spacy_fstag.text import workspace

TEXT = "She doesn't swim.  The old man reads\ntwo books."


@pytest.fixture
def nlp(pipeline_model):
    return spacy.load(pipeline_model)


def summary(doc):
    return [(t.text, t.whitespace_, t.is_sent_start, t.tag_, t.lemma_) for t in doc]


def test_an_untrained_tokenizer_cuts_by_spacys_rules():
    doc = blank("en")(TEXT)
    assert words_of(doc) == words_of(spacy.blank("en")(TEXT))
    assert not doc.has_annotation("SENT_START")


def test_it_survives_saving_and_pickling(nlp, tmp_path):
    nlp.tokenizer.add_special_case("two books", [{ORTH: "two books"}])
    nlp.to_disk(tmp_path)
    from_bytes = spacy.util.load_model_from_config(nlp.config).from_bytes(nlp.to_bytes())
    for copy in spacy.load(tmp_path), from_bytes, pickle.loads(pickle.dumps(nlp)):
        assert summary(copy(TEXT)) == summary(nlp(TEXT))
        assert copy.tokenizer.rules == {"two books": [{"ORTH": "two books"}]}


def test_the_same_seed_gives_the_same_bytes():
    first, second = (tokenizer_of(SAMPLE_TRAIN).tokenizer.to_bytes() for _ in range(2))
    assert first == second


@pytest.mark.parametrize(
    "damage", [lambda x: x[:-9], lambda x: x[:999] + b"?!" + x[1001:], bytes.hex]
)
def test_a_damaged_file_is_named(nlp, tmp_path, damage):
    nlp.to_disk(tmp_path)
    damaged = damage((tmp_path / "tokenizer").read_bytes())
    (tmp_path / "tokenizer").write_bytes(
        damaged if isinstance(damaged, bytes) else damaged.encode()
    )
    with pytest.raises(FormatError, match="tokenizer: (damaged|truncated|not a spacy-fstag)"):
        spacy.load(tmp_path)


def test_workers_and_threads_give_the_same_docs(nlp):
    texts = [f"{TEXT} It is x{number}." for number in range(200)]
    with ThreadPoolExecutor(4) as pool:
        threaded = list(map(summary, pool.map(nlp, texts)))
    assert threaded == list(map(summary, nlp.pipe(texts)))
    assert threaded == list(map(summary, nlp.pipe(texts, n_process=2)))


def test_nothing_cached_outlives_a_memory_zone(nlp):
    expected, size = summary(nlp(TEXT)), len(nlp.vocab.strings)
    for _ in range(2):
        with nlp.memory_zone():
            assert words_of(nlp("Zorblat quuxes."))[0] == "Zorblat"
            assert summary(nlp(TEXT)) == expected
        assert "Zorblat" not in nlp.vocab.strings
    assert size == len(nlp.vocab.strings)
    assert nlp("Zorblat quuxes.").text == "Zorblat quuxes."


def test_the_cache_of_new_words_is_bounded(nlp, monkeypatch):
    monkeypatch.setattr(workspace, "MAX_MEMORY", 30_000)
    expected = summary(nlp(TEXT))
    for number in range(1000):
        nlp.tokenizer(f"word{number}")
        assert len(nlp.tokenizer.workspaces.current().forms.texts) < 200
    assert summary(nlp(TEXT)) == expected


def test_the_matcher_works_on_lexical_attributes(nlp):
    matcher = Matcher(nlp.vocab)
    matcher.add("it", [[{"LOWER": "the", "IS_STOP": True}], [{"LIKE_NUM": True}]])
    assert [span.text for span in matcher(nlp(TEXT), as_spans=True)] == ["The", "two"]


LEXICAL = ["flags", "lang_", "rank", "orth_", "lower_", "norm_", "shape_", "prefix_", "suffix_"]
PAIRS = [(spacy.blank(lang).vocab, blank(lang)) for lang in ("xx", "en", "ru")]
ODD_WORDS = [
    "http://",
    "www.a.b",
    "a@b.c",
    "1/2",
    "Eleven",
    "tenth",
    "21st",
    "’s",
    "-1,0",
    "''",
    "€",
    "Ǆ",
    "aaaaaaA",
    "x" * 100,
    "²",
]


@given(st.lists(st.text(min_size=1) | st.text("aA1.:/@(“$", min_size=1)))
def test_lexical_attributes_keep_spacys_values(words):
    for theirs, nlp in PAIRS:
        for token in nlp(" ".join(words + ODD_WORDS)):
            expected = [getattr(theirs[token.text], name) for name in LEXICAL]
            assert [getattr(token.lex, name) for name in LEXICAL] == expected


def test_new_lexemes_follow_the_vocabularys_getters_and_keep_what_was_set(nlp):
    nlp("before")
    flag = nlp.vocab.add_flag(lambda text: text.startswith("z"))
    nlp.vocab["kept"].is_stop = True
    nlp.vocab.set_vector("zorb", np.ones(3, "f"))
    doc = nlp("zarb kept zorb")
    assert [token.check_flag(flag) for token in doc] == [True, False, True]
    assert doc[1].is_stop and doc[2].has_vector and not doc[0].has_vector
    nlp.vocab.from_bytes(nlp.vocab.to_bytes())
    nlp.vocab["zarb"].is_stop = True
    assert nlp("zarb")[0].is_stop


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("gimme it", "gim|me|it"),
        ("(gimme).", "(|gim|me|)|."),
        ("gimmes agimme", "gimmes|agimme"),
        ("see https://a.org/gimme", "see|https://a.org/gimme"),
        ("I like C++, and C++11.", "I|like|C++|,|and|C++11|."),
        ("in New York.", "in|New York|."),
        ("nice:-) yes", "nice|:-)|yes"),
    ],
)
def test_special_cases(nlp, text, expected):
    nlp(text)
    nlp.tokenizer.add_special_case("gimme", [{ORTH: "gim", NORM: "give"}, {"orth": "me"}])
    for whole in "C++", "C++11", "New York", ":-)":
        nlp.tokenizer.add_special_case(whole, [{"ORTH": whole}])
    assert "|".join(words_of(nlp(text))) == expected
    assert [token.norm_ for token in nlp("so gimme")] == ["so", "give", "me"]


@pytest.mark.parametrize(
    ("string", "tokens"),
    [
        ("ab", [{ORTH: "a"}]),
        ("ab", [{ORTH: "ab", "POS": "X"}]),
        ("ab", ["ab"]),
        ("a b", [{ORTH: "a "}, {ORTH: "b"}]),
        ("", []),
        ("a" * 201, [{ORTH: "a" * 201}]),
    ],
)
def test_a_wrong_special_case_is_refused(nlp, string, tokens):
    with pytest.raises(FstagError):
        nlp.tokenizer.add_special_case(string, tokens)
    assert nlp.tokenizer.rules == {}


def test_sentences_can_be_left_to_a_parser(pipeline_model):
    doc = spacy.load(pipeline_model, config={"nlp.tokenizer.sentences": False})(TEXT)
    assert doc.has_annotation("TAG") and not doc.has_annotation("SENT_START")


def test_initialize_without_examples_keeps_the_model(nlp):
    before = nlp.tokenizer.to_bytes()
    with pytest.raises(FstagError, match="select_pipes"):
        nlp.initialize()
    with nlp.select_pipes(disable="fst_tagger"):
        nlp.initialize()
    assert nlp.tokenizer.to_bytes() == before
    with pytest.raises(FstagError, match="needs text"):
        blank().initialize()


def test_a_tokenizer_that_is_copied_from_a_pipeline_is_not_trained_anew(nlp, pipeline_model):
    other = blank("en", sentences=True)
    copying = {"@callbacks": "spacy.copy_from_base_model.v1", "tokenizer": str(pipeline_model)}
    other.config["initialize"]["before_init"] = copying
    other.initialize(lambda: create_corpus(SAMPLE_DEV)(other))
    assert other.tokenizer.to_bytes() == nlp.tokenizer.to_bytes()


def test_the_settings_of_spacys_chinese_tokenizer_do_no_harm():
    nlp = tokenizer_of(SAMPLE_TRAIN, "zh")
    assert words_of(nlp("He swims.")) == ["He", "swims", "."]


def test_a_corpus_without_spacing_gets_a_message_and_spacys_tokenizer(tmp_path):
    rows = (zip(s.words, s.tags, strict=True) for s in read_corpus(SAMPLE_TRAIN))
    path = tmp_path / "train.tsv"
    path.write_text("\n".join("".join(f"{w}\t{t}\n" for w, t in row) for row in rows), "utf-8")
    with pytest.warns(UserWarning, match="records no spacing"):
        model = train_on_sample("pipeline", tmp_path, paths__train=path, paths__dev=path)
    doc = spacy.load(model)(text := "She can't (ever) swim. The well-known dog sleeps.")
    assert words_of(doc) == words_of(spacy.blank("en")(text))
    assert [sentence[0].text for sentence in doc.sents] == ["She", "The"]


def test_the_training_log_has_the_tokenizers_scores(tmp_path):
    paths = "--paths.train", SAMPLE_TRAIN, "--paths.dev", SAMPLE_DEV
    done = run_spacy("train", ROOT / "configs" / "pipeline.cfg", *paths)
    assert re.search("TOKEN_F +SENTS_F", done.stdout) and "Warning" not in done.stderr


@pytest.mark.parametrize("config", ["morphology", "speller"])
def test_training_warns_of_a_tokenizer_that_cuts_otherwise(config, french_corpus, tmp_path):
    text = re.sub(
        r"(?m)^(\d+\t[^\t]+\t[^\t]+\t)(\w+)\t_", r"\1\2\t\2", french_corpus.read_text("utf-8")
    )
    (tmp_path / "a.conllu").write_text(text, "utf-8")
    paths = {"paths__train": tmp_path / "a.conllu", "paths__dev": tmp_path / "a.conllu"}
    with pytest.warns(UserWarning, match=r"finds only \d+.\d% of the corpus's words.*pipeline.cfg"):
        train_on_sample(config, tmp_path, **paths)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*finds only")
        train_on_sample(config, tmp_path)


def test_untagged_text_that_is_missing_is_an_error(tmp_path):
    config = {"nlp": {"tokenizer": {"@tokenizers": "spacy_fstag.Tokenizer.v1"}}}
    nlp = spacy.blank("en", config=config)
    with pytest.raises(FstagError, match="absent.txt: no such file"):
        nlp.tokenizer.initialize(list, nlp=nlp, corpus=SAMPLE_TRAIN, text=tmp_path / "absent.txt")
