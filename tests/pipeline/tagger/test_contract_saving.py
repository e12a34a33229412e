"""Saving, loading, worker processes and spaCy's own commands."""

import json
import multiprocessing
import os
import pickle
import shutil
import subprocess
import sys

import pytest
import spacy
from pipelines import examples_of, load_with, tags_of
from spacy.cli import app
from spacy.cli.package import get_third_party_dependencies
from spacy.tokens import DocBin
from support import ROOT, SAMPLE_DEV, SAMPLE_TRAIN, run_spacy
from typer.testing import CliRunner

from spacy_fstag.errors import FormatError, FstagError

TEXTS = ["The blickers were zorping.", "She reads  a book. It is good.", ""]


def test_every_way_of_saving_gives_the_same_model(morphology_model, tmp_path):
    nlp = spacy.load(morphology_model)
    nlp.to_disk(tmp_path)
    from_bytes = spacy.util.load_model_from_config(nlp.config).from_bytes(nlp.to_bytes())
    for copy in spacy.load(tmp_path), from_bytes, pickle.loads(pickle.dumps(nlp)):
        assert copy.get_pipe("fst_tagger").to_bytes() == nlp.get_pipe("fst_tagger").to_bytes()
        assert [copy(text).to_json() for text in TEXTS] == [nlp(text).to_json() for text in TEXTS]


def test_exclude(tagger_model, tmp_path):
    component = spacy.load(tagger_model).get_pipe("fst_tagger")
    blank = spacy.blank("en").add_pipe("fst_tagger")
    component.to_disk(tmp_path, exclude=["model"])
    assert not list(tmp_path.iterdir())
    assert not blank.from_disk(tagger_model / "fst_tagger", exclude=["model"]).labels
    assert not blank.from_bytes(component.to_bytes(), exclude=["model"]).labels
    assert not blank.from_bytes(component.to_bytes(exclude=["model"])).labels
    assert blank.from_bytes(component.to_bytes(exclude=["vocab"]), exclude=["vocab"]).labels


def test_an_untrained_pipeline_saves_and_loads(tmp_path):
    nlp = spacy.blank("en")
    nlp.add_pipe("fst_tagger")
    nlp.to_disk(tmp_path)
    with pytest.raises(FstagError, match="no model yet"):
        spacy.load(tmp_path)("Time flies.")


def test_saving_over_the_open_model(tagger_model, tmp_path):
    shutil.copytree(tagger_model, tmp_path / "model")
    nlp = spacy.load(tmp_path / "model")
    nlp.to_disk(tmp_path / "model")
    assert tags_of(nlp(TEXTS[0])) == tags_of(spacy.load(tmp_path / "model")(TEXTS[0]))


def test_a_failed_save_leaves_the_old_model(tagger_model, morphology_model, tmp_path, monkeypatch):
    shutil.copytree(tagger_model / "fst_tagger", tmp_path / "saved")
    other = spacy.load(morphology_model).get_pipe("fst_tagger")

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises((FstagError, OSError), match="No space"):
        other.to_disk(tmp_path / "saved")
    (file,) = (tmp_path / "saved").iterdir()
    assert file.read_bytes() == (tagger_model / "fst_tagger" / file.name).read_bytes()


@pytest.mark.parametrize("damage", ["cut", "flip", "empty", "missing"])
def test_a_damaged_model_names_its_file(tagger_model, tmp_path, damage):
    shutil.copytree(tagger_model, tmp_path / "model")
    file = tmp_path / "model" / "fst_tagger" / "model.fstag"
    data = bytearray(file.read_bytes())
    data[-100] ^= 1
    file.unlink()
    if damage != "missing":
        file.write_bytes({"cut": data[:-200], "flip": data, "empty": b""}[damage])
    with pytest.raises(FormatError, match="model.fstag"):
        spacy.load(tmp_path / "model")


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_worker_processes(morphology_model, method, monkeypatch):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this platform cannot {method}")
    monkeypatch.setattr(spacy.language, "mp", multiprocessing.get_context(method))
    nlp = load_with(morphology_model, confidence=True, n_best=2)

    def summary(doc):
        extras = [(token._.tag_confidence, token._.tag_alternatives) for token in doc]
        return doc.to_json(), extras, doc._.tag_n_best

    expected = [summary(nlp(text)) for text in TEXTS]
    assert list(map(summary, nlp.pipe(TEXTS, n_process=2, batch_size=1))) == expected


def test_a_loaded_model_does_not_depend_on_its_file(tagger_model, tmp_path):
    shutil.copytree(tagger_model, tmp_path / "model")
    nlp, file = spacy.load(tmp_path / "model"), tmp_path / "model" / "fst_tagger" / "model.fstag"
    saved = file.read_bytes()
    file.write_bytes(b"")
    assert nlp("The dog")[0].tag_ == "DT"
    assert pickle.loads(pickle.dumps(nlp.get_pipe("fst_tagger"))).to_bytes() == saved


def test_entry_points_are_cheap_and_register_everything():
    program = """
import importlib.metadata as metadata, sys, spacy
spacy.blank("en")
points = metadata.distribution("spacy-fstag").entry_points
groups = {"spacy_factories", "spacy_readers", "spacy_misc", "spacy_scorers", "spacy_cli"}
assert groups <= points.groups
for point in points:
    point.load()
assert not spacy.tokens.Token.has_extension("tag_confidence")
files = [module.__file__ for name, module in sys.modules.items() if name.startswith("spacy_fstag")]
print([file for file in files if not file.endswith(".py")])
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[]\n", "")


def test_a_package_requires_us(tagger_model):
    required = get_third_party_dependencies(spacy.load(tagger_model).config)
    assert [name.split(">")[0].replace("_", "-") for name in required] == ["spacy-fstag"]


def spacy_command(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)))
    assert done.exit_code == 0, (done.output, done.exception)
    return done.output


def test_spacy_commands_run_on_our_pipelines(tagger_model, tmp_path):
    config = ROOT / "configs" / "tagger.cfg"
    paths = "--paths.train", SAMPLE_TRAIN, "--paths.dev", SAMPLE_DEV
    references = [example.reference for example in examples_of(spacy.blank("en"), SAMPLE_DEV)]
    DocBin(docs=references).to_disk(dev := tmp_path / "dev.spacy")

    spacy_command("evaluate", tagger_model, dev, "--output", tmp_path / "scores.json")
    assert json.loads((tmp_path / "scores.json").read_text())["tag_acc"] > 0.8
    (tmp_path / "text.txt").write_text("The dog sleeps.")
    spacy_command("apply", tagger_model, tmp_path / "text.txt", tmp_path / "applied.spacy")
    (doc,) = DocBin().from_disk(tmp_path / "applied.spacy").get_docs(spacy.blank("en").vocab)
    assert doc[0].tag_ == "DT"
    spacy_command("assemble", config, tmp_path / "assembled", "--paths.counts", SAMPLE_TRAIN)
    assert spacy.load(tmp_path / "assembled")("The dog")[0].tag_ == "DT"
    spacy_command("assemble", config, tmp_path / "from_train", "--paths.train", SAMPLE_TRAIN)
    assert spacy.load(tmp_path / "from_train")("The dog")[0].tag_ == "DT"
    with pytest.warns(UserWarning, match="spacy fstag evaluate"):
        spacy_command("evaluate", tagger_model, SAMPLE_DEV)
    assert "Config is valid" in spacy_command("debug", "config", config, *paths)
    # `debug data` fails on fewer than 100 docs.
    one_each = "--corpora.train.sentences_per_doc", 1
    assert "Corpus is loadable" in spacy_command("debug", "data", config, *paths, *one_each)
    spacy_command("init", "fill-config", config, tmp_path / "filled.cfg")
    assert "overwrite = false" in (tmp_path / "filled.cfg").read_text()
    assert "words/s" in spacy_command("benchmark", "speed", tagger_model, dev, "--batches", 30)
    (tmp_path / "packages").mkdir()
    spacy_command("package", tagger_model, tmp_path / "packages", "--build", "none")
    assert list((tmp_path / "packages").glob("*/*/*/fst_tagger/model.fstag"))


def test_the_command_line_needs_no_code_argument(tmp_path):
    run_spacy("fstag", "init-config", "hmm2", cwd=tmp_path)
    paths = "--paths.train", SAMPLE_TRAIN, "--paths.dev", SAMPLE_DEV
    run_spacy("train", "hmm2.cfg", *paths, "--output", "out", cwd=tmp_path)
    assert spacy.load(tmp_path / "out" / "model-best")("The dog")[0].tag_ == "DT"


def test_replacing_the_tagger_of_a_stock_pipeline(tagger_model):
    if not spacy.util.is_package("en_core_web_sm"):
        pytest.skip("en_core_web_sm is not installed")
    nlp = spacy.load("en_core_web_sm", exclude=["tagger", "ner"])
    nlp.add_pipe("fst_tagger", source=spacy.load(tagger_model), before="parser")
    doc = nlp("The dogs were  old.")
    assert [token.pos_ for token in doc] == ["DET", "NOUN", "AUX", "SPACE", "ADJ", "PUNCT"]
    assert [token.lemma_ for token in doc] == ["the", "dog", "be", " ", "old", "."]
