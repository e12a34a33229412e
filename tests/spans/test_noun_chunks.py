"""Noun chunks from trees."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_fstag.spans.noun_chunks import noun_chunks

MODIFIERS = ["det", "amod", "compound:prt", "flat:name"]


def chunks(tree):
    words, classes, heads, relations = zip(*(x.split("/") for x in tree.split()), strict=True)
    found = noun_chunks(list(map(int, heads)), relations, classes)
    return [" ".join(words[start:end]) for start, end, _ in found]


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        ("a/DET/4/det very/ADV/3/advmod big/ADJ/4/amod dog/NOUN/0/root", ["a very big dog"]),
        ("top/NOUN/0/root of/ADP/3/case it/PRON/1/nmod", ["top", "it"]),
        ("Ann/PROPN/3/nmod:poss 's/PART/1/case dog/NOUN/0/root", ["Ann 's dog"]),
        ("dog/NOUN/0/root hers/PRON/1/nmod:poss", ["dog", "hers"]),
        (
            "(/PUNCT/4/punct big/ADJ/4/amod ,/PUNCT/4/punct dog/NOUN/0/root ./PUNCT/4/punct",
            ["big , dog"],
        ),
        ("the/DET/3/det barking/VERB/3/acl dog/NOUN/0/root", ["dog"]),
        ("men/NOUN/0/root rich/ADJ/1/amod in/ADP/4/case gold/NOUN/2/obl", ["men rich in gold"]),
    ],
)
def test_cases(tree, expected):
    assert chunks(tree) == expected


def by_definition(heads, relations, classes):
    def subtree(word):
        return {word}.union(*(subtree(x) for x, head in enumerate(heads) if head == word + 1))

    def modifies(word):
        precedes = relations[word] == "nmod:poss" and word < heads[word]
        return relations[word] in MODIFIERS or precedes

    found = set()
    for word, pos in enumerate(classes):
        if pos == "NOUN" and not modifies(word):
            children = [x for x, head in enumerate(heads) if head == word + 1]
            own = {word, *(x for x in children if classes[x] == "PUNCT")}
            own = own.union(*(subtree(x) for x in children if modifies(x)))
            run = [x for x in own if own >= set(range(min(x, word), max(x, word)))]
            run = [x for x in run if classes[x] != "PUNCT"]
            found.add((min(run), max(run) + 1))
    return sorted(
        x for x in found if not any(y != x and y[0] <= x[0] < x[1] <= y[1] for y in found)
    )


@given(st.data())
def test_random_trees_follow_the_definition(data):
    order = data.draw(st.permutations(range(data.draw(st.integers(1, 8)))))
    heads, relations = [0] * len(order), ["root"] * len(order)
    for place, word in list(enumerate(order))[1:]:
        heads[word] = 1 + data.draw(st.sampled_from(order[:place]))
        relations[word] = data.draw(st.sampled_from([*MODIFIERS, "nmod:poss", "obj", "case"]))
    classes = [data.draw(st.sampled_from(["NOUN", "NOUN", "ADJ", "PUNCT"])) for _ in order]
    found = [span[:2] for span in noun_chunks(heads, relations, classes)]
    assert found == by_definition(heads, relations, classes)
