"""Made-up words, and a lemmatizer that is trained on them."""

import random
from collections import Counter

import numpy as np

from spacy_fstag.lemmatizer.lemmatizer import Lemmatizer
from spacy_fstag.text.tagset import TagSet

SINGULAR, PLURAL, VERB, NAME = range(4)
TAGSET = TagSet({"tag": ["NOUN|Number=Sing", "NOUN|Number=Plur", "VERB|Tense=Past", "PROPN|X=Y"]})


def stems(consonants="ptkmnlrs", vowels="aeiou", count=120):
    choose = random.Random(0).choice
    made = ("".join(choose(consonants) + choose(vowels) for _ in range(3)) for _ in range(count))
    return list(dict.fromkeys(made))


def train(triples):
    return Lemmatizer.train(Counter(triples), TAGSET)


def lemma(lemmatizer, word, tag):
    return lemmatizer.lemmatize([word], np.array([tag]))[0]
