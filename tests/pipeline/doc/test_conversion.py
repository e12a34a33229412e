"""Corpora that have been through `spacy convert`."""

import pytest
import spacy
from spacy.tokens import DocBin
from spacy.training import Corpus
from spacy.training.converters import conllu_to_docs
from support import SAMPLE_DEV, SAMPLE_TRAIN, train_on_sample, treebank_file

from spacy_fstag.errors import FstagError
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.pipeline.corpus import read_sentences
from spacy_fstag.pipeline.doc.conversion import refusing_glued_words


def converted(text, path, **options):
    DocBin(docs=conllu_to_docs(text, no_print=True, **options)).to_disk(path)
    return path


@pytest.fixture(scope="module")
def contractions(tmp_path_factory):
    """The sample, with each *in the* written as one token that those words do not spell."""
    lines = (SAMPLE_TRAIN.read_text("utf-8") + "\n").splitlines()
    written = []
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        cells = line.split("\t")
        if cells[1:2] == ["in"] and following.split("\t")[1] == "the":
            written.append(f"{cells[0]}-{int(cells[0]) + 1}\tim" + "\t_" * 8)
        written.append(line)
    path = tmp_path_factory.mktemp("contractions") / "train.conllu"
    path.write_text("\n".join(written).strip() + "\n\n", "utf-8")
    return path


@pytest.mark.parametrize("config", ["pipeline", "morphology"])
def test_training_refuses_words_that_were_glued_together(contractions, config, tmp_path):
    path = converted(contractions.read_text("utf-8"), tmp_path / "train.spacy")
    with pytest.raises(FstagError, match="train.spacy: its text has 'inthe' for .* CoNLL-U"):
        train_on_sample(config, tmp_path, paths__train=path)


def test_glued_words_are_scored_only_as_given_words(contractions, pipeline_model, tmp_path):
    path = converted(contractions.read_text("utf-8"), tmp_path / "dev.spacy")
    nlp = spacy.load(pipeline_model)
    with pytest.raises(FstagError, match="'inthe'"):
        nlp.evaluate(list(Corpus(path)(nlp)))
    assert nlp.evaluate(list(Corpus(path, gold_preproc=True)(nlp)))["tag_acc"] > 0.9


def test_a_corpus_that_keeps_its_tokens_passes(contractions, tmp_path):
    text = contractions.read_text("utf-8")
    merged = converted(text, tmp_path / "merged.spacy", merge_subtokens=True)
    for path in contractions, merged:
        assert list(refusing_glued_words(read_sentences(path), path)) == list(read_sentences(path))


@pytest.mark.parametrize("size", [1, 10])
def test_without_trees_a_word_is_not_a_sentence_of_its_own(tmp_path, size):
    path = converted(SAMPLE_DEV.read_text("utf-8"), tmp_path / "dev.spacy", n_sents=size)
    found, wanted = ({tuple(s.words) for s in read_sentences(x)} for x in (path, SAMPLE_DEV))
    assert len(found & wanted) >= 0.8 * len(wanted)


@pytest.mark.parametrize(
    ("name", "is_damaged"),
    [
        ("ud-2.5/French-Sequoia/dev.conllu.gz", True),
        ("ud-2.5/Wolof-WTB/dev.conllu.gz", True),
        ("ud-2.5/Coptic-Scriptorium/dev.conllu.gz", False),
        ("en/dev.conllu.gz", False),
        ("th/dev.conllu.gz", False),
    ],
)
def test_words_that_spell_their_tokens_are_told_from_those_that_do_not(name, is_damaged):
    sentences = list(read_corpus(treebank_file(name)))
    for sentence in sentences:
        for start, end, _ in sentence.multiwords:
            sentence.spaces[start : end - 1] = [False] * (end - 1 - start)
        sentence.multiwords = []
    if is_damaged:
        with pytest.raises(FstagError, match="lost its multiword tokens"):
            list(refusing_glued_words(sentences, name))
    else:
        assert list(refusing_glued_words(sentences, name)) == sentences


def test_a_missing_lemma_is_neither_learned_nor_scored(pipeline_model, tmp_path):
    rows = [line.split("\t") for line in SAMPLE_DEV.read_text("utf-8").splitlines()]
    for row in (row for row in rows if row[3:4] != ["PUNCT"] and len(row) > 1):
        row[2] = "_"
    path = converted("\n".join(map("\t".join, rows)), tmp_path / "dev.spacy")
    assert {x for s in read_sentences(path) for x in s.lemmas if x.isalpha() or x == "_"} == set()
    nlp = spacy.load(pipeline_model)
    assert nlp.evaluate(list(Corpus(path, gold_preproc=True)(nlp)))["lemma_acc"] == 1
