"""Confidence is made on demand, and nothing can tell."""

import copy
import pickle

import pytest
import srsly
from pipelines import load_with
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_fstag.pipeline.doc.user_data import add_later

USES = {
    "dict": dict,
    "unpacking": lambda data: {**data},
    "length": len,
    "repr": repr,
    "equal": lambda data: [{"a": 1, "b": 2} == data, data != {"a": 1, "b": 2}],  # noqa: SIM300
    "joined": lambda data: {"c": 3} | data,
    "reversed": lambda data: list(reversed(data)),
    "replaced": lambda data: (data.__setitem__("b", 5), dict(data)),
    "popped": lambda data: data.pop("b"),
    "cleared": lambda data: (data.clear(), dict(data)),
    "copied": copy.deepcopy,
    "pickled": lambda data: (type(found := pickle.loads(pickle.dumps(data))), found),
    "packed": srsly.msgpack_dumps,
}


def pending(calls):
    doc = Doc(Vocab(), ["x"])
    doc.user_data["a"] = 1
    add_later(doc, lambda: calls.append(1) or [("b", 2)])
    return doc.user_data


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_entries_are_made_once_on_first_use(use):
    data = pending(calls := [])
    assert calls == []
    assert use(data) == use({"a": 1, "b": 2})
    assert "a" in {*data, "a"} and calls == [1]


def test_two_that_are_pending_compare_by_their_entries():
    assert pending([]) == pending([])


def test_a_dict_that_the_user_holds_gets_the_entries():
    doc = Doc(Vocab(), ["x"], user_data=(held := {}))
    add_later(doc, lambda: [("b", 2)])
    assert held == {"b": 2} and doc.user_data is held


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
