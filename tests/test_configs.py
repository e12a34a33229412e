"""tagger.cfg is the template of the bundled configs: they differ only where their models do."""

import inspect

import pytest
from spacy.util import load_config
from support import ROOT

from spacy_fstag.pipeline.spans.component import FstSpans
from spacy_fstag.pipeline.tagger.component import FstTagger
from spacy_fstag.spelling.pipe.component import FstSpeller

CONFIGS = sorted((ROOT / "configs").glob("*.cfg"))
ONE_STEP = {"max_epochs": 1, "max_steps": 1, "eval_frequency": 1, "patience": 0}
OWN_SETTINGS = {"rule_mode", "word_class_pass", "rule_finish"}
ON_PIPELINE = ["chunks", "entities", "parser"]


@pytest.mark.parametrize("name", ON_PIPELINE)
def test_a_config_follows_the_pipeline(name):
    config, base = (load_config(ROOT / "configs" / f"{x}.cfg") for x in (name, "pipeline"))
    assert config["nlp"] | {"pipeline": None} == base["nlp"] | {"pipeline": None}
    assert config["corpora"]["dev"] == base["corpora"]["dev"]
    components, files = config["components"], config["initialize"]["components"]
    if "fst_tagger" in components:
        assert components["fst_tagger"] == base["components"]["fst_tagger"]
        assert files["fst_tagger"] | {"epochs": 0} == base["initialize"]["components"]["fst_tagger"]
    if "fst_spans" in components:
        settings = set(inspect.signature(FstSpans.initialize).parameters)
        assert settings - set(files["fst_spans"]) == {"self", "get_examples", "nlp"}


@pytest.mark.parametrize(
    "path", [x for x in CONFIGS if x.stem not in ON_PIPELINE], ids=lambda path: path.stem
)
def test_a_config_follows_the_template(path):
    config, expected = load_config(path), load_config(ROOT / "configs" / "tagger.cfg")
    (name,) = config["nlp"]["pipeline"]
    component, files = config["components"][name], config["initialize"]["components"][name]
    expected["components"] = {name: component}
    expected["training"]["score_weights"] = config["training"]["score_weights"]
    if not component.get("learner"):
        expected["training"] |= ONE_STEP
    if path.stem == "pipeline":
        expected["nlp"]["tokenizer"] = config["nlp"]["tokenizer"]
        paths = {name: f"${{paths.{name}}}" for name in ("text", "lexicon")}
        expected["initialize"]["tokenizer"] = {"corpus": None} | paths
        expected["corpora"]["dev"]["gold_tokens"] = False
    if name == "fst_speller":
        expected["nlp"]["pipeline"], expected["paths"] = [name], config["paths"]
        expected["initialize"] |= {"vectors": None, "components": {name: files}}
    else:
        expected["initialize"]["components"][name] |= {key: files[key] for key in OWN_SETTINGS}
    assert config == expected

    initialize = {"fst_tagger": FstTagger, "fst_speller": FstSpeller}[name].initialize
    settings = set(inspect.signature(initialize).parameters)
    assert settings - set(files) <= {"self", "get_examples", "nlp", "use_vectors"}
