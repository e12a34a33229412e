"""Settings that are fitted on text that the model was not counted from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from ..core.rows import Rows
from ..factors.tokens import MISSING
from ..rules.search.learning import GoldLattice
from ..search.costs import Scales
from ..search.lattice import Lattice
from ..search.paths import search
from ..tagging.calibration import GROUPS, Calibration, group_of, sharpened
from ..tagging.tagger import Tagger
from ..text.sentence import sentence_marks
from .counts import Counts
from .labels import tag_ids

_FIRST_COEFFICIENTS = {"left": 0.3, "right": 0.3, "surround": 0.1}
_STEPS = (0.2, 0.1, 0.05)
_POWERS = np.geomspace(0.25, 1.6, 17, dtype=np.float32)
_MIN_CALIBRATION_TOKENS = 50


@dataclass(frozen=True)
class HeldOut:
    """Sentences, and a tagger that has not seen them."""

    tagger: Tagger
    words: list[str]
    sentence_starts: np.ndarray
    tags: np.ndarray  # MISSING where the corpus has none

    @cached_property
    def lattice(self) -> Lattice:
        return self.tagger.lattice(self.words, sentence_marks(self.sentence_starts))

    def best_tags(self) -> np.ndarray:
        return self.tagger.tag(self.words, sentence_marks(self.sentence_starts)).tags

    @property
    def gold_lattice(self) -> GoldLattice:
        return GoldLattice(self.tagger, self.words, self.lattice, self.tags)

    @classmethod
    def of(cls, tagger: Tagger, counts: Counts) -> "HeldOut":
        tags = tag_ids(counts, tagger.tagset)[0]
        return cls(tagger, counts.words.values(), counts.sentence_starts, tags)


def tune_coefficients(given: Mapping[str, float | None], parts: Sequence[HeldOut]) -> Scales:
    """Climb to the most right tags, changing the coefficients that are None one at a time."""

    @cache
    def right_tags(scales: Scales) -> int:
        total = 0
        for part in parts:
            tables, limits = part.tagger.tables.rescaled(scales), part.tagger.model.beam
            paths = search(tables, part.lattice, beam=limits.beam, max_states=limits.max_states)
            total += int((part.lattice.tags[paths.best] == part.tags).sum())
        return total

    free = [name for name, value in given.items() if value is None]
    best = Scales(**{n: _FIRST_COEFFICIENTS[n] if v is None else v for n, v in given.items()})
    for step in _STEPS:
        for name in free:
            for change in step, -step:
                while 0 <= (value := round(getattr(best, name) + change, 2)) <= 1:
                    trial = replace(best, **{name: value})
                    if right_tags(trial) <= right_tags(best):
                        break
                    best = trial
    return best


def calibrate(parts: Sequence[HeldOut]) -> Calibration:
    """For each group of words, the power and the leak that best predict if the top tag is right."""
    calibration = Calibration.neutral()
    if not parts:
        return calibration
    rows: list[Rows] = []
    counts: list[int] = []
    for part in parts:
        marginals = part.tagger.search(part.lattice, marginals=True).marginals
        assert marginals is not None
        rows.append(Rows(part.lattice.token_starts, part.lattice.tags, marginals))
        counts += map(part.tagger.model.lexicon.count, part.words)
    shares, tags = Rows.stacked(*rows).best(16), np.concatenate([part.tags for part in parts])
    groups = group_of(np.array(counts))
    for group in range(GROUPS):
        tokens = np.flatnonzero((groups == group) & (tags != MISSING) & (shares.lengths > 0))
        if len(tokens) < _MIN_CALIBRATION_TOKENS:
            continue
        chosen = shares.take(tokens)
        firsts = chosen.starts[:-1]
        is_right = chosen.tags[firsts] == tags[tokens]
        offered = (chosen.tags == tags[tokens][chosen.owners]).sum()
        leak = (len(tokens) - offered + 0.5) / (len(tokens) + 1)
        losses = []
        for power in _POWERS:
            top = sharpened(chosen, np.full(len(tokens), power)).values[firsts] * (1 - leak)
            losses.append(-np.log(np.where(is_right, top, 1 - top).clip(1e-9)).sum())
        calibration.powers[group], calibration.leaks[group] = _POWERS[np.argmin(losses)], leak
    return calibration
