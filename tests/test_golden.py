"""Pipelines that earlier releases saved still open, and say what they said then."""

import json
import math
import zipfile
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import spacy
from support import format_version

from spacy_fstag.formats.bundle import FORMAT_VERSION

ARCHIVES = sorted((Path(__file__).parent / "golden").glob("v*/*.zip"))
each_archive = pytest.mark.parametrize(
    "archive", ARCHIVES, ids=lambda path: f"{path.parent.name}-{path.stem}"
)
# These only told the layouts apart.
DROPPED_KEYS = {"revision", "analyser_revision", "rule_revision"}
WITH_CONFIDENCE = {"components.fst_tagger.confidence": True}


def output_of(folder, texts):
    """For each text, a row a token: the strings that the pipeline gave it, and a probability."""
    nlp = spacy.load(folder)
    if nlp.has_pipe("fst_speller"):
        return [[_spelling(token) for token in doc] for doc in nlp.pipe(texts)]
    if nlp.has_pipe("fst_spans"):
        return [[[f"{x} {x.label_}", 1] for x in _spans(doc)] for doc in nlp.pipe(texts)]
    docs = spacy.load(folder, config=WITH_CONFIDENCE).pipe(texts)
    return [[_tagging(token) for token in doc] for doc in docs]


def own_files(archive):
    with zipfile.ZipFile(archive) as files:
        contents = {name: files.read(name) for name in files.namelist()}
    found = {name: data for name, data in contents.items() if data.startswith(b"FSTAG")}
    assert found
    return found


def _spans(doc):
    return [*doc.noun_chunks, *doc.ents]


def _spelling(token):
    word, share = token._.suggestions[0] if token._.suggestions else ("", 0)
    return [f"{token.text} {token._.is_misspelled} {word}", share]


def _tagging(token):
    columns = token.text, token.tag_, token.pos_, str(token.morph), token.lemma_
    if token.doc.has_annotation("SENT_START"):
        words = "+".join(f"{word['text']}/{word['pos']}" for word in token._.words)
        columns += words, "¶" * token.is_sent_start
    return [" ".join(filter(None, columns)), token._.tag_confidence]


def saved_twice(archive, tmp_path):
    """The folders of the pipeline as it was, as it is saved today, and as that is saved again."""
    folders = [tmp_path / name for name in ("old", "migrated", "again")]
    with zipfile.ZipFile(archive) as files:
        files.extractall(folders[0])
    for source, target in pairwise(folders):
        spacy.load(source).to_disk(target)
    return folders


def stored_values(data):
    """Each value in a file by its keys, read without the package, and so without migration."""
    size = int.from_bytes(data[16:24], "little")
    header = json.loads(data[32 : 32 + size])
    waiting, values = [((), header["values"])], {}
    for keys, value in waiting:
        if isinstance(value, dict):
            waiting += [((*keys, key), each) for key, each in value.items()]
        else:
            values[keys] = value
    for keys, dtype, shape, offset in header["arrays"]:
        array = np.frombuffer(data, dtype, math.prod(shape), 32 + size + offset).tobytes()
        if array.startswith(b"FSTAG"):
            values |= {(*keys, *inner): value for inner, value in stored_values(array).items()}
        else:
            values[tuple(keys)] = dtype, shape, array
    return values


@each_archive
def test_a_saved_pipeline_gives_its_old_output(archive, tmp_path):
    expected = json.loads(archive.with_suffix(".json").read_text("utf-8"))
    for folder in saved_twice(archive, tmp_path)[:2]:
        for found, rows in zip(output_of(folder, expected), expected.values(), strict=True):
            assert found == [[text, pytest.approx(share, abs=0.002)] for text, share in rows]


@each_archive
def test_migration_loses_nothing_and_happens_once(archive, tmp_path):
    _, migrated, again = saved_twice(archive, tmp_path)
    for name, old in own_files(archive).items():
        new = (migrated / name).read_bytes()
        assert format_version(new) == FORMAT_VERSION
        assert (again / name).read_bytes() == new
        before, after = stored_values(old), stored_values(new)
        lost = {keys[-1] for keys, value in before.items() if after.get(keys, ...) != value}
        assert lost <= DROPPED_KEYS


def test_each_format_version_has_a_model_of_it():
    versions = set()
    for archive in ARCHIVES:
        assert archive.parent.name == f"v{max(map(format_version, own_files(archive).values()))}"
        versions.add(archive.parent.name)
    assert versions == {f"v{version}" for version in range(1, FORMAT_VERSION + 1)}
    assert {"morphology", "speller"} <= {archive.stem for archive in ARCHIVES}


def test_an_old_model_takes_parts_that_its_format_lacked(tmp_path):
    with zipfile.ZipFile(Path(__file__).parent / "golden" / "v1" / "morphology.zip") as files:
        files.extractall(tmp_path / "old")
    nlp = spacy.load(tmp_path / "old")
    tagger = nlp.get_pipe("fst_tagger")
    (tmp_path / "own.att").write_text("0 0 Blick JJ -20\n0 0 <other> <other> 0\n0\n")
    tagger.add_factor(tmp_path / "own.att")
    tagger.add_terms({"zorbs": {"tags": "NNS", "lemma": "zorbus"}})
    (tmp_path / "one.cg3").write_text('TEMPLATE t = 0 ("<book>") ; REMOVE (NN) IF (T:t) ;')
    tagger.add_rules(tmp_path / "one.cg3")
    nlp.to_disk(tmp_path / "new")
    doc = spacy.load(tmp_path / "new")("Blick zorbs like the book")
    assert (doc[0].tag_, doc[1].lemma_) == ("JJ", "zorbus")
    assert doc[4].tag_ != "NN" == spacy.load(tmp_path / "old")(doc.text)[4].tag_
