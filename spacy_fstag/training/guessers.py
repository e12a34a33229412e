"""Counting a guesser's tables, and what it would say of each training word had it not seen it."""

from dataclasses import replace

import numpy as np

from ..core.rows import Rows
from ..lexicon.guesser.guesser import Guesser, GuessTable
from ..lexicon.guesser.kernel import LeftOut
from ..lexicon.guesser.proposals import Proposer
from .config import TrainingConfig
from .ranking import RankerTrainer
from .vocabulary import Vocabulary

_TAGS_OF_A_KEY = 48
_TAGS_OF_A_STEM = 3
_RANKER_FOLDS = 4


def train_guesser(
    vocabulary: Vocabulary, subtags: np.ndarray, config: TrainingConfig
) -> tuple[Guesser, Rows]:
    """The guesser, and its guesses for each form."""
    settings, n_tags, forms = config.guesser, vocabulary.tokens.n_tags, vocabulary.forms
    by_word, by_form = vocabulary.word_counts(vocabulary.tokens), vocabulary.form_counts()
    seen = by_word.totals()
    # Even a corpus without rare words must teach the guesser something.
    is_rare = vocabulary.by_form(by_word).totals() <= max(settings.max_count, seen[seen > 0].min())
    suffix_counts = by_form.where(is_rare[by_form.owners])
    if settings.smoothing == "witten-bell":
        suffix_counts = suffix_counts.with_values(np.ones_like(suffix_counts.values))
    if settings.smoothing == "brants":
        shares = np.bincount(by_word.tags, by_word.values, n_tags) / seen.sum()
        settings = replace(settings, strength=float(np.std(shares, ddof=min(n_tags - 1, 1))))
    word_counts = by_word.normalized().scaled(1 + 0.5 * np.log(np.maximum(seen, 1)))

    suffixes, wholes, stems = Proposer(settings, n_tags).keys(forms)
    prior = np.bincount(suffix_counts.tags, suffix_counts.values, n_tags)
    table = _joined(
        _counted(suffix_counts, suffixes, _TAGS_OF_A_KEY),
        _counted(word_counts, wholes, _TAGS_OF_A_KEY),
        _counted(word_counts, stems, _TAGS_OF_A_STEM),
    )
    fallback = np.argsort(-prior, kind="stable")[: settings.max_guesses].astype(np.int32)
    guesser = Guesser(settings, subtags, table, fallback, config.strict)
    left_out = LeftOut(n_tags, vocabulary.by_form(word_counts), suffix_counts)
    if not settings.discriminative:
        return guesser, guesser.kernel.guess_all(forms, left_out)

    trainer = RankerTrainer(guesser.kernel.examples(forms, left_out), by_form.normalized(), subtags)
    training_forms = np.flatnonzero(suffix_counts.lengths)
    # A word's spellings share a fold, or each would give the others away.
    folds = vocabulary.owners[vocabulary.caseless_forms[vocabulary.owners]] % _RANKER_FOLDS
    parts = []
    for fold in range(_RANKER_FOLDS):
        ranker = trainer.train(training_forms[folds[training_forms] != fold], config.seed)
        kernel = replace(guesser, ranker=ranker).kernel
        parts.append(kernel.guess_all(forms, left_out, np.flatnonzero(folds == fold)))
    guesses = Rows.stacked(*parts).take(np.argsort(np.argsort(folds, kind="stable")))
    return replace(guesser, ranker=trainer.train(training_forms, config.seed)), guesses


def _counted(counts: Rows, keyed: tuple[np.ndarray, np.ndarray], limit: int) -> GuessTable:
    """Add row `i` of `counts` to each of the `sizes[i]` keys of form `i`."""
    sizes, keys = keyed
    owners = np.repeat(np.arange(len(counts)), sizes[: len(counts)])
    used = counts.lengths[owners] > 0
    distinct, numbers = np.unique(keys[: len(owners)][used], return_inverse=True)
    items = counts.take(owners[used])
    rows = Rows.summed(len(distinct), numbers[items.owners], items.tags, items.values)
    totals = rows.totals().astype(np.float32)
    return GuessTable(distinct, rows.best(limit), totals, rows.lengths.astype(np.uint16))


def _joined(*tables: GuessTable) -> GuessTable:
    """Where two tables have a key, the earlier one holds."""
    keys, firsts = np.unique(np.concatenate([table.keys for table in tables]), return_index=True)
    return GuessTable(
        keys,
        Rows.stacked(*(table.rows for table in tables)).take(firsts),
        np.concatenate([table.totals for table in tables])[firsts],
        np.concatenate([table.varieties for table in tables])[firsts],
    )
