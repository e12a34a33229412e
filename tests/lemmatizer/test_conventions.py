"""Lemmas that are words: addresses, numbers, capitals, typos, and outside evidence."""

import numpy as np
import pytest
from lemma_samples import NAME, PLURAL, SINGULAR, TAGSET, VERB, lemma, stems, train

from spacy_fstag.analysers.reading import Reading
from spacy_fstag.lemmatizer.evidence import LemmaEvidence
from spacy_fstag.lemmatizer.lemmatizer import Lemmatizer
from spacy_fstag.text.features import CaseContext
from spacy_fstag.text.sentence import Sentence
from spacy_fstag.training.config import TrainingConfig
from spacy_fstag.training.tagger import train_tagger

PLURALS = [(f"{stem}s", PLURAL, stem) for stem in stems()]


@pytest.mark.parametrize(
    "word",
    [
        *("https://example.org/Docs/Pages", "help@example.services", "@Runners", "#dogs"),
        *("/usr/share/docs", "C:\\Users\\things", "notes.docs", "max_items", "14,250,000", "→"),
    ],
)
def test_addresses_and_numbers_are_not_inflected(word):
    assert lemma(train(PLURALS), word, PLURAL) == word


@pytest.mark.parametrize(
    "word, expected",
    [("14,250,000", "14250000"), ("1,234.50", "1234.50"), ("3,5", "3,5"), ("1.234", "1.234")],
)
def test_a_number_follows_the_treebank_wholly(word, expected):
    numbers = [(f"{n},000", SINGULAR, f"{n}000") for n in range(1, 9)]
    assert lemma(train(PLURALS + numbers), word, SINGULAR) == expected


def test_hashtags_are_inflected_where_the_treebank_does_so():
    tags = [(f"#{form}", tag, f"#{base}") for form, tag, base in PLURALS[:20]]
    assert lemma(train(PLURALS + tags), "#kalatos", PLURAL) == "#kalato"


@pytest.mark.parametrize(
    "vowels, ending, added, word, expected",
    [
        ("aeiou", "sta", "nen", "ONNELLISTA", "onnellinen"),
        ("aeiıu", "lar", "", "KIRMIZILAR", "kırmızı"),
        ("aeiıu", "lar", "", "İSİMLAR", "isim"),
        ("αεο", "ους", "ος", "ΔΑΚΑΚΟΥΣ", "δακακος"),
    ],
)
def test_capitals_give_the_lemma_of_the_ordinary_spelling(vowels, ending, added, word, expected):
    made = stems("δκλμ" if "α" in vowels else "ptkmnlrs", vowels)
    lemmatizer = train((stem + ending, PLURAL, stem + added) for stem in made)
    assert lemma(lemmatizer, word, PLURAL) == expected


def test_a_capital_inside_a_sentence_follows_the_treebank():
    inside, start = CaseContext.INSIDE_SENTENCE, CaseContext.SENTENCE_START
    names = [stem.title() for stem in stems()]
    seen = [(name, VERB, inside, VERB, name) for name in names[::2]]
    seen += [(name, VERB, start, VERB, name.lower()) for name in names[1::2]]
    lemmatizer = Lemmatizer.train({(w, tag, base): 1 for w, tag, _, _, base in seen}, TAGSET, seen)
    contexts = np.array([inside, start], np.uint8)
    assert lemmatizer.lemmatize(["Danish"] * 2, np.full(2, VERB), contexts) == ["Danish", "danish"]


def sentence(*rows):
    words, pos, morphs, lemmas = map(list, zip(*(row.split(" ") for row in rows), strict=True))
    return Sentence(words, pos, pos, morphs, lemmas, [True] * len(words))


def test_typos_and_parts_of_words_teach_no_lemma_to_right_words():
    corpus = [sentence(f"{stem}ed VERB _ {stem}", f"{stem} PROPN _ {stem}") for stem in stems()]
    corpus += [sentence("Ken PROPN _ KenRice@ENRON", "Rice@ENRON X _ ")] * 5
    corpus += [sentence("leaned VERB Typo=Yes learn"), *[sentence("nt PART Typo=Yes not")] * 3]
    tagger = train_tagger(corpus, TrainingConfig(("pos", "lemma"), learner=None))
    words, tags = ["Ken", "leaned", "nt"], map(tagger.tagset.index.get, ["PROPN", "VERB", "PART"])
    assert [x.lower() for x in map(tagger.lemma, words, tags)] == ["ken", "lean", "not"]


def either_way(stem, number):
    return f"{stem}kes", PLURAL, stem + ("k", "ke")[number % 2]


@pytest.mark.parametrize("source", ["dictionary", "text"])
def test_a_list_of_words_decides_between_edits(source):
    triples = [either_way(stem, number) for number, stem in enumerate(stems())]
    words = {base for _, _, base in triples} | {"bebok", "deboke"}
    if source == "dictionary":
        evidence = LemmaEvidence(lambda word: [Reading(word, ())] * (word in words))
    else:
        evidence = LemmaEvidence(None, lambda word: ["0:1", "0:1.2"] * (word in words))
    lemmatizer = Lemmatizer.train(dict.fromkeys(triples, 1), TAGSET, None, evidence)
    assert lemmatizer.lemmatize(["bebokes", "debokes"], np.full(2, PLURAL)) == ["bebok", "deboke"]


def test_an_analyser_gives_lemmas_that_no_edit_would_and_names_their_capitals():
    known = {form: base for form, _, base in PLURALS} | {"geese": "goose", "Kúbu": "Kúba"}
    evidence = LemmaEvidence(lambda word: [Reading(known[word], ("n",))] if word in known else [])
    lemmatizer = Lemmatizer.train(dict.fromkeys(PLURALS, 1), TAGSET, None, evidence)
    assert lemmatizer.lemmatize(["geese", "Kúbu"], np.array([PLURAL, NAME])) == ["goose", "Kúba"]
