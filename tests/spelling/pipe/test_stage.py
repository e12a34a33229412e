"""The speller as one of a pipeline's stages, without Docs."""

import json

import pytest
import spacy
from spelling_support import shared_nlp
from streaming import tagged

from spacy_fstag import tag_texts
from spacy_fstag.pipeline.streaming.runner import FileTagger
from spacy_fstag.spelling.pipe.blocks import check_lines
from spacy_fstag.spelling.speller import Speller

TEXT = "The huose sat. We slept in teh garden."
CORRECTIONS = ["", "house", "", "", "", "", "", "the", "", ""]


@pytest.fixture(scope="module")
def folder(pipeline_model, tmp_path_factory):
    nlp, folder = spacy.load(pipeline_model), tmp_path_factory.mktemp("with_speller")
    nlp.add_pipe("fst_speller").from_bytes(shared_nlp().get_pipe("fst_speller").to_bytes())
    nlp.to_disk(folder)
    return folder


def test_every_output_has_the_corrections_of_the_doc(folder, saved):
    nlp, tagger, path = spacy.load(folder), FileTagger(str(folder)), saved(TEXT)
    assert nlp(TEXT)._.corrected == "The house sat. We slept in the garden."
    assert next(tag_texts(nlp, [TEXT]))["corrections"] == CORRECTIONS
    assert json.loads(tagged(tagger, path, "text", "jsonl"))["corrections"] == CORRECTIONS
    rows = [row.split("\t") for row in tagged(tagger, path, "text", "conllu").decode().split("\n")]
    notes = {row[1]: row[9].split("|")[0] for row in rows if "CorrectForm" in row[-1]}
    assert notes == {"huose": "CorrectForm=house", "teh": "CorrectForm=the"}


def test_a_corpus_keeps_its_own_correction(folder, saved):
    notes = {"The": "_", "huose": "CorrectForm=hose", "teh": "SpaceAfter=No"}
    rows = [f"{i}\t{word}" + "\t_" * 7 + f"\t{notes[word]}\n" for i, word in enumerate(notes, 1)]
    output = tagged(FileTagger(str(folder)), saved("".join(rows)), "conllu", "conllu").decode()
    found = [row.split("\t")[9] for row in output.strip().split("\n")]
    assert found == ["_", "CorrectForm=hose", "CorrectForm=the|SpaceAfter=No"]


def test_a_named_tagger_runs_alone(folder, saved):
    tagger = FileTagger(str(folder), "fst_tagger")
    assert tagger.skipped == ["fst_speller"]
    assert "corrections" not in json.loads(tagged(tagger, saved(TEXT), "text", "jsonl"))


def test_a_file_is_checked_in_the_sentences_of_its_doc(folder, monkeypatch):
    nlp, check, starts = spacy.load(folder), Speller.check, []

    def noting_sentences(speller, passages):
        starts.extend([i for i, mark in enumerate(x.starts) if mark == 1] for x in passages)
        return check(speller, passages)

    monkeypatch.setattr(Speller, "check", noting_sentences)
    nlp(TEXT)
    list(check_lines(nlp, "fst_speller", nlp.get_pipe("fst_speller").speller, [(1, TEXT)], False))
    assert starts == [[0, 4], [0, 4]]
