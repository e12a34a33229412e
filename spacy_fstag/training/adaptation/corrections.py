"""The label that each corrected word stands for, where only some columns may be filled."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...factors.tokens import MISSING
from ...tagging.tagger import Tagger
from ...text.sentence import sentence_marks
from ..counts import Counts
from ..labels import Label, check_upos, distinct_labels, has_values


class CorrectedTags(NamedTuple):
    tags: np.ndarray  # by word; MISSING where nothing is filled in
    likeliest: np.ndarray  # the same, with the model's choice for those
    # The labels that the model lacks, numbered on from its own, each with the tag most like it.
    new_labels: dict[Label, int]


def resolve_corrections(tagger: Tagger, counts: Counts) -> CorrectedTags:
    """The model fills in the empty columns, with its best label among those that agree."""
    names = list(tagger.tagset.columns)
    if "pos" in names:
        check_upos(counts)
    known = list(zip(*tagger.tagset.columns.values(), strict=True))
    labels, ids = distinct_labels(counts, names)
    if "morph" in names:
        is_annotated = has_values("morph", counts.columns["morph"].strings)
        place = names.index("morph")
        labels = [_resolve_blank(label, place, known, is_annotated) for label in labels]
    agreeing = [_agreeing(label, known) for label in labels]
    batch = tagger.batch_of(counts.words.values(), sentence_marks(counts.sentence_starts))
    allowed = {place: agreeing[label] for place, label in enumerate(ids.tolist())}
    likeliest = tagger.decode(batch, allowed=allowed).tags
    tags = np.where(np.array([any(label) for label in labels])[ids], likeliest, MISSING)
    numbers = {label: tag for tag, label in enumerate(known)}
    mistaken_for: dict[Label, Counter[int]] = defaultdict(Counter)
    is_new = np.array([any(x) and not found for x, found in zip(labels, agreeing, strict=True)])
    for place in np.flatnonzero(is_new[ids]).tolist():
        guess = int(likeliest[place])
        label = tuple(a or b for a, b in zip(labels[ids[place]], known[guess], strict=True))
        mistaken_for[label][guess] += 1
        tags[place] = likeliest[place] = numbers.setdefault(label, len(numbers))
    new_labels = {label: _nearest(label, known, votes) for label, votes in mistaken_for.items()}
    return CorrectedTags(tags.astype(np.int32), likeliest, new_labels)


def _resolve_blank(label: Label, morph: int, known: Sequence[Label], is_annotated: bool) -> Label:
    """CoNLL-U writes "_" both for no features and for features that nobody filled in."""
    without = (*label[:morph], "", *label[morph + 1 :])
    if label[morph] != "_" or (is_annotated and _agreeing(label, known)):
        return label
    return without if _agreeing(without, known) or not is_annotated else label


def _agreeing(label: Label, known: Sequence[Label]) -> list[int]:
    filled = [(place, value) for place, value in enumerate(label) if value]
    if not filled:
        return []
    return [tag for tag, own in enumerate(known) if all(own[i] == value for i, value in filled)]


def _nearest(label: Label, known: Sequence[Label], votes: Counter[int]) -> int:
    """By the values and features that they share, and then by what the model took it for."""
    parts = set("|".join(label).split("|"))

    def likeness(tag: int) -> tuple[int, int]:
        return len(parts & set("|".join(known[tag]).split("|"))), votes[tag]

    return max(range(len(known)), key=likeness)
