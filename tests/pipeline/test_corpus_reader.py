import shutil
from dataclasses import replace

import pytest
import spacy
from spacy.tokens import Doc, DocBin
from spacy.training import Example
from support import ASSETS, ROOT, SAMPLE_TRAIN

from spacy_fstag.errors import FormatError, FstagError
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.pipeline import corpus
from spacy_fstag.pipeline.corpus import (
    DocMaker,
    doc_to_sentences,
    or_training_corpus,
    read_sentences,
    read_token_lists,
)
from spacy_fstag.pipeline.corpus_factory import create_corpus
from spacy_fstag.pipeline.examples import example_sentences
from spacy_fstag.text.sentence import Sentence

DEV = ASSETS / "sample" / "dev.conllu"


@pytest.fixture
def nlp():
    return spacy.blank("xx")


def reader(path, **settings):
    block = {"@readers": "spacy_fstag.Corpus.v1", "path": path and str(path), **settings}
    return spacy.registry.resolve({"corpus": block})["corpus"]


def annotations(sentences):
    return [replace(sentence, starts_paragraph=False) for sentence in sentences]


def test_references_carry_the_corpus_and_predicted_docs_do_not(nlp):
    examples = list(reader(DEV)(nlp))
    assert [len(list(example.reference.sents)) for example in examples] == [10, 10, 5]
    found = [sentence for example in examples for sentence in doc_to_sentences(example.reference)]
    assert annotations(found) == list(read_corpus(DEV))
    for example in examples:
        assert example.predicted.text == example.reference.text
        assert not any(map(example.predicted.has_annotation, ["TAG", "POS", "MORPH", "LEMMA"]))
        assert not example.predicted.has_annotation("SENT_START")


def test_an_untrained_senter_does_not_score_by_the_corpus_s_own_sentences(nlp):
    nlp.add_pipe("senter")
    nlp.initialize()
    assert nlp.evaluate(list(reader(DEV)(nlp)))["sents_f"] < 0.5


def test_without_gold_tokens_the_tokenizer_cuts_the_text(nlp, tmp_path):
    (tmp_path / "a.tsv").write_text("well-known\tJJ\n\nyes\tUH\n")
    [example] = reader(tmp_path, gold_tokens=False)(nlp)
    assert [token.text for token in example.predicted] == ["well", "-", "known", "yes"]
    assert not example.predicted.has_annotation("SENT_START")


def test_trees_typos_and_missing_values_reach_the_doc(nlp):
    first = Sentence(["ID", "X"], ["root", ""], ["X", ""], ["_", ""], ["det", ""], [True, False])
    first.heads, first.deps = [2, 0], ["nsubj", "root"]
    second = replace(first, heads=[0, 1], deps=["root", "obj"], typos={1: "Y"})
    doc = DocMaker(nlp.vocab)([first, second])
    assert [token.head.i for token in doc] == [1, 1, 2, 2]
    assert [token.dep_ for token in doc] == ["nsubj", "ROOT", "ROOT", "obj"]
    assert [token.has_morph() for token in doc] == [True, False] * 2
    expected = [replace(sentence, heads=[], deps=[]) for sentence in (first, second)]
    assert annotations(doc_to_sentences(doc)) == expected


def test_whitespace_tokens_are_dropped_and_pass_on_their_boundary(nlp):
    words, starts = [" ", "a", "\n", "b", "c", "\n"], [True, False, True, False, False, True]
    doc = Doc(nlp.vocab, words, [False] * 6, sent_starts=starts, morphs=[*"____", "Typo=Yes", "_"])
    assert [(s.words, s.spaces, s.typos) for s in doc_to_sentences(doc)] == [
        (["a"], [True], {}),
        (["b", "c"], [False, True], {1: ""}),
    ]
    assert doc_to_sentences(nlp("")) == doc_to_sentences(nlp("\n")) == []


def test_a_file_is_parsed_once_until_it_changes(nlp, tmp_path):
    path = shutil.copy(DEV, tmp_path)
    next(reader(path)(nlp))
    first, second = list(reader(path)(nlp)), list(reader(path)(nlp))
    assert len(first) == len(second) == 3
    assert first[0].reference is second[0].reference
    assert first[0].predicted is not second[0].predicted
    shutil.copy(DEV.with_name("train.conllu"), path)
    assert len(list(reader(path)(nlp))) == 15
    assert len(list(reader(path, limit=4)(nlp))) == 4
    assert len(list(reader(path, sentences_per_doc=1)(nlp))) == 150


def test_large_corpora_and_memory_zones_are_not_cached(nlp, monkeypatch):
    with nlp.memory_zone():
        list(reader(DEV)(nlp))
    monkeypatch.setattr(corpus, "MAX_CACHED_TOKENS", 100)
    first, second = list(reader(DEV)(nlp)), list(reader(DEV)(nlp))
    assert first[0].reference is not second[0].reference
    assert second[0].reference[1].tag_ == "NN"


def test_spacy_files(nlp, tmp_path):
    path = tmp_path / "dev.spacy"
    DocBin(docs=[nlp(""), *(example.reference for example in reader(DEV)(nlp))]).to_disk(path)
    assert annotations(read_sentences(tmp_path)) == list(read_corpus(DEV))
    assert len(list(reader(path)(spacy.blank("xx")))) == 3
    with pytest.raises(FormatError, match="dev.spacy: a .spacy file"):
        list(read_corpus(path))
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(FormatError, match="dev.spacy: not a .spacy file, or damaged"):
        list(read_sentences(path))


def test_untagged_text(nlp, tmp_path):
    (tmp_path / "a.txt").write_text("Yes, it  is.\n\n# Good night\n\tIndented, too\n")
    (tmp_path / "b.tsv").write_text("well-known\tJJ\nfact\tNN\n")
    (tmp_path / "c.txt").write_text("Title\tA text with its title, in a table.\n")
    assert list(read_token_lists(tmp_path, nlp)) == [
        ["Yes", ",", "it", "is", "."],
        ["#", "Good", "night"],
        ["Indented", ",", "too"],
        ["well-known", "fact"],
        ["Title", "A", "text", "with", "its", "title", ",", "in", "a", "table", "."],
    ]


def test_an_address_or_a_number_in_groups_stays_one_word_of_untagged_text(nlp, tmp_path):
    (tmp_path / "a.txt").write_text("See /home/ann/x-y or pay 4111 1111 1111 1111 by 1999, then.")
    assert list(read_token_lists(tmp_path, nlp)) == [
        ["See", "/home/ann/x-y", "or", "pay", "4111 1111 1111 1111", "by", "1999", ",", "then", "."]
    ]


def test_wrong_settings_and_empty_corpora(nlp, tmp_path):
    (tmp_path / "empty.conllu").touch()
    for work, message in [
        (lambda: reader(None)(nlp), "--paths.train"),
        (lambda: reader(tmp_path)(nlp), "the corpus is empty"),
        (lambda: read_sentences(tmp_path), "the corpus is empty"),
        (lambda: read_token_lists(tmp_path, nlp), "the corpus is empty"),
        (lambda: reader(DEV, sentences_per_doc=0), "at least 1"),
        (lambda: reader(DEV, limit=-1), "limit must be"),
    ]:
        with pytest.raises(FstagError, match=message):
            list(work())


def test_the_reader_takes_an_encoding(tmp_path):
    (path := tmp_path / "train.tsv").write_bytes("café\tNN\n".encode("latin-1"))
    nlp = spacy.blank("en")
    [example] = create_corpus(path, encoding="latin-1")(nlp)
    assert example.reference[0].text == "café"
    with pytest.raises(FormatError, match="line 1: byte 0xE9 .* `encoding`"):
        list(create_corpus(path)(nlp))


def test_the_config_s_corpus_stands_in_only_for_spacy_s_dummy_example():
    config = spacy.util.load_config(ROOT / "configs" / "tagger.cfg")
    nlp = spacy.util.load_model_from_config(config, auto_fill=True)
    dummy = Example.from_dict(nlp.make_doc("x y z"), {})
    tagged = Example.from_dict(nlp.make_doc("x y z"), {"tags": ["A", "B", "C"]})
    assert list(or_training_corpus(lambda: [dummy], nlp)()) == [dummy]
    nlp.config["paths"]["train"] = str(SAMPLE_TRAIN)
    assert list(or_training_corpus(lambda: [tagged], nlp)()) == [tagged]
    found = sum(len(example) for example in or_training_corpus(lambda: [dummy], nlp)())
    assert found == sum(len(sentence.words) for sentence in read_sentences(SAMPLE_TRAIN))


def test_examples_keep_the_paragraphs_of_the_corpus(tmp_path):
    rows = [f"{'# newpar' * (n in (0, 3, 12))}\n1\tGo\tgo\tVERB" + "\t_" * 6 for n in range(25)]
    (tmp_path / "a.conllu").write_text("\n\n".join(map(str.strip, rows)) + "\n\n")
    nlp = spacy.blank("en")
    sentences = example_sentences(lambda: create_corpus(tmp_path / "a.conllu")(nlp), nlp)
    assert [n for n, each in enumerate(sentences) if each.starts_paragraph] == [0, 3, 12]
