"""Small pipelines with a span labeller, and their output as plain values."""

import spacy
from pipelines import examples_of
from support import NEWS_TRAIN

TEXT = "Anna Berg met the old mayor in Cape Town. They worked for Helix Bank."
CHUNKS = ["Anna Berg", "the old mayor", "Cape Town", "They", "Helix Bank"]
ENTITIES = [("Anna Berg", "PER"), ("Cape Town", "LOC"), ("Helix Bank", "ORG")]


def chunks_of(doclike):
    return [chunk.text for chunk in doclike.noun_chunks]


def entities_of(doc):
    return [(each.text, each.label_) for each in doc.ents]


def with_spans(path=NEWS_TRAIN, epochs=4, **settings):
    """A pipeline that has only the labeller, and its examples."""
    nlp = spacy.blank("en")
    nlp.add_pipe("fst_spans", config=settings)
    examples = examples_of(nlp, path)
    nlp.initialize(lambda: examples)
    for _ in range(epochs):
        nlp.update(examples)
    return nlp, examples
