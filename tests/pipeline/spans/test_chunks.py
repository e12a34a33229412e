"""Noun chunks on Docs, and chunks of other kinds."""

import copy
import json
import pickle
import re

import pytest
import spacy
from commands import invoke_fstag
from spacy.tokens import Doc, DocBin
from span_support import CHUNKS, TEXT, chunks_of
from support import NEWS, NEWS_TRAIN, train_on_sample

from spacy_fstag import FstagError, build_pipeline
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.spans.noun_chunks import spans_of


@pytest.fixture
def nlp(spans_model):
    return spacy.load(spans_model)


def test_chunks_need_no_parse_and_fake_none(nlp):
    doc = nlp(TEXT)
    assert chunks_of(doc) == CHUNKS and {chunk.label_ for chunk in doc.noun_chunks} == {"NP"}
    assert [chunks_of(each) for each in doc.sents] == [CHUNKS[:3], CHUNKS[3:]]
    assert not doc.has_annotation("DEP")


def test_the_root_of_a_chunk_is_its_noun(nlp):
    chunks = list(nlp("They saw the new city garden.").noun_chunks)
    assert [chunk.root.text for chunk in chunks] == ["They", "garden"]


@pytest.mark.filterwarnings("error")
def test_they_survive_every_way_to_copy_a_doc(nlp):
    doc = nlp(TEXT)
    [stored] = DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(nlp.vocab)
    copies = stored, doc.copy(), Doc(nlp.vocab).from_bytes(doc.to_bytes()), copy.deepcopy(doc)
    for each in *copies, pickle.loads(pickle.dumps(doc)):
        assert chunks_of(each) == CHUNKS


def test_joined_docs_say_that_they_have_lost_them(nlp):
    joined = Doc.from_docs([nlp(TEXT), nlp(TEXT)])
    with pytest.raises(FstagError, match="from_docs"):
        chunks_of(joined)
    assert chunks_of(nlp(joined)) == CHUNKS * 2


def test_they_follow_retokenizing(nlp):
    doc = nlp(TEXT)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[1:4])
        retokenizer.merge(doc[12:15])
    with doc.retokenize() as retokenizer:
        retokenizer.split(doc[5], ["Ca", "pe"], [(doc[5], 0)] * 2)
    [doc] = DocBin(docs=[doc]).get_docs(nlp.vocab)
    assert chunks_of(doc) == ["Anna Berg met the old mayor", "Cape Town", "They", "for Helix Bank"]


@pytest.mark.filterwarnings("error")
def test_merge_noun_chunks(nlp, tmp_path):
    nlp.add_pipe("merge_noun_chunks")
    nlp.to_disk(tmp_path)
    [doc] = spacy.load(tmp_path).pipe([TEXT], n_process=2)
    assert [token.text for token in doc if token.pos_ in ("NOUN", "PROPN", "PRON")] == CHUNKS
    assert chunks_of(doc) == CHUNKS and len(list(doc.sents)) == 2


def test_a_parsers_chunks_stay(nlp):
    doc = nlp("Anna Berg met the mayor")
    for token, head, label in zip(
        doc, [2] * 5, ["dep", "nsubj", "ROOT", "dep", "dobj"], strict=True
    ):
        token.head, token.dep_ = doc[head], label
    assert chunks_of(doc) == chunks_of(nlp(doc)) == ["Berg", "mayor"]


def test_a_doc_that_was_not_labelled_fails_as_in_spacy(nlp):
    with pytest.raises(ValueError, match="E029"):
        chunks_of(nlp.make_doc(TEXT))


def test_a_language_that_spacy_has_no_chunks_for(tmp_path):
    nlp = build_pipeline(NEWS, tmp_path / "model", lang="xx")
    assert chunks_of(nlp(TEXT)) == CHUNKS and not nlp(TEXT).has_annotation("ENT_IOB")
    with pytest.raises(NotImplementedError):
        chunks_of(nlp.make_doc(TEXT))


def test_a_treebank_in_which_only_some_sentences_have_trees(tmp_path):
    sentences = NEWS_TRAIN.read_text().split("\n\n")
    sentences[::2] = [re.sub(r"\t\d+\t\S+\t_\t", "\t_\t_\t_\t", each) for each in sentences[::2]]
    (corpus := tmp_path / "train.conllu").write_text("\n\n".join(sentences))
    assert sum(bool(each.heads) for each in read_corpus(corpus)) == 75
    assert chunks_of(build_pipeline(corpus, tmp_path / "model", lang="en")(TEXT)) == CHUNKS


def test_a_flag_leaves_them_out(tmp_path):
    assert invoke_fstag("build", NEWS, "-o", tmp_path / "model", "--no-noun-chunks").exit_code == 0
    assert spacy.load(tmp_path / "model").pipe_names == ["fst_tagger"]


def test_a_token_of_several_words_is_never_cut(tmp_path):
    """Here *tha* stands for *to* and *the*, of which only the second is in a chunk."""
    rows = [
        "1 {0} {0} PROPN _ _ 2 nsubj _ _",
        "2 ran run VERB _ _ 0 root _ _",
        "3-4 tha _ _ _ _ _ _ _ _",
        "3 to to ADP _ _ 5 case _ _",
        "4 the the DET _ _ 5 det _ _",
        "5 {1} {1} NOUN _ _ 2 obl _ SpaceAfter=No",
        "6 . . PUNCT _ _ 2 punct _ _\n\n",
    ]
    form = "\n".join(rows).replace(" ", "\t")
    made = (
        form.format(x, y) for x in ("Anna", "Omar", "Rosa") for y in ("school", "garden", "inn")
    )
    corpus = tmp_path / "train.conllu"
    corpus.write_text(NEWS_TRAIN.read_text() + "".join(made))
    paths = {"paths__train": corpus, "paths__dev": corpus}
    model = train_on_sample("chunks", tmp_path / "out", **paths)
    nlp, text = spacy.load(model), tmp_path / "text.txt"
    assert chunks_of(nlp("Anna ran tha garden.")) == ["Anna", "garden"]
    assert chunks_of(nlp("Anna ran to the garden.")) == ["Anna", "the garden"]
    text.write_text("Anna ran tha garden.")
    invoke_fstag("tag", model, text, "-o", tmp_path / "tagged.conllu")
    [tagged] = read_corpus(tmp_path / "tagged.conllu")
    assert tagged.multiwords and tagged.spans["noun_chunks"] == [(0, 1, "NP"), (4, 5, "NP")]


def test_chunks_of_conll_2000_go_to_a_span_group(tmp_path):
    lines = []
    for each in read_corpus(NEWS_TRAIN):
        labels = [{"VERB": "B-VP", "ADP": "B-PP"}.get(pos, "O") for pos in each.pos]
        for start, end, _ in spans_of(each, "noun_chunks"):
            labels[start:end] = ["B-NP"] + ["I-NP"] * (end - start - 1)
        lines += [*map(" ".join, zip(each.words, each.tags, labels, strict=True)), ""]
    (corpus := tmp_path / "train.txt").write_text("\n".join(lines))
    with pytest.warns(UserWarning):
        model = train_on_sample("chunks", tmp_path / "out", paths__train=corpus, paths__dev=corpus)
    nlp, expected = spacy.load(model), [("Anna Berg", "NP"), ("met", "VP"), ("the old mayor", "NP")]
    assert nlp.meta["performance"]["spans_chunks_f"] > 0.95
    assert nlp.config["training"]["score_weights"]["spans_chunks_f"] > 0
    (text := tmp_path / "text.txt").write_text(TEXT)
    for suffix in "spacy", "conllu", "jsonl":
        invoke_fstag("tag", model, text, "-o", tmp_path / f"out.{suffix}")
    for doc in nlp(TEXT), *DocBin().from_disk(tmp_path / "out.spacy").get_docs(nlp.vocab):
        assert [(span.text, span.label_) for span in doc.spans["chunks"]][:3] == expected
    assert next(read_corpus(tmp_path / "out.conllu")).spans["chunks"][1] == (2, 3, "VP")
    assert json.loads((tmp_path / "out.jsonl").read_text())["spans_chunks"][2] == "B-VP"


def test_pytextrank(nlp):
    pytest.importorskip("pytextrank")
    nlp.add_pipe("textrank")
    assert {"Anna Berg", "the old mayor"} <= {phrase.text for phrase in nlp(TEXT)._.phrases}


def test_textacy(nlp):
    extract = pytest.importorskip("textacy.extract")
    found = [span.text for span in extract.noun_chunks(nlp(TEXT))]
    assert found == [chunk.removeprefix("the ") for chunk in CHUNKS]
