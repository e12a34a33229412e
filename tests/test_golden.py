"""Pipelines that earlier releases saved still open, and say what they said then."""

import json
import zipfile
from pathlib import Path

import pytest
import spacy
from support import format_version

from spacy_fstag.formats.bundle import FORMAT_VERSION

ARCHIVES = sorted((Path(__file__).parent / "golden").glob("v*/*.zip"))
WITH_CONFIDENCE = {"components.fst_tagger.confidence": True}


def output_of(folder, texts):
    """For each text, a row a token: the strings that the pipeline gave it, and a probability."""
    nlp = spacy.load(folder)
    if nlp.has_pipe("fst_speller"):
        return [[_spelling(token) for token in doc] for doc in nlp.pipe(texts)]
    docs = spacy.load(folder, config=WITH_CONFIDENCE).pipe(texts)
    return [[_tagging(token) for token in doc] for doc in docs]


def own_files(archive):
    with zipfile.ZipFile(archive) as files:
        contents = {name: files.read(name) for name in files.namelist()}
    found = {name: data for name, data in contents.items() if data.startswith(b"FSTAG")}
    assert found
    return found


def _spelling(token):
    word, share = token._.suggestions[0] if token._.suggestions else ("", 0)
    return [f"{token.text} {token._.is_misspelled} {word}", share]


def _tagging(token):
    columns = token.text, token.tag_, token.pos_, str(token.morph), token.lemma_
    if token.doc.has_annotation("SENT_START"):
        words = "+".join(f"{word['text']}/{word['pos']}" for word in token._.words)
        columns += words, "¶" * token.is_sent_start
    return [" ".join(filter(None, columns)), token._.tag_confidence]


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_saved_pipeline_gives_its_old_output(archive, tmp_path):
    expected = json.loads(archive.with_suffix(".json").read_text("utf-8"))
    with zipfile.ZipFile(archive) as files:
        files.extractall(tmp_path / "old")
    spacy.load(tmp_path / "old").to_disk(tmp_path / "saved again")
    for name, data in own_files(archive).items():
        assert (tmp_path / "saved again" / name).read_bytes() == data
    for folder in tmp_path.iterdir():
        for found, rows in zip(output_of(folder, expected), expected.values(), strict=True):
            assert found == [[text, pytest.approx(share, abs=0.002)] for text, share in rows]


def test_each_format_version_has_a_model_of_it():
    versions = set()
    for archive in ARCHIVES:
        assert archive.parent.name == f"v{max(map(format_version, own_files(archive).values()))}"
        versions.add(archive.parent.name)
    assert versions == {f"v{version}" for version in range(1, FORMAT_VERSION + 1)}
    assert {"morphology", "speller"} <= {archive.stem for archive in ARCHIVES}


def test_an_old_model_gets_the_version_of_what_is_added_to_it(tmp_path):
    with zipfile.ZipFile(Path(__file__).parent / "golden" / "v1" / "morphology.zip") as files:
        files.extractall(tmp_path)
    tagger = spacy.load(tmp_path).get_pipe("fst_tagger")
    (tmp_path / "any.att").write_text("0\t0\tNN\n0\n")
    versions = [format_version(tagger.to_bytes())]
    tagger.add_factor(tmp_path / "any.att")
    versions.append(format_version(tagger.to_bytes()))
    tagger.add_terms({"zorbs": {"tags": "NNS", "lemma": "zorbus"}})
    versions.append(format_version(tagger.to_bytes()))
    (tmp_path / "one.cg3").write_text("REMOVE (VB) IF (-1 (DT)) ;")
    tagger.add_rules(tmp_path / "one.cg3")
    assert [*versions, format_version(tagger.to_bytes())] == [1, 2, 3, 4]
