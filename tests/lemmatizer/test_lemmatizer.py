import random
import unicodedata
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lemma_samples import NAME, PLURAL, SINGULAR, TAGSET, VERB, lemma, stems, train
from mutations import load
from support import treebank_file

from spacy_fstag.analysers.reading import Reading
from spacy_fstag.errors import FstagError
from spacy_fstag.formats.bundle import bundle_from_bytes, bundle_to_bytes
from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.lemmatizer.alignment import find_edits, find_marks, remove_marks
from spacy_fstag.lemmatizer.evidence import LemmaEvidence
from spacy_fstag.lemmatizer.lemmatizer import Lemmatizer
from spacy_fstag.text.features import CaseContext
from spacy_fstag.text.tagset import TagSet


@pytest.fixture(scope="module")
def english():
    triples = [("saw", VERB, "see")] * 3 + [("saw", VERB, "saw"), ("saw", SINGULAR, "saw")]
    triples += [("mice", PLURAL, "mouse"), ("cafés", PLURAL, "café"), ("”", NAME, "”")]
    for stem in stems():
        triples += [(stem + "ns", PLURAL, stem + "n"), (stem + "ries", PLURAL, stem + "ry")]
        triples += [(stem.title() + "ts", PLURAL, stem + "t"), (stem + "ked", VERB, stem + "k")]
        triples += [(stem.title() + "s", NAME, stem.title() + "s")]
    return train(triples)


@pytest.mark.parametrize(
    "word, tag, expected",
    [
        ("saw", VERB, "see"),
        ("saw", SINGULAR, "saw"),
        ("MICE", PLURAL, "mouse"),
        ("mice", SINGULAR, "mouse"),
        (unicodedata.normalize("NFD", "cafés"), PLURAL, "café"),
        ("”", NAME, "”"),
        ('"', NAME, '"'),
        ("berries", PLURAL, "berry"),
        ("Wagons", PLURAL, "wagon"),
        ("Wagons", NAME, "Wagons"),
        ("walked", VERB, "walk"),
        ("", VERB, ""),
        ("\n", -1, "\n"),
        ("x" * 100_000 + "ns", PLURAL, "x" * 100_000 + "ns"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_known_and_new_words(english, word, tag, expected):
    assert lemma(english, word, tag) == expected


@pytest.mark.parametrize(
    "letters, inflect, cite",
    [
        (("ptkmnlrs", "aeiou"), "wa{}", "m{}"),
        (("ptkmnlrs", "aeiou"), "ge{}t", "{}en"),
        (("птклмнрс", "аеиоу"), "{}ками", "{}ка"),
        (("कगतदपब", "ािीु"), "{}ों", "{}"),
        (("𐌱𐌲𐌳𐌺", "𐌰𐌴𐌹𐍉"), "{}𐍃", "{}"),
    ],
)
def test_either_end_in_any_script(letters, inflect, cite):
    known, new = stems(*letters)[:-10], stems(*letters)[-10:]
    lemmatizer = train((inflect.format(stem), PLURAL, cite.format(stem)) for stem in known)
    found = lemmatizer.lemmatize([inflect.format(stem) for stem in new], np.full(10, PLURAL))
    assert found == [cite.format(stem) for stem in new]


def test_a_known_lemma_decides_between_edits():
    triples = [(s + "xes", PLURAL, s + ("x", "xe")[i % 2]) for i, s in enumerate(stems())]
    triples += [(base, SINGULAR, base) for _, _, base in triples]
    lemmatizer = train([*triples, ("bebox", SINGULAR, "bebox"), ("deboxe", SINGULAR, "deboxe")])
    assert lemmatizer.lemmatize(["beboxes", "deboxes"], np.full(2, PLURAL)) == ["bebox", "deboxe"]


def test_compound_boundaries_are_learned():
    parts, choose = stems(count=40), random.Random(1).choice
    triples = [(part + "t", PLURAL, part) for part in parts]
    for _ in range(150):
        first, second = choose(parts[2:]), choose(parts[2:])
        triples.append((f"{first}{choose(['', '', '-'])}{second}t", PLURAL, f"{first}#{second}"))
    lemmatizer, (first, second) = train(triples), parts[2:4]
    assert f"{first}#{second}" not in {base for _, _, base in triples}
    assert lemma(lemmatizer, f"{first}{second}t", PLURAL) == f"{first}#{second}"
    assert lemma(lemmatizer, f"{first}-{second}t", PLURAL) == f"{first}#{second}"
    assert lemma(lemmatizer, f"{parts[0]}t", PLURAL) == parts[0]


def test_a_hyphen_that_forms_have_too_is_no_mark():
    pairs = [(f"{s}-{s}n", f"{s}-{s}#x") for s in stems(count=10)]
    assert find_marks(pairs) == ["#"]
    assert remove_marks("EU-maat", "EU#maa", ["#"]).pieces() == ["EU", "-maa"]
    assert remove_marks("#tag", "#tag", ["#"]).text == "#tag"


@given(st.text("abc", min_size=1, max_size=8), st.text("abc", min_size=1, max_size=8))
def test_edits_turn_the_form_into_the_lemma(form, base):
    edits = find_edits(form, base)
    assert (edits is None) == set(form).isdisjoint(base)
    if edits:
        front, back = edits
        stem = form[len(front.stripped) : len(form) - len(back.stripped)]
        assert front.stripped + stem + back.stripped == form
        assert front.added + stem + back.added == base


def test_without_lemmas_a_word_is_its_own():
    assert lemma(train([("Cats", PLURAL, "")]), "Cats", PLURAL) == "Cats"


def test_training_does_not_depend_on_order():
    triples = [(stem + "s", PLURAL, stem) for stem in stems()]
    first, second = (bundle_to_bytes("x", train(t).to_bundle()) for t in (triples, triples[::-1]))
    assert first == second


def test_saving(english):
    bundle = bundle_from_bytes("x", bundle_to_bytes("x", english.to_bundle()))
    copy = Lemmatizer.from_bundle(bundle, TAGSET)
    assert copy.lemmatize(("mice", "berries"), np.full(2, PLURAL)) == ["mouse", "berry"]


def test_a_feature_group_of_a_later_release_is_named(english):
    with pytest.raises(FstagError, match="lacks the lemma features 'rhymes'. Upgrade"):
        Lemmatizer.from_bundle(english.to_bundle() | {"features": ["rhymes"]}, TAGSET)


@pytest.mark.parametrize("tags", [[0, 0], [4], []])
def test_wrong_tags_are_refused(english, tags):
    with pytest.raises(FstagError, match="one tag of the model for each word"):
        english.lemmatize(["cats"], np.array(tags))


@given(st.text(max_size=120), st.integers(0, 3))
def test_fuzz_words(english, word, tag):
    assert bool(lemma(english, word, tag)) == bool(word)


def test_fuzz_bundle():
    triples = [(f"u{s}-{s}t", PLURAL, f"{s}#{s}") for s in stems(count=12)]
    data = bundle_to_bytes("x", train(triples).to_bundle())
    words, rng, refused = [form for form, _, _ in triples] + ["upato-kalat"], random.Random(0), 0
    for _ in range(400):
        bundle = node = bundle_from_bytes("x", data)
        while isinstance(node[key := rng.choice(sorted(node))], dict):
            node = node[key]
        if not isinstance(node[key], np.ndarray):
            node[key] = np.array([rng.randrange(256)])
        array = node[key] = node[key][: rng.choice([None, None, -1, 0])].copy()
        for _ in range(min(array.size, 3)):
            array.reshape(-1).view(np.uint8)[rng.randrange(array.nbytes)] = rng.randrange(256)
        if (lemmatizer := load(Lemmatizer.from_bundle, bundle, TAGSET)) is None:
            refused += 1
        else:
            assert len(lemmatizer.lemmatize(words, np.full(len(words), PLURAL))) == len(words)
    assert 100 < refused < 400


def test_finnish_lemmas_from_gold_tags():
    train_set, dev = (
        [
            row
            for sentence in read_corpus(treebank_file(f"fi/{split}.conllu.gz"))
            for row in zip(sentence.words, sentence.tags, sentence.lemmas, strict=True)
        ]
        for split in ("train", "dev")
    )
    tagset = TagSet({"tag": sorted({tag for _, tag, _ in train_set + dev})})
    counts = Counter((word, tagset.index[tag], base) for word, tag, base in train_set)
    words, tags, lemmas = zip(*dev, strict=True)
    found = Lemmatizer.train(counts, tagset).lemmatize(words, [tagset.index[t] for t in tags])
    assert np.mean(np.array(found) == np.array(lemmas)) > 0.91


def test_an_irregular_lemma_stays_in_its_word_class():
    triples = [(stem + "ed", VERB, stem) for stem in stems()]
    triples += [(stem, SINGULAR, stem) for stem in stems()]
    # These teach that a word keeps its lemma under a wrong tag.
    odd = [(f"u{stem}", VERB, stem[::-1]) for stem in stems("bdgvz")]
    start = CaseContext.INSIDE_SENTENCE
    sightings = [(word, tag, start, tag, base) for word, tag, base in triples]
    sightings += [(word, SINGULAR, start, tag, base) for word, tag, base in odd]
    counts = Counter([*triples, *odd, ("tu", VERB, "iare")])
    analyser = {word: [Reading(base, ("v",))] for word, _, base in counts}
    evidence = LemmaEvidence(lambda word: analyser.get(word, []))
    lemmatizer = Lemmatizer.train(counts, TAGSET, sightings, evidence)
    assert lemma(lemmatizer, "tu", VERB) == "iare"
    assert lemma(lemmatizer, "tu", SINGULAR) == "tu"
    unchecked = lemmatizer.to_bundle() | {"irregular_pairs": None}
    assert lemma(Lemmatizer(unchecked, TAGSET, evidence), "tu", SINGULAR) == "iare"
