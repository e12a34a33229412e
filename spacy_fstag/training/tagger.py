"""From a corpus to a tagger: counting and tuning at once, then learning step by step."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..errors import FstagError
from ..factors.tokens import MISSING
from ..factors.transducer import TransducerFactor
from ..learning.folds import cut_folds
from ..lexicon.evidence import Evidence
from ..lexicon.respelling import optional_marks
from ..tagging.model import Model
from ..tagging.tagger import Tagger
from ..text.punctuation import lacks_punctuation
from ..text.sentence import Sentence
from ..tokenizer.training.splitter import train_splitter
from .config import NO_CONTEXTS, TrainingConfig
from .counts import Counts
from .folds import Fold
from .guessers import train_guesser
from .labels import choose_tagset, tag_ids
from .lemmas import train_lemmatizer
from .lexicons import Estimator
from .mappings import learn_mapping, listed_tags
from .network.trainer import Trainer
from .stand_ins import choose_stand_ins
from .tuning import HeldOut, calibrate, tune_coefficients
from .vocabulary import Vocabulary

EPOCHS = 9
_EPOCHS_FOR_RULES = 6
_TUNING_TOKENS = 100_000
# The learner goes on to change the coefficients, and needs only a fair start.
_TUNING_TOKENS_WITH_LEARNER = 20_000


def train_tagger(
    corpus: Counts | Iterable[Sentence], config: TrainingConfig | None = None, epochs: int = EPOCHS
) -> Tagger:
    """Count, tune, and learn for so many epochs."""
    counts = corpus if isinstance(corpus, Counts) else Counts.from_sentences(corpus)
    model, trainer = start_training(counts, config or TrainingConfig())
    if trainer is not None:
        trainer.run(epochs)
        model = trainer.calibrated(trainer.snapshot())
    return Tagger(model)


def start_training(counts: Counts, config: TrainingConfig) -> tuple[Model, Trainer | None]:
    """The counted model and, if the config has a network, what will learn it."""
    if adds_punctuation := lacks_punctuation(counts.columns["pos"].strings):
        counts = counts.with_punctuation()
    tagset = choose_tagset(counts, config.columns)
    if config.analyser is None and (config.strict or config.mapping):
        raise FstagError("strict mode and a tag mapping need an analyser: give --paths.lexicon")
    # What the user wrote is checked before anything takes time.
    rules = None if config.rules is None else config.rules(tagset)
    factors = tuple(TransducerFactor.from_file(*each, tagset) for each in config.factors)
    listed = listed_tags(config.mapping, tagset)

    tags, _ = tag_ids(counts, tagset)
    subtags = tagset.subtags(np.bincount(tags[tags != MISSING], minlength=len(tagset)))
    evidence = Evidence(clusters=config.clusters)
    vocabulary = Vocabulary.of(counts, tags, len(tagset), evidence, config.guesser)
    mapping = None
    if config.analyser is not None:
        mapping, vocabulary = learn_mapping(vocabulary, tagset, config, listed)
    guesser, guesses = train_guesser(vocabulary, subtags, config)
    estimator = Estimator(vocabulary, tagset, guesses, config)
    lexicon, counted = estimator()
    model = Model(
        tagset,
        lexicon,
        guesser,
        train_splitter(vocabulary.words, vocabulary.tokens.words, vocabulary.sentence_starts),
        counted,
        analyser=config.analyser,
        mapping=mapping,
        clusters=config.clusters,
        rules=rules,
        factors=factors,
        stand_ins=choose_stand_ins(counts, tags),
        optional_marks=optional_marks(_analysed_words(counts, tags)),
    )

    folds = [Fold(estimator, model, run) for run in cut_folds(counts.sentence_starts)]
    coefficients = (config.contexts or NO_CONTEXTS).coefficients
    tuned = _sample(
        folds, _TUNING_TOKENS if config.learner is None else _TUNING_TOKENS_WITH_LEARNER
    )
    parts = _held_out(model, tuned) if None in coefficients.values() else []
    model = replace(model, scales=tune_coefficients(coefficients, parts))
    parts = _held_out(model, _sample(folds, _TUNING_TOKENS_WITH_LEARNER))
    model = replace(model, calibration=calibrate(parts))
    if "lemma" in config.columns:
        model = replace(model, lemmatizer=train_lemmatizer(counts, tags, model, folds))
    if rules is not None:
        rules.check_lemmatizer(model.lemmatizer)

    trainer = None if config.learner is None else Trainer.new(model, folds, config)
    if trainer is not None:
        trainer.adds_punctuation = adds_punctuation
    if rules is not None and rules.needs_costs:
        rules.learn_costs([part.gold_lattice for part in _held_out_for_rules(model, folds, config)])
    return model, trainer


def _analysed_words(counts: Counts, tags: np.ndarray) -> set[tuple[str, tuple[int, int]]]:
    analyses = zip(tags.tolist(), counts.columns["lemma"].ids.tolist(), strict=True)
    return set(zip(counts.words.values(), analyses, strict=True))


def _held_out_for_rules(model: Model, folds: list[Fold], config: TrainingConfig) -> list[HeldOut]:
    if config.learner is None or len(folds) < 5:
        return _held_out(model, _sample(folds, _TUNING_TOKENS))
    # A network knows its training sentences too well to show what a rule would add.
    unseen = folds[1::3]
    trainer = Trainer.new(model, [fold for fold in folds if fold not in unseen], config)
    trainer.run(_EPOCHS_FOR_RULES)
    return _held_out(trainer.snapshot(), unseen)


def _sample(folds: list[Fold], tokens: int) -> list[Fold]:
    """Enough folds for about so many tokens, spread over the corpus."""
    count = min(len(folds), max(round(tokens / len(folds[0].tags)), 2))
    return [folds[(2 * i + 1) * len(folds) // (2 * count)] for i in range(count)]


def _held_out(tuned: Model, folds: list[Fold]) -> list[HeldOut]:
    return [fold.held_out(tuned) for fold in folds]
