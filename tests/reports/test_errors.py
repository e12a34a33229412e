from itertools import product

from spacy_fstag.reports.errors import Errors, is_positional, lemma_errors, tag_scores
from spacy_fstag.reports.measures import compare
from spacy_fstag.reports.outcome import Outcome

PENN = "CC CD DT IN JJ JJR JJS MD NN NNS NNP NNPS PRP PRP$ RB RBR RBS RP VB VBD VBG VBN VBZ WP WP$"


def outcome(columns, **pairs):
    """Each column is a pair of the gold values and the predicted ones."""
    gold, predicted = ({name: x[i].split() for name, x in pairs.items()} for i in (0, 1))
    size = len(gold[columns[0]])
    return Outcome(columns, gold, predicted, [list("abab"[:size])], [True] * size)


def test_precision_recall_and_f1():
    assert tag_scores(outcome(["tag"], tag=("A A A B", "A A C A")), "tag") == [
        {"tag": "A", "tokens": 3, "precision": 2 / 3, "recall": 2 / 3, "f1": 2 / 3},
        {"tag": "B", "tokens": 1, "precision": None, "recall": 0, "f1": 0},
        {"tag": "C", "tokens": 0, "precision": 0, "recall": None, "f1": 0},
    ]


def test_the_commonest_lemma_errors():
    found = outcome(["tag"], tag=("A A A A", "A B A A"), lemma=("x y x y", "q z x z"))
    assert lemma_errors(found, 1) == [
        {"word": "b", "gold": "y", "predicted": "z", "errors": 2, "mistagged": 1}
    ]


def test_only_a_positional_tag_set_is_split_into_letters():
    assert not is_positional(PENN.split())
    assert is_positional(map("".join, product("nl", "kvh", "ef", "noþe")))
    features = Errors(outcome(["tag"], tag=("NN NNS HYPH VBZ", "NNS NNS HYPH VBD"))).features()
    assert [(each["feature"], each["errors"]) for each in features] == [("word class", 2)]


def test_each_column_is_compared_by_itself():
    columns = {"tag": ("A A", "A A"), "pos": ("X X", "X SYM"), "morph": ("_ _", "_ _")}
    found = outcome(["tag", "pos", "morph"], lemma=("a b", "a b"), **columns)
    report = compare(found, {"tag": ["a", "a"], "pos": ["X", "X"], "lemma": ["a", "c"]})
    assert report["columns"] == ["tag", "pos"] and report["accuracy"]["overall"] == 0
    assert {
        name: (part["first"]["overall"], part["accuracy"]["overall"])
        for name, part in report["by_column"].items()
    } == {"lemma": (1, 0.5), "tag": (1, 0), "pos": (0.5, 1)}
