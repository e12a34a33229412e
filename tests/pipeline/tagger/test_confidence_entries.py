"""Confidence is kept as ordinary extension entries, which spaCy moves with their tokens."""

import pickle

import pytest
from pipelines import load_with
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab


def test_entries_go_into_the_docs_own_dict(tagger_model):
    nlp = load_with(tagger_model, confidence=True)
    doc = nlp(Doc(nlp.vocab, ["dogs"], user_data=(held := {})))
    assert doc.user_data is held and type(nlp("dogs").user_data) is dict
    assert set(held) == {("._.", name, 0, None) for name in NAMES}


def through_doc_bin(doc):
    data = DocBin(docs=[doc], store_user_data=True).to_bytes()
    return next(DocBin(store_user_data=True).from_bytes(data).get_docs(Vocab()))


NAMES = ["tag_confidence", "tag_alternatives"]
MOVES = {
    "joined": lambda doc: Doc.from_docs([Doc(doc.vocab, ["Look"]), doc]),
    "cut": lambda doc: doc[1:].as_doc(copy_user_data=True),
    "copied": Doc.copy,
    "pickled": lambda doc: pickle.loads(pickle.dumps(doc)),
    "bytes": lambda doc: Doc(Vocab()).from_bytes(doc.to_bytes()),
    "json": lambda doc: Doc(Vocab()).from_json(doc.to_json(underscore=NAMES)),
    "doc bin": through_doc_bin,
}


@pytest.mark.parametrize("move", MOVES.values(), ids=MOVES)
def test_confidence_moves_with_its_token(tagger_model, move):
    read, unread = load_with(tagger_model, confidence=True).pipe(["The blick zorps"] * 2)
    token = move(unread)[-1]
    assert token._.tag_confidence == read[-1]._.tag_confidence > 0
    assert list(map(list, token._.tag_alternatives)) == read[-1]._.tag_alternatives


def test_tagging_again_replaces_the_confidence(tagger_model):
    nlp = load_with(tagger_model, confidence=True)
    doc = nlp("The dog sleeps")
    doc[1].tag_ = "no such tag"
    assert nlp(doc)[1]._.tag_confidence == 0 < doc[0]._.tag_confidence
