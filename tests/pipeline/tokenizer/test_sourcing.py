"""A trained tokenizer beside other components that are trained later."""

import pytest
import spacy
from spacy.cli.init_config import init_config
from spacy.tokens import DocBin
from spacy.training import Example
from support import run_spacy, train_on_sample

from spacy_fstag.errors import FstagError

TEXT = "Le chat voit 12 500 livres au jardin. Gavaezle vite!"
OURS = {"@tokenizers": "spacy_fstag.Tokenizer.v1"}


def summary(nlp):
    return [(token.text, token.is_sent_start, token.pos_) for token in nlp(TEXT)]


def categorized(nlp):
    docs = [nlp.make_doc(text) for text in ("L'homme dort. Il voit.", "Il aime le pain.")]
    for number, doc in enumerate(docs):
        doc.cats = {"A": number, "B": 1 - number}
    return docs


def textcat_config(folder, model, tokenizer=None, frozen=True):
    config = init_config(lang="fr", pipeline=["textcat"], silent=True)
    config["nlp"]["pipeline"] = ["fst_tagger", "textcat"]
    config["nlp"]["tokenizer"] = tokenizer or config["nlp"]["tokenizer"]
    config["components"]["fst_tagger"] = {"source": str(model)}
    config["training"].update(max_steps=2, frozen_components=["fst_tagger"] * frozen)
    config["initialize"]["components"]["textcat"] = {"labels": ["A", "B"]}
    config.to_disk(folder / "config.cfg")
    DocBin(docs=categorized(spacy.blank("fr"))).to_disk(data := folder / "data.spacy")
    return folder / "config.cfg", {"paths__train": data, "paths__dev": data}


def test_initializing_another_component_leaves_the_tokenizer_alone(french_model):
    nlp = spacy.load(french_model)
    before = nlp.tokenizer.to_bytes()
    nlp.add_pipe("textcat")
    examples = [Example(nlp.make_doc(x.text), x) for x in categorized(spacy.blank("fr"))]
    with nlp.select_pipes(enable="textcat"):
        nlp.initialize(lambda: examples)
        nlp.update(examples)
    assert nlp.tokenizer.to_bytes() == before and set(nlp(TEXT).cats) == {"A", "B"}


@pytest.mark.parametrize("frozen", [True, False])
def test_the_tokenizer_comes_along_with_a_sourced_tagger(french_model, tmp_path, frozen):
    config, paths = textcat_config(tmp_path, french_model, OURS, frozen)
    model = train_on_sample(config, tmp_path / "out", **paths)
    assert summary(spacy.load(model)) == summary(spacy.load(french_model))
    assert (model / "tokenizer").read_bytes() == (french_model / "tokenizer").read_bytes()
    assert "homme" not in (model / "vocab" / "strings.json").read_text("utf-8")


@pytest.mark.parametrize("frozen", [True, False])
def test_training_with_spacys_tokenizer_stops_and_says_what_to_add(french_model, tmp_path, frozen):
    config, paths = textcat_config(tmp_path, french_model, None, frozen)
    with pytest.raises(FstagError, match=r'\[nlp.tokenizer\], set @tokenizers = "spacy_fstag'):
        train_on_sample(config, tmp_path / "out", **paths)


def test_spacy_assemble_brings_the_tokenizer_too(french_model, tmp_path):
    config, _ = textcat_config(tmp_path, french_model, OURS)
    run_spacy("assemble", config, tmp_path / "out")
    assert summary(spacy.load(tmp_path / "out")) == summary(spacy.load(french_model))
