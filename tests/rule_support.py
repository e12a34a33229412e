"""Helpers for the tests of rules."""

import os
from functools import cache
from random import Random

from pipelines import replaced
from support import SAMPLE_TRAIN

from spacy_fstag.formats.corpus.files import read_corpus
from spacy_fstag.lexicon.guesser.guesser import GuesserSettings
from spacy_fstag.rules.ruleset import RuleSet, RuleSettings
from spacy_fstag.rules.syntax.parser import parse_grammar
from spacy_fstag.text.sentence import Sentence
from spacy_fstag.training.config import TrainingConfig
from spacy_fstag.training.tagger import train_tagger

ROUNDS = int(os.environ.get("FSTAG_FUZZ", 1))
HMM = {"guesser": GuesserSettings(widen_count=0), "contexts": None, "learner": None}


def sentence(text):
    """From "word/tag word/tag"."""
    words, tags = zip(*(token.split("/") for token in text.split()), strict=True)
    return Sentence.from_words(list(words), list(tags))


def train(texts, **settings):
    return train_tagger(list(map(sentence, texts)), TrainingConfig(**HMM | settings))


@cache
def sample_tagger():
    return train_tagger(
        read_corpus(SAMPLE_TRAIN), TrainingConfig(("tag", "pos", "morph", "lemma"), **HMM)
    )


def with_rules(tagger, source, **settings):
    chosen = RuleSettings(**settings)
    grammar = parse_grammar(source, "rules.cg3", skip_unsupported=chosen.skip_unsupported)
    return replaced(tagger, rules=RuleSet(grammar, tagger.tagset, chosen))


def tags_of(tagger, text):
    return " ".join(tagger.tagset.labels[tag] for tag in tagger.tag_sentences([text.split()]).tags)


def mutations(text, pieces, count):
    """Copies of a text with stretches dropped, repeated or replaced by some of the pieces."""
    for seed in range(count * ROUNDS):
        random, mutated = Random(seed), text
        for _ in range(random.randint(1, 3)):
            start = random.randrange(len(mutated) + 1)
            end = start + random.choice([0, 1, 1, 3, 12])
            inserted = random.choice(["", mutated[start:end] * 2, *random.sample(pieces, 3)])
            mutated = mutated[:start] + inserted + mutated[end:]
        yield mutated
