"""A toy language for the speller's tests, and pipelines trained on it."""

from functools import cache
from random import Random

import spacy
from spacy.training import Example

from spacy_fstag.formats.bundle import bundle_to_bytes
from spacy_fstag.pipeline.corpus import DocMaker
from spacy_fstag.spelling.model import KIND
from spacy_fstag.spelling.options import Options
from spacy_fstag.spelling.passage import Passage
from spacy_fstag.spelling.speller import Speller
from spacy_fstag.spelling.training.dictionary import WordSources
from spacy_fstag.spelling.training.speller import SpellerConfig, train_speller
from spacy_fstag.text.sentence import Sentence

# "xat" is one edit from a noun, a past tense and an infinitive.
WORDS = {
    "DT": ["the", "a", "every"],
    "PRP$": ["their", "our"],
    "NN": ["cat", "dog", "house", "garden", "teacher", "café", "lot", "notebook", "note", "book"],
    "NNP": ["London", "Helsinki"],
    "PRP": ["they", "we"],
    "VBD": ["sat", "slept", "walked", "waited"],
    "MD": ["can", "will"],
    "VB": ["eat", "sleep", "read"],
    "IN": ["in", "near", "behind"],
    "RB": ["there", "today", "quietly"],
    ".": ["."],
}
PATTERNS = [
    "DT NN VBD IN DT NN .",
    "PRP$ NN VBD RB .",
    "PRP MD VB RB .",
    "PRP VBD IN NNP .",
    "PRP MD VB IN PRP$ NN .",
]


def toy_sentences(count=300, seed=0):
    random, sentences = Random(seed), []
    for _ in range(count):
        tags = random.choice(PATTERNS).split()
        words = [random.choice(WORDS[tag]) for tag in tags]
        sentence = Sentence.from_words([words[0].capitalize(), *words[1:]], tags)
        sentence.spaces[-2] = False
        sentences.append(sentence)
    return sentences


def marked(text, **typos):
    """An untagged sentence; each keyword is a typo in it, with its correction."""
    sentence = Sentence.from_words(text.split())
    sentence.typos = {sentence.words.index(typed): meant for typed, meant in typos.items()}
    return sentence


def train(sentences=None, errors=(), training=None, **sources):
    sentences = toy_sentences(60) if sentences is None else sentences
    return train_speller(sentences, WordSources(**sources), errors, training or SpellerConfig())


@cache
def toy_model():
    return train(toy_sentences())


def check(text, model=None, **options):
    """The findings of a text that is cut at spaces, by the words that they cover."""
    words = text.split(" ")
    [findings] = Speller(model or toy_model(), Options(**options)).check([Passage(words)])
    return {" ".join(words[found.start : found.end]): found for found in findings}


def firsts(text, model=None, **options):
    """The first suggestions, however sure."""
    findings = check(text, model, **{"rewrite_threshold": 0} | options)
    return {typed: found.correction for typed, found in findings.items()}


def examples_of(nlp, sentences):
    docs = [DocMaker(nlp.vocab)([sentence]) for sentence in sentences]
    return [Example(nlp.make_doc(doc.text), doc) for doc in docs]


def nlp_of(model, **config):
    nlp = spacy.blank("en")
    nlp.add_pipe("fst_speller", config=config).from_bytes(bundle_to_bytes(KIND, model.to_bundle()))
    return nlp


def toy_nlp(**config):
    return nlp_of(toy_model(), **config)


@cache
def shared_nlp():
    """For tests that change nothing: a tokenizer is slow to make."""
    return toy_nlp()


def annotations(doc):
    return doc._.corrected, [(t.text, t._.suggestions) for t in doc if t._.is_misspelled]


def edit_distance(a, b):
    """Damerau-Levenshtein, where no letter is edited twice."""
    table = {}
    for i in range(len(a) + 1):
        for j in range(len(b) + 1):
            if not i or not j:
                table[i, j] = i + j
                continue
            costs = [table[i - 1, j] + 1, table[i, j - 1] + 1]
            costs.append(table[i - 1, j - 1] + (a[i - 1] != b[j - 1]))
            if i > 1 and j > 1 and a[i - 2 : i] == b[j - 1] + b[j - 2]:
                costs.append(table[i - 2, j - 2] + 1)
            table[i, j] = min(costs)
    return table[len(a), len(b)]
