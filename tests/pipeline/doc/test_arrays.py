"""Reading and writing a Doc's structs does what spaCy's own methods do."""

from random import Random

import numpy as np
import pytest
import spacy
from spacy import attrs
from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_fstag.pipeline.doc import arrays

WRITTEN = [int(x) for x in (attrs.SENT_START, attrs.TAG, attrs.POS, attrs.MORPH, attrs.LEMMA)]
READ = [int(attrs.ORTH), int(attrs.SPACY), *WRITTEN]


class OwnDoc(Doc):
    pass


@pytest.fixture(params=["through the structs", "through spaCy's methods"])
def either_way(request, monkeypatch):
    if "methods" in request.param:
        monkeypatch.setattr(arrays, "is_direct", False)


def random_doc(random, vocab):
    size = random.choice([0, 1, 2, 19, 20, 21, 300])

    def some(*values):
        return random.choices(values, k=size)

    doc = random.choice([Doc, Doc, OwnDoc])(
        vocab,
        some("a", "X", "root", "bücher", "😀"),
        some(True, False),
        tags=some("NN", "X", ""),
        pos=some("NOUN", "X", ""),
        morphs=some("Case=Nom", "", "Number=Sing|Person=1"),
        lemmas=some("a", "det", ""),
        sent_starts=some(True, False, None),
    )
    return doc.copy() if random.random() < 0.3 else doc


def test_the_installed_spacy_has_the_structs_that_we_declare():
    assert arrays.is_direct


def test_fuzz_reading_and_writing(either_way):
    random, vocab = Random(0), Vocab()
    for _ in range(30):
        docs = [random_doc(random, vocab) for _ in range(random.randint(1, 4))]
        table, starts = arrays.to_array(docs, READ)
        assert np.array_equal(table, np.concatenate([doc.to_array(READ) for doc in docs]))
        assert np.diff(starts).tolist() == list(map(len, docs))
        bare = [
            Doc(vocab, [t.text for t in doc], [bool(t.whitespace_) for t in doc]) for doc in docs
        ]
        arrays.from_array(bare, WRITTEN, table[:, 2:].copy())
        assert [doc.to_json() for doc in bare] == [doc.to_json() for doc in docs]


def test_a_doc_whose_tokens_have_moved():
    doc = Doc(Vocab(), ["abc"] * 20)
    with doc.retokenize() as retokenizer:
        for token in doc:
            retokenizer.split(token, list("abc"), [(token, 0)] * 3)
    assert np.array_equal(arrays.to_array([doc], READ)[0], doc.to_array(READ))


@pytest.mark.parametrize("shape", [(1, 1), (2, 2)])
def test_an_array_of_another_shape_is_refused(shape):
    with pytest.raises(ValueError, match="does not match"):
        arrays.from_array([Doc(Vocab(), ["a", "b"])], [attrs.TAG], np.zeros(shape, np.uint64))


def test_a_pipeline_writes_the_same_docs_through_spacys_methods(french_model, monkeypatch):
    texts = ["Je vais  au marché. Il parle du chat.", "", " "]
    direct = [doc.to_bytes() for doc in spacy.load(french_model).pipe(texts)]
    monkeypatch.setattr(arrays, "is_direct", False)
    assert [doc.to_bytes() for doc in spacy.load(french_model).pipe(texts)] == direct


def test_a_doc_of_another_vocabulary_gets_its_morphology(morphology_model):
    nlp, words = spacy.load(morphology_model), ["The", "dogs", "slept"]
    own, foreign = (nlp(Doc(vocab, words)) for vocab in (nlp.vocab, Vocab()))
    assert foreign[1].morph.get("Number") == own[1].morph.get("Number") == ["Plur"]
