"""From a corpus to a tagger: counting and tuning at once, then learning step by step."""

from collections import Counter as Tally
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import FstagError
from ..factors.layout import Scales
from ..factors.tokens import MISSING
from ..formats.sentence import Sentence
from ..lexicon.evidence import Evidence
from ..lexicon.lemmatizer import Lemmatizer
from ..lexicon.tagset import TagSet
from ..tagging.model import Model
from ..tagging.tagger import Tagger
from .counts import Counts
from .folds import NO_CONTEXTS, Counter, Fold, make_folds
from .guessers import train_guesser
from .labels import choose_tagset, tag_ids
from .mappings import learn_mapping, listed_tags
from .recipe import Recipe
from .school import School
from .splitting import train_splitter
from .tuning import HeldOut, calibrate, tune_coefficients
from .vocabulary import Vocabulary

EPOCHS = 9
_EPOCHS_FOR_RULES = 6
_TUNING_TOKENS = 100_000
# The learner goes on to change the coefficients, and needs only a fair start.
_TUNING_TOKENS_WITH_LEARNER = 20_000


def train_tagger(
    corpus: Counts | Iterable[Sentence], recipe: Recipe | None = None, epochs: int = EPOCHS
) -> Tagger:
    """Count, tune, and learn for so many epochs."""
    counts = corpus if isinstance(corpus, Counts) else Counts.from_sentences(corpus)
    model, school = start_training(counts, recipe or Recipe())
    if school is not None:
        school.run(epochs)
        model = school.calibrated(school.snapshot())
    return Tagger(model)


def start_training(counts: Counts, recipe: Recipe) -> tuple[Model, School | None]:
    """The counted model and, if the recipe has a learned factor, what will learn it."""
    tagset = choose_tagset(counts, recipe.columns)
    if recipe.analyser is None and (recipe.strict or recipe.mapping):
        raise FstagError("strict mode and a tag mapping need an analyser: give --paths.lexicon")
    # What the user wrote is checked before anything takes time.
    rules = None if recipe.rules is None else recipe.rules(tagset)
    listed = listed_tags(recipe.mapping, tagset)

    tags, _ = tag_ids(counts, tagset)
    units = tagset.units(np.bincount(tags[tags != MISSING], minlength=len(tagset)))
    evidence = Evidence(word_classes=recipe.word_classes)
    vocabulary = Vocabulary.of(counts, tags, len(tagset), evidence)
    mapping = None
    if recipe.analyser is not None:
        mapping, vocabulary = learn_mapping(vocabulary, tagset, recipe, listed)
    guesser, guesses = train_guesser(vocabulary, recipe.guesser, units, recipe.strict, recipe.seed)
    counter = Counter(vocabulary, tagset, guesser, guesses, recipe)
    lexicon, counted = counter()
    model = Model(
        tagset,
        lexicon,
        guesser,
        train_splitter(vocabulary),
        counted,
        lemmatizer=_train_lemmatizer(counts, tags, tagset) if "lemma" in recipe.columns else None,
        analyser=recipe.analyser,
        mapping=mapping,
        word_classes=recipe.word_classes,
        rules=rules,
    )

    if rules is not None:
        rules.check_lemmatizer(model.lemmatizer)

    folds = make_folds(counter, model)
    coefficients = (recipe.contexts or NO_CONTEXTS).coefficients
    tuned = _sample(
        folds, _TUNING_TOKENS if recipe.learner is None else _TUNING_TOKENS_WITH_LEARNER
    )
    scales = tune_coefficients(
        coefficients, _held_out(tuned) if None in coefficients.values() else []
    )
    calibration = calibrate(_held_out(_sample(folds, _TUNING_TOKENS_WITH_LEARNER), scales=scales))
    model = replace(model, scales=scales, calibration=calibration)

    school = None if recipe.learner is None else School.new(model, folds, recipe)
    if rules is not None and rules.needs_costs:
        learn_rule_costs(rules, _held_out_for_rules(model, folds, recipe))
    return model, school


def learn_rule_costs(rules: Any, parts: Sequence[HeldOut]) -> None:
    from ..rules.learning import HeldOut as RuleLesson

    rules.learn_costs([RuleLesson(p.tagger, p.words, p.lattice, p.tags) for p in parts])


def _held_out_for_rules(model: Model, folds: list[Fold], recipe: Recipe) -> list[HeldOut]:
    if recipe.learner is None or len(folds) < 5:
        return _held_out(_sample(folds, _TUNING_TOKENS), scales=model.scales)
    # A network knows its own lessons too well to show what a rule would add.
    unseen = folds[1::3]
    school = School.new(model, [fold for fold in folds if fold not in unseen], recipe)
    school.run(_EPOCHS_FOR_RULES)
    other = school.snapshot()
    return _held_out(unseen, scales=other.scales, learned=other.learned, beam=other.beam)


def _sample(folds: list[Fold], tokens: int) -> list[Fold]:
    """Enough folds for about so many tokens, spread over the corpus."""
    count = min(len(folds), max(round(tokens / len(folds[0].tags)), 2))
    return [folds[(2 * i + 1) * len(folds) // (2 * count)] for i in range(count)]


def _held_out(folds: list[Fold], **parts: Scales | object) -> list[HeldOut]:
    return [fold.held_out(None, **parts) for fold in folds]


def _train_lemmatizer(counts: Counts, tags: np.ndarray, tagset: TagSet) -> Lemmatizer | None:
    words, lemmas = counts.words.strings, counts.lemmas.strings
    triples = Tally(
        zip(counts.words.ids.tolist(), tags.tolist(), counts.lemmas.ids.tolist(), strict=True)
    )
    seen = {
        (words[word], tag, lemmas[lemma]): count
        for (word, tag, lemma), count in triples.items()
        if tag != MISSING and lemmas[lemma]
    }
    return Lemmatizer.train(seen, tagset) if seen else None
