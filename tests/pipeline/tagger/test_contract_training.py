"""What spaCy expects of a component in training."""

import json
import math

import pytest
import spacy
from pipelines import accuracy, examples_of, tags_of, trained
from spacy.tokens import Doc
from spacy.training import Example
from spacy.util import load_config
from support import ROOT, SAMPLE_DEV, SAMPLE_TRAIN, train_on_sample

from spacy_fstag.errors import FstagError
from spacy_fstag.formats.bundle import bundle_to_bytes
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.training.config import TrainingConfig
from spacy_fstag.training.counts import Counts

MODEL_FILE = "fst_tagger/model.fstag"


def counted_parts(nlp):
    bundle = nlp.get_pipe("fst_tagger").tagger.model.to_bundle()
    return bundle_to_bytes("", {name: bundle[name] for name in ("lexicon", "counted", "guesser")})


def edited_config(tmp_path, name, edit):
    config = load_config(ROOT / "configs" / f"{name}.cfg")
    edit(config)
    config.to_disk(tmp_path / "edited.cfg", interpolate=False)
    return tmp_path / "edited.cfg"


def test_epochs_change_the_network_and_no_count():
    before, after = trained(epochs=0), trained(epochs=3)
    assert counted_parts(before) == counted_parts(after)
    assert before.get_pipe("fst_tagger").tagger.model.network is None
    assert after.get_pipe("fst_tagger").tagger.model.network.subtag_outputs.any()


def test_initialize_alone_gives_a_working_tagger():
    assert accuracy(trained(epochs=0)) > 0.85


def test_the_default_settings_are_those_of_tagger_cfg(tagger_model):
    assert spacy.load(tagger_model).get_pipe("fst_tagger").training_config == TrainingConfig()
    assert spacy.blank("en").add_pipe("fst_tagger").training_config == TrainingConfig()


STREAMED = {
    "training__max_epochs": -1,
    "training__max_steps": 3,
    "corpora__train__sentences_per_doc": 1,
}


def test_a_streamed_corpus_is_never_counted_from_its_first_examples(tmp_path):
    with pytest.raises(FstagError, match="only 100 examples"):
        train_on_sample("tagger", tmp_path, **STREAMED)


def test_a_streamed_corpus_is_counted_from_the_named_file(tmp_path, tagger_model):
    model = train_on_sample("tagger", tmp_path, paths__counts=SAMPLE_TRAIN, **STREAMED)
    assert counted_parts(spacy.load(model)) == counted_parts(spacy.load(tagger_model))


def test_merged_counts_train_the_model_of_one_pass(tmp_path, morphology_model):
    sentences = list(read_corpus(SAMPLE_TRAIN))
    (tmp_path / "counts").mkdir()
    for name, shard in ("a", sentences[:50]), ("b", sentences[50:]):
        Counts.from_sentences(shard).to_disk(tmp_path / "counts" / f"{name}.counts")
    model = train_on_sample("morphology", tmp_path / "out", paths__counts=tmp_path / "counts")
    assert (model / MODEL_FILE).read_bytes() == (morphology_model / MODEL_FILE).read_bytes()


@pytest.mark.parametrize("name", ["hmm1", "hmm2", "augmented", "unigram", "tagger", "morphology"])
def test_both_saved_models_of_each_config_are_good(name, tmp_path):
    best = train_on_sample(name, tmp_path)
    recorded = json.loads((best / "meta.json").read_text())["performance"]["tag_acc"]
    assert accuracy(spacy.load(best)) == pytest.approx(recorded)
    assert accuracy(spacy.load(tmp_path / "model-last")) > 0.8 < recorded


def test_evaluating_and_saving_do_not_disturb_training(tmp_path):
    quiet, busy = trained(epochs=0), trained(epochs=0)
    for nlp in quiet, busy:
        for example in examples_of(nlp) * 2:
            nlp.update([example])
            if nlp is busy:
                nlp("Time flies.")
                nlp.get_pipe("fst_tagger").to_disk(tmp_path)
    saved = (tmp_path / "model.fstag").read_bytes()
    assert quiet.get_pipe("fst_tagger").to_bytes() == saved


def test_the_loss_is_real_and_falls():
    nlp = trained(epochs=0)
    component, examples = nlp.get_pipe("fst_tagger"), examples_of(nlp)
    losses = [nlp.update(examples)["fst_tagger"] for _ in range(12)]
    assert component.is_trainable and component.model is None
    assert 0 < losses[-1] < losses[0] / 2


def test_a_counted_model_has_nothing_to_learn():
    nlp = trained(epochs=0, learner=None)
    before = nlp.to_bytes()
    assert nlp.update(examples_of(nlp)) == {"fst_tagger": 0}
    assert not nlp.get_pipe("fst_tagger").is_trainable and nlp.to_bytes() == before


def test_initialize_without_examples_fails_and_keeps_the_model(tagger_model):
    nlp = spacy.load(tagger_model)
    before = nlp.get_pipe("fst_tagger").to_bytes()
    with pytest.raises(FstagError, match="has no tags.*lambda: examples"):
        nlp.initialize()
    with pytest.raises(FstagError, match="has no tags"):
        nlp.initialize(lambda: [])
    assert nlp.get_pipe("fst_tagger").to_bytes() == before


def test_a_sourced_component_goes_on_learning(tmp_path, tagger_model):
    def edit(config):
        config["components"]["fst_tagger"] = {"source": str(tagger_model)}

    config = edited_config(tmp_path, "tagger", edit)
    train_on_sample(config, tmp_path / "out", paths__train=SAMPLE_DEV, training__max_steps=30)
    before, after = spacy.load(tagger_model), spacy.load(tmp_path / "out" / "model-last")
    assert counted_parts(after) == counted_parts(before)
    losses = [nlp.update(examples_of(nlp, SAMPLE_DEV))["fst_tagger"] for nlp in (before, after)]
    assert losses[1] < losses[0]


def test_labels_that_the_model_lacks_are_skipped_with_a_warning(tagger_model):
    nlp = spacy.load(tagger_model)
    example = Example.from_dict(nlp.make_doc("The cat"), {"tags": ["DT", "FELINE"]})
    with pytest.warns(UserWarning, match="lacks the label 'FELINE'"):
        assert math.isfinite(nlp.update([example])["fst_tagger"])


@pytest.mark.parametrize("frozen", [True, False])
def test_another_component_trains_on_our_tags(tmp_path, tagger_model, frozen):
    seen = []

    class Listener:
        def __call__(self, doc):
            return doc

        def update(self, examples, **_):
            seen.extend(
                example.predicted.has_annotation("TAG", require_complete=True)
                for example in examples
            )

    factory = f"tag_listener_{frozen}"
    spacy.Language.factory(factory, func=lambda nlp, name: Listener())

    def edit(config):
        config["nlp"]["pipeline"].append("listener")
        config["components"]["listener"] = {"factory": factory}
        config["training"] |= {"annotating_components": ["fst_tagger"], "max_steps": 2}
        if frozen:
            config["components"]["fst_tagger"] = {"source": str(tagger_model)}
            config["training"]["frozen_components"] = ["fst_tagger"]

    model = train_on_sample(edited_config(tmp_path, "tagger", edit), tmp_path / "out")
    assert seen and all(seen)
    assert ((model / MODEL_FILE).read_bytes() == (tagger_model / MODEL_FILE).read_bytes()) == frozen


def test_misaligned_and_untagged_tokens_and_odd_labels():
    nlp = spacy.blank("en")
    component = nlp.add_pipe("fst_tagger")
    words, tags = ["a", "well-known", "man", "came", "!"], ["DT", "JJ", "", "!VB", "!"]
    reference = Doc(nlp.vocab, words=words, tags=tags)
    examples = [Example(nlp.make_doc(reference.text), reference)] * 3
    nlp.initialize(lambda: examples)
    assert len(examples[0].predicted) == 7
    assert sorted(component.labels) == ["!", "!VB", "DT", "JJ"]
    assert math.isfinite(nlp.update(examples)["fst_tagger"])
    assert tags_of(nlp("a man came !"))[2:] == ["!VB", "!"]
    assert nlp.evaluate([Example(Doc(nlp.vocab, words=words), reference)])["tag_acc"] == 1


def test_untagged_text_teaches_nothing():
    nlp = trained(epochs=0)
    untagged = Example.from_dict(nlp.make_doc("The old man can run ."), {})
    assert nlp.update([untagged])["fst_tagger"] == pytest.approx(0, abs=1e-6)


def test_files_are_read_at_initialization_and_travel_inside_the_model(tmp_path):
    files = {name: tmp_path / name for name in ("lexicon", "rules", "text")}
    files["lexicon"].write_text("blick\tblick\tverb\nrun\trun\tverb\n")
    files["rules"].write_text('SELECT (VB) IF (0 ("<work>")) ;\n')
    files["text"].write_text("The cat sat on the mat .\nA dog sat on a log .\n" * 20)
    model = train_on_sample(
        "hmm2", tmp_path / "out", **{f"paths__{k}": v for k, v in files.items()}
    )
    for file in files.values():
        file.unlink()
    loaded = spacy.load(model).get_pipe("fst_tagger").tagger.model
    assert loaded.analyser("blick")[0].tags == ("verb",)
    assert loaded.rules is not None and loaded.clusters("sat")


def test_the_seed_decides_every_byte(tmp_path, tagger_model):
    same = train_on_sample("tagger", tmp_path / "same")
    other = train_on_sample("tagger", tmp_path / "other", system__seed=1)
    expected = (tagger_model / MODEL_FILE).read_bytes()
    assert (same / MODEL_FILE).read_bytes() == expected != (other / MODEL_FILE).read_bytes()
