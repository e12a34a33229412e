"""Whatever the text or the model file, spans are well formed or the file is refused."""

import os
import random

import pytest
import spacy
from mutations import altered_loads
from span_support import TEXT, with_spans

from spacy_fstag.formats.bundle import bundle_from_bytes

ROUNDS = 150 * int(os.environ.get("FSTAG_FUZZ", 1))
PIECES = [*TEXT.split(), "\n", "\n\n", " ", "😀", "東京", "ANNA", "'s", "\u200b", "x" * 90, "("]


def test_random_texts(spans_model):
    nlp, rng = spacy.load(spans_model), random.Random(0)
    sizes = [0, 1, 2, 2500, *(rng.randrange(30) for _ in range(ROUNDS))]
    texts = [" ".join(rng.choices(PIECES, k=size)) for size in sizes]
    found = 0
    for doc in nlp.pipe([*texts, "Anna Berg " * 1200]):
        for spans in list(doc.noun_chunks), doc.ents:
            found += len(spans)
            assert all(a.end <= b.start for a, b in zip(spans, spans[1:], strict=False))
            for span in spans:
                assert not (span[0].is_space or span[-1].is_space)
                assert not any(token.is_sent_start for token in span[1:])
    assert found > ROUNDS


@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore:.*finds nothing", "ignore:.*lacks")
def test_altered_models():
    nlp, examples = with_spans(epochs=0)
    component, rng = nlp.get_pipe("fst_spans"), random.Random(0)
    original = bundle_from_bytes("spans", component.to_bytes())
    for _ in altered_loads(component, "spans", original, rng, ROUNDS):
        assert nlp(TEXT).to_json()["tokens"]
        if not component._ready().stage.lacks_tagger:
            assert nlp.update(examples[:1])["fst_spans"] >= 0
