"""Learning which tags readings stand for, without being told which reading is right."""

import re
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from ..analysers.keys import describe, reading_features, reading_key, tag_key
from ..analysers.mapping import TagMapping
from ..analysers.notation import split_tags
from ..analysers.reading import Reading
from ..core.rows import Rows
from ..core.vector import WIDTHS, padded_width, quantize_to_bytes
from ..errors import FstagError
from ..text.tagset import TagSet
from .config import TrainingConfig
from .coverage import report_coverage
from .vocabulary import Vocabulary

_FOLDS = 4
_EPOCHS = 3
_MIN_FEATURE_COUNT = 2
# Small corpora are read more often, and large ones less.
_STEPS = 10_000, 150_000
# What a reading starts with for the tag, or the part of a tag, that is written just like it.
_SAME_NAME = 3.0
_JOINED_WORD = re.compile(r" \+[^ <]+<")


def listed_tags(pairs: Sequence[tuple[str, str]], tagset: TagSet) -> dict[int, list[int]]:
    """By the key of a reading: the tags that the user's table gives it."""
    listed: dict[int, set[int]] = {}
    for reading, name in pairs:
        if not (tags := tagset.matching(name)):
            raise FstagError(f"the tag mapping names {name!r}, which the training corpus lacks")
        # As `analyse` prints them, the words that Apertium joins keep their "+".
        own = reading.split() if _JOINED_WORD.search(reading) else split_tags(reading)
        listed.setdefault(reading_key(own), set()).update(tags)
    return {key: sorted(tags) for key, tags in listed.items()}


def learn_mapping(
    vocabulary: Vocabulary,
    tagset: TagSet,
    config: TrainingConfig,
    listed: Mapping[int, Sequence[int]],
) -> tuple[TagMapping, Vocabulary]:
    """The mapping, and the vocabulary with the analyser's evidence added."""
    assert config.analyser is not None
    words, readings = vocabulary.words, list(map(config.analyser, vocabulary.words))
    features = [
        [*others, *reading_features(own)]
        for (_, others), own in zip(vocabulary.evidence, readings, strict=True)
    ]
    counts = vocabulary.word_counts(vocabulary.tokens)
    own_names = {*listed, *(reading_key(split_tags(label)) for label in tagset.labels)}
    parts = {part for tag in range(len(tagset)) for part in tagset.parts(tag)}
    report_coverage(
        config.analyser,
        words,
        np.bincount(vocabulary.tokens.words, minlength=len(words)),
        np.array(list(map(bool, readings))),
        lambda found: reading_key(found.tags) in own_names or not parts.isdisjoint(found.tags[:1]),
    )
    if listed and not any(reading_key(each.tags) in listed for each in chain(*readings)):
        warnings.warn(
            "no row of the tag mapping fits a reading of any training word; its first column "
            "must hold all of a reading's tags, as `spacy fstag analyse` prints them",
            stacklevel=1,
        )
    mapping, tags = _train(words, readings, counts, tagset, listed, config.strict, config.seed)
    return mapping, replace(vocabulary, evidence=list(zip(tags, features, strict=True)))


def _train(
    words: list[str],
    readings: list[Sequence[Reading]],
    counts: Rows,
    tagset: TagSet,
    listed: Mapping[int, Sequence[int]],
    strict: bool,
    seed: int,
) -> tuple[TagMapping, list[list[int]]]:
    """The mapping, and what it would say of each word had it not seen it. `counts` is by word."""
    columns = _columns(tagset, np.bincount(counts.tags, minlength=len(tagset)))
    parts = Rows.of_lists(
        [[columns[p] for p in tagset.parts(t) if p in columns] for t in range(len(tagset))]
    )
    named = {tag_key(part): [column] for part, column in columns.items()}
    for tag, label in enumerate(tagset.labels):
        named[reading_key(split_tags(label))] = list(parts.row(tag))
    seen = Counter(key for own in map(describe, words, readings) for key in set(chain(*own)))
    common = (key for key, count in seen.items() if count >= _MIN_FEATURE_COUNT)
    keys = np.array(sorted({*common, *named}), np.uint32)
    start = np.zeros((len(keys), padded_width(len(columns))), np.float32)
    for key, places in named.items():
        start[np.searchsorted(keys, key), places] = _SAME_NAME
    table = np.array(list(listed), np.uint32), Rows.of_lists(list(listed.values()))
    untrained = TagMapping(keys, start, 0, np.zeros(len(tagset), np.float32), parts, *table, strict)
    encoded, targets = list(map(untrained.kernel.encode, words, readings)), counts.normalized()
    training_words = np.flatnonzero((counts.lengths > 0) & np.array(list(map(bool, readings))))
    random = np.random.RandomState(seed)

    def learn(chosen: np.ndarray) -> TagMapping:
        epochs = min(max(_EPOCHS, _STEPS[0] // max(len(chosen), 1)), 10)
        order = np.concatenate([random.permutation(chosen) for _ in range(epochs)])
        order = order[: max(_STEPS[1], len(chosen))].astype(np.int32)
        draft = replace(untrained, weights=start.copy())
        biases = draft.kernel.learn(encoded, order, targets)
        weights, scale = quantize_to_bytes(draft.weights)
        return replace(draft, weights=weights, scale=scale, biases=biases)

    held_out: list[list[int]] = [[] for _ in words]
    for fold in range(_FOLDS):
        mapping = learn(training_words[training_words % _FOLDS != fold])
        held_out[fold::_FOLDS] = map(mapping, words[fold::_FOLDS], readings[fold::_FOLDS])
    return learn(training_words), held_out


def _columns(tagset: TagSet, counts: np.ndarray) -> dict[str, int]:
    """Numbers for the commonest parts of tags."""
    totals: Counter[str] = Counter()
    for tag, count in enumerate(counts.tolist()):
        totals.update(dict.fromkeys(tagset.parts(tag), count))
    return {part: column for column, (part, _) in enumerate(totals.most_common(WIDTHS[-1] - 1))}
