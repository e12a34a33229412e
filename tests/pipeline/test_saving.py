"""The strings and the scores that a saved pipeline has."""

import json
import pickle

import numpy as np
import pytest
import spacy
from commands import invoke_fstag
from pipelines import examples_of
from spacy.language import Language
from spacy.tokens import Doc
from support import SAMPLE_DEV, SAMPLE_TRAIN, train_on_sample

SECRETS = ["Quuxington", "ann@example.org", "4111111111111111"]
TEXT = "Quuxingtons and Quuxington write to ann@example.org about 4111111111111111 ."


def leaks(folder):
    files = [path.read_bytes().lower() for path in folder.rglob("*") if path.is_file()]
    return [x for x in SECRETS if any(x.lower().encode() in data for data in files)]


def summary(nlp):
    doc = nlp("The old man sold two red cars to Apple in Paris, didn't he?")
    return [(t.tag_, t.pos_, str(t.morph), t.lemma_, t.norm_, t.dep_, t.ent_type_) for t in doc]


@pytest.mark.parametrize("config", ["pipeline", "tagger"])
def test_training_keeps_nothing_of_the_untagged_text_or_the_dev_set(config, tmp_path):
    (tmp_path / "text.txt").write_text("The dog sleeps.\n" * 5 + TEXT)
    rows = (f"{i}\t{x}\t{x}\tX\tNN" + "\t_" * 5 for i, x in enumerate(TEXT.split(), 1))
    (tmp_path / "dev.conllu").write_text(SAMPLE_DEV.read_text("utf-8") + "\n".join(rows), "utf-8")
    paths = {"paths__text": tmp_path / "text.txt", "paths__dev": tmp_path / "dev.conllu"}
    train_on_sample(config, tmp_path / "out", **paths)
    assert leaks(tmp_path / "out") == []


def test_adapting_keeps_no_word_that_has_no_annotation(pipeline_model, tmp_path):
    (tmp_path / "a.tsv").write_text("We\tPRP\nlike\tVBP\n" + "".join(f"{x}\t_\n" for x in SECRETS))
    done = invoke_fstag("adapt", pipeline_model, tmp_path / "a.tsv", "-o", tmp_path / "out")
    assert done.exit_code == 0 and leaks(tmp_path / "out") == []


def test_a_pipeline_that_has_read_text_saves_none_of_it(pipeline_model, tmp_path):
    nlp = pickle.loads(pickle.dumps(spacy.load(pipeline_model)))
    doc = nlp(TEXT)
    nlp.to_disk(tmp_path)
    data = nlp.to_bytes()
    assert leaks(tmp_path) == [] and not any(x.encode() in data for x in SECRETS)
    assert doc.text == TEXT
    copy = spacy.util.load_model_from_config(nlp.config).from_bytes(data)
    assert summary(copy) == summary(spacy.load(tmp_path)) == summary(nlp)


def test_so_does_a_pipeline_that_has_sourced_the_tagger(tagger_model, tmp_path):
    nlp = spacy.blank("en")
    nlp.add_pipe("fst_tagger", source=spacy.load(tagger_model))
    nlp(TEXT)
    nlp.to_disk(tmp_path)
    assert leaks(tmp_path) == [] and summary(spacy.load(tmp_path)) == summary(nlp)


def test_parts_can_still_be_left_out(pipeline_model, tmp_path):
    nlp = spacy.load(pipeline_model)
    nlp.to_disk(tmp_path, exclude=["vocab"])
    assert not (tmp_path / "vocab").exists() and (tmp_path / "tokenizer").exists()
    assert len(nlp.to_bytes(exclude=["vocab", "fst_tagger"])) < len(nlp.to_bytes(exclude=["vocab"]))


def test_the_words_of_vectors_and_the_labels_of_spacys_components_stay(tmp_path):
    nlp = pytest.importorskip("en_core_web_sm").load()
    nlp.vocab.set_vector("zorb", np.ones(2, np.float32))
    nlp.add_pipe("fst_tagger", config={"learner": None, "overwrite": True}).initialize(
        lambda: examples_of(nlp)
    )
    nlp(TEXT)
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path)
    assert leaks(tmp_path) == [] and summary(loaded) == summary(nlp)
    assert [loaded.vocab.strings[key] for key in loaded.vocab.vectors] == ["zorb"]


class StoresIds:
    def __call__(self, doc):
        return doc

    def to_disk(self, path, exclude=()):
        path.touch()


def test_the_strings_of_another_package_s_component_stay(pipeline_model, tmp_path):
    Language.factory("stores_ids", func=lambda nlp, name: StoresIds())
    nlp = spacy.load(pipeline_model)
    nlp.add_pipe("stores_ids")
    nlp.vocab.strings.add("ITS_OWN")
    nlp("Quuxington writes to ann@example.org today.")
    nlp.to_disk(tmp_path)
    assert "ITS_OWN" in json.loads((tmp_path / "vocab" / "strings.json").read_text("utf-8"))
    assert leaks(tmp_path) == []


def _written(path, text):
    path.write_text(text)
    return path


CHANGES = {
    "rules": lambda nlp, tagger, x: tagger.add_rules(_written(x, "REMOVE (VB) IF (-1 (DT)) ;")),
    "factor": lambda nlp, tagger, x: tagger.add_factor(_written(x, "0 0 <other> <other> 0\n0\n")),
    "terms": lambda nlp, tagger, x: tagger.add_terms({"zorb": "NN"}),
    "adapt": lambda nlp, tagger, x: tagger.adapt([Doc(nlp.vocab, ["zorb"], tags=["NN"])]),
    "update": lambda nlp, tagger, x: nlp.update(examples_of(nlp, SAMPLE_DEV)),
    "initialize": lambda nlp, tagger, x: nlp.initialize(lambda: examples_of(nlp, SAMPLE_TRAIN)),
    "special case": lambda nlp, tagger, x: nlp.tokenizer.add_special_case("a b", [{"ORTH": "a b"}]),
}


@pytest.mark.parametrize("change", CHANGES)
def test_whatever_changes_a_model_drops_its_scores(pipeline_model, tmp_path, change):
    nlp = spacy.load(pipeline_model)
    nlp.meta["treebank"] = {"name": "sample", "scores": {"UPOS": 90}, "scored_on": "test"}
    nlp.to_disk(tmp_path / "same")
    CHANGES[change](nlp, nlp.get_pipe("fst_tagger"), tmp_path / "file")
    nlp.to_disk(tmp_path / "changed")
    same, changed = (spacy.util.get_model_meta(tmp_path / name) for name in ("same", "changed"))
    assert same["performance"]["tag_acc"] > 0.8 and same["treebank"]["scores"]
    assert "performance" not in changed and changed["treebank"] == {"name": "sample"}


def test_a_sourced_tagger_reaches_the_pipeline_that_it_is_in(pipeline_model):
    nlp = spacy.blank("en")
    tagger = nlp.add_pipe("fst_tagger", source=spacy.load(pipeline_model))
    nlp.meta["performance"] = {"tag_acc": 1.0}
    tagger.add_terms({"k8s-pods": "NNS"})
    assert "performance" not in nlp.meta and nlp("the k8s-pods")[1].tag_ == "NNS"


def test_a_sourced_tagger_s_lemmas_go_when_the_memory_zone_ends(pipeline_model):
    source, nlp = spacy.load(pipeline_model), spacy.blank("en")
    nlp.add_pipe("fst_tagger", source=source)
    nlp("The dogs sleep.")
    sizes = len(source.vocab.strings), len(nlp.vocab.strings)
    for _ in range(2):
        with nlp.memory_zone():
            assert nlp("The zorbs sleep.")[1].lemma_ == "zorb"
    assert (len(source.vocab.strings), len(nlp.vocab.strings)) == sizes
    docs = [each.make_doc("The zorbs sleep.") for each in (nlp, source, spacy.blank("en"), nlp)]
    assert [doc[1].lemma_ for doc in nlp.get_pipe("fst_tagger").pipe(docs)] == ["zorb"] * 4
