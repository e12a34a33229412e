import math

import numpy as np
import pytest
import spacy
from support import SAMPLE_DEV

from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.search.costs import UNIT
from spacy_fstag.tagging.explanation import explain

WORDS = ["The", "blick", "sleeps", "."]
MARKS = [1, -1, -1, -1]


@pytest.fixture
def component(tagger_model):
    return spacy.load(tagger_model).get_pipe("fst_tagger")


def path_cost(tagger, lattice, path):
    mask = np.zeros(len(lattice.tags), bool)
    mask[path] = True
    return tagger.search(lattice.keep(mask)).costs.sum() / UNIT


def test_charges_add_up_to_what_the_search_pays_for_a_swap(component):
    tagger, swaps = component.tagger, 0
    for gold in list(read_corpus(SAMPLE_DEV))[:10]:
        (sentence,) = explain(tagger, gold.words, [1] + [-1] * (len(gold.words) - 1))
        lattice, best = sentence.lattice, sentence.best
        for place, token in enumerate(sentence.tokens):
            (chosen,) = (candidate for candidate in token.candidates if candidate.chosen)
            for number, candidate in enumerate(token.candidates, lattice.token_starts[place]):
                path = best.copy()
                path[place] = number
                paid = path_cost(tagger, lattice, path) - path_cost(tagger, lattice, best)
                charged = sum(candidate.charges.values()) - sum(chosen.charges.values())
                assert charged == pytest.approx(paid, abs=1e-6)
                swaps += not candidate.chosen
    assert swaps > 20


def test_whitespace_is_left_out_and_the_chosen_tags_are_the_taggers(component):
    tagger, words = component.tagger, [" ", *WORDS, "\n", "It", "rains", "."]
    tokens = [token for sentence in explain(tagger, words) for token in sentence.tokens]
    assert [token.word for token in tokens] == [word for word in words if word.strip()]
    chosen = [each.tag for token in tokens for each in token.candidates if each.chosen]
    assert chosen == [tag for tag in tagger.tag(words).tags if tag >= 0]
    assert explain(tagger, []) == explain(tagger, [" "]) == []


@pytest.mark.parametrize(
    ("rule", "mode", "charge", "effect"),
    [
        ("REMOVE:mine,cost=40", "search", 40, "avoided"),
        ("REMOVE:mine", "search", math.inf, "avoided"),
        ("REMOVE:mine", "prune", None, "removed"),
    ],
)
def test_rules_are_charged_and_named(component, tmp_path, rule, mode, charge, effect):
    tag = component.tagger.tag(WORDS, MARKS).tags[1]
    grammar = tmp_path / "rules.cg3"
    grammar.write_text(f'{rule} ({component.labels[tag]}) IF (0 ("<blick>")) ;\n')
    component.add_rules(grammar, rule_mode=mode)
    (sentence,) = explain(component.tagger, WORDS, MARKS)
    for candidate in sentence.tokens[1].candidates:
        assert candidate.removed == (mode == "prune" and candidate.tag == tag)
        assert candidate.charges.get("rules") == (charge if candidate.tag == tag else charge and 0)
    assert [(note.token, note.effect) for note in sentence.notes] == [(1, effect)]
