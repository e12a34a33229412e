"""Confidence, n-best, constraints, terms, vectors and analyser functions on a pipeline."""

import numpy as np
import pytest
import spacy
from pipelines import examples_of, load_with, tags_of, trained
from spacy.tokens import Doc, DocBin
from support import SAMPLE_DEV

from spacy_fstag.errors import FormatError, FstagError

TEXT = " The blick zorps  well. She reads it."


def test_confidence_leaves_the_tags_alone_and_nothing_behind_when_off(tagger_model):
    plain, sure = spacy.load(tagger_model)(TEXT), load_with(tagger_model, confidence=True)(TEXT)
    assert tags_of(plain) == tags_of(sure)
    assert plain.user_data == {} and plain[1]._.tag_confidence is None
    for token in sure:
        alternatives = dict(token._.tag_alternatives)
        assert token._.tag_confidence == pytest.approx(alternatives[token.tag_])
        assert list(alternatives.values()) == sorted(alternatives.values(), reverse=True)
        assert 0.8 < sum(alternatives.values()) <= 1.0001
    assert sure[2]._.tag_confidence < sure[1]._.tag_confidence


def test_wrong_tags_get_less_confidence(tagger_model):
    nlp = load_with(tagger_model, confidence=True)
    found = {True: [], False: []}
    for example in examples_of(nlp, SAMPLE_DEV):
        for token, gold in zip(nlp(example.predicted), example.reference, strict=True):
            found[token.tag_ == gold.tag_].append(token._.tag_confidence)
    assert np.mean(found[False]) < np.mean(found[True]) - 0.1


def test_n_best_by_sentence(tagger_model):
    nlp = load_with(tagger_model, n_best=3)
    empty, doc = nlp.pipe(["", TEXT])
    assert empty._.tag_n_best == []
    assert [(start, end) for start, end, _ in doc._.tag_n_best] == [(1, 7), (7, 11)]
    start, end, paths = doc._.tag_n_best[0]
    probabilities, taggings = zip(*paths, strict=True)
    assert taggings[0] == tags_of(doc[start:end]) and len(set(map(tuple, taggings))) == 3
    assert list(probabilities) == sorted(probabilities, reverse=True) and sum(probabilities) <= 1


def test_the_extensions_survive_a_doc_bin(tagger_model):
    doc = load_with(tagger_model, confidence=True, n_best=2, extension_prefix="own")(TEXT)
    data = DocBin(docs=[doc], store_user_data=True).to_bytes()
    (copy,) = DocBin(store_user_data=True).from_bytes(data).get_docs(spacy.blank("en").vocab)
    assert [token._.own_confidence for token in copy] == [token._.own_confidence for token in doc]
    assert dict(copy[2]._.own_alternatives) == dict(doc[2]._.own_alternatives)
    assert list(copy._.own_n_best[0][2][1][1]) == doc._.own_n_best[0][2][1][1]


def test_an_older_tag_gets_its_own_confidence(tagger_model):
    nlp = load_with(tagger_model, confidence=True)
    assert nlp(Doc(nlp.vocab, ["The", "dog"], tags=["VBZ", ""]))[0]._.tag_confidence < 0.01


def test_a_kept_tag_improves_its_neighbour(tmp_path):
    corpus = tmp_path / "train.tsv"
    corpus.write_text("x\tA\ny\tB\n\nx\tA\ny\tB\n\nx\tC\ny\tD\n\n" * 50)

    def tag(nlp, first):
        return tags_of(nlp(Doc(nlp.vocab, words=["x", " ", "y"], tags=[first, "", ""])))[::2]

    free, keeping = trained(path=corpus), trained(path=corpus, keep_tags=True)
    assert tag(free, "C") == ["C", "B"]
    assert [tag(keeping, first) for first in ("", "C", "alien")] == [
        ["A", "B"],
        ["C", "D"],
        ["alien", "B"],
    ]


def test_a_kept_column_constrains_the_others(morphology_model):
    nlp = load_with(morphology_model, keep_tags=True)
    doc = nlp(Doc(nlp.vocab, words=["The", "blick", "the"], pos=["", "VERB", "NOUN"]))
    assert [token.tag_[:2] for token in doc] == ["DT", "VB", "NN"]


def test_terms_are_added_without_retraining_and_are_saved(tagger_model, tmp_path):
    nlp = spacy.load(tagger_model)
    nlp.get_pipe("fst_tagger").add_terms({"blick": "RB", "dog": ["VB", "JJ"], "l’x": "CD"})
    nlp.to_disk(tmp_path)
    doc = spacy.load(tmp_path)(Doc(nlp.vocab, ["The", "blick", "dog", "l'x"]))
    assert tags_of(doc) in (["DT", "RB", tag, "CD"] for tag in ("VB", "JJ"))


@pytest.mark.parametrize(
    "content", ["blick\tRB\n", "\ufeffWord;Tag\r\n\r\nblick;RB", "My terms\ntag,word\nRB,blick\n"]
)
def test_terms_from_a_file_as_people_save_it(tagger_model, tmp_path, content):
    nlp = spacy.load(tagger_model)
    (tmp_path / "terms.csv").write_bytes(content.encode())
    nlp.get_pipe("fst_tagger").add_terms(tmp_path / "terms.csv")
    assert nlp("The blick")[1].tag_ == "RB"


@pytest.mark.parametrize("tags", ["RB\tJJ", "RB JJ"])
def test_a_term_has_its_tags_in_one_cell_or_several(tagger_model, tmp_path, tags):
    nlp = load_with(tagger_model, confidence=True)
    (tmp_path / "terms.tsv").write_text(f"blick\t{tags}\n")
    nlp.get_pipe("fst_tagger").add_terms(tmp_path / "terms.tsv")
    assert set(dict(nlp("The blick")[1]._.tag_alternatives)) == {"RB", "JJ"}


def test_a_wrong_term_changes_nothing(tagger_model, tmp_path):
    component = spacy.load(tagger_model).get_pipe("fst_tagger")
    before = component.to_bytes()
    (tmp_path / "terms.tsv").write_text("blick\tRB\nzorp\tADVERB\n")
    with pytest.raises(FormatError, match="terms.tsv, line 2: the model has no tag 'ADVERB'"):
        component.add_terms(tmp_path / "terms.tsv")
    with pytest.raises(FstagError, match="expected a word and its tags"):
        component.add_terms({"blick": []})
    assert component.to_bytes() == before


def test_the_pipelines_vectors_guide_the_guesser(tmp_path):
    random = np.random.RandomState(0)
    words = ["".join(random.choice(list("abcdefgh"), 7)) for _ in range(600)]
    (tmp_path / "train.tsv").write_text(
        "".join(f"{w}\t{'NV'[i % 2]}\n.\t.\n\n" for i, w in enumerate(words[:500]))
    )
    nlp = spacy.blank("en")
    for i, word in enumerate(words):
        nlp.vocab.set_vector(word, (random.normal(size=8) * 0.1 + (-1) ** i).astype("f"))
    nlp.add_pipe("fst_tagger")
    nlp.initialize(lambda: examples_of(nlp, tmp_path / "train.tsv"))
    right = [nlp(word)[0].tag_ == "NV"[i % 2] for i, word in enumerate(words[500:])]
    assert np.mean(right) > 0.9


@spacy.registry.misc("tests.FragileAnalyser.v1")
def make_fragile_analyser():
    return lambda word: [(word, "long" if len(word) > 1 / (word != "boom") else "short")]


def test_an_analyser_function_is_named_in_the_config(tmp_path):
    trained(1, analyser={"@misc": "tests.FragileAnalyser.v1"}).to_disk(tmp_path)
    nlp = spacy.load(tmp_path)
    with pytest.raises(FstagError, match="failed on the word 'boom'"):
        nlp("The boom")
    assert nlp("The blick")[0].tag_ == "DT"
    with pytest.raises(FormatError, match="trained with an analyser function"):
        load_with(tmp_path, analyser=None)


def test_set_sentences_writes_the_boundaries_that_a_doc_lacks(tagger_model):
    nlp = load_with(tagger_model, set_sentences=True)
    texts = ["\nThe dog sleeps. She reads a book.\nHe swims.", "", " ", "He swims."]
    assert [[sentence.text.strip() for sentence in doc.sents] for doc in nlp.pipe(texts)] == [
        ["The dog sleeps.", "She reads a book.", "He swims."],
        [],
        [""],
        ["He swims."],
    ]
    doc = nlp.make_doc("The dog sleeps. She reads.")
    doc[2].is_sent_start, doc[4].is_sent_start = True, False
    assert [sentence.text for sentence in nlp(doc).sents] == ["The dog", "sleeps. She reads."]
