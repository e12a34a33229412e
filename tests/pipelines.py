"""Small trained pipelines, made without the command line."""

from dataclasses import replace

import spacy
from support import SAMPLE_DEV, SAMPLE_TRAIN

from spacy_fstag.formats.bundle import bundle_from_bytes, bundle_to_bytes
from spacy_fstag.pipeline.corpus_factory import create_corpus
from spacy_fstag.tagging.model import Model
from spacy_fstag.tagging.tagger import Tagger

ALL_COLUMNS = ["tag", "pos", "morph", "lemma"]


def examples_of(nlp, path=SAMPLE_TRAIN):
    return list(create_corpus(path)(nlp))


def trained(epochs=3, path=SAMPLE_TRAIN, files=None, **settings):
    """`files` are the arguments of the component's `initialize`."""
    nlp = spacy.blank("en")
    component = nlp.add_pipe("fst_tagger", config=settings)
    examples = examples_of(nlp, path)
    component.initialize(lambda: examples, nlp=nlp, **files or {})
    for _ in range(epochs):
        nlp.update(examples)
    return nlp


def reloaded(tagger):
    """A copy that has been through a model file's bytes."""
    data = bundle_to_bytes("tagger", tagger.model.to_bundle())
    return Tagger(Model.from_bundle(bundle_from_bytes("tagger", data)))


def replaced(tagger, **parts):
    """A new tagger, whose model differs in the named parts."""
    return Tagger(replace(tagger.model, **parts))


def load_with(model, **settings):
    return spacy.load(model, config={"components": {"fst_tagger": settings}})


def accuracy(nlp, path=SAMPLE_DEV):
    return nlp.evaluate(examples_of(nlp, path))["tag_acc"]


def tags_of(doc):
    return [token.tag_ for token in doc]
