"""Which sentences the learner is taught, with which lattices, and the models that result."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from ..factors.layout import Scales
from ..search.tables import Tables
from ..tagging.model import Beam, Model
from .counts import Counts
from .folds import NO_CONTEXTS, Fold
from .labels import tag_ids
from .learner import Learner, LearnerSettings
from .lessons import Lessons, Profiles
from .recipe import Recipe
from .tuning import calibrate

# A sentence, by its number among some lessons.
Lesson = tuple[Lessons, int]

LEARNED_BEAM = Beam(beam=3.0, max_states=6, margin=3.0)
_MIN_FEATURE_COUNT = 4
_UNSCALED = Scales(1, 1, 1, 1, 1)
# The learner never sees every fifth sentence of some folds, so they can calibrate it.
_CALIBRATION_FOLDS = slice(2, None, 5)
_CALIBRATION_STRIDE = 5
_MAX_CALIBRATION_SENTENCES = 250
_MIN_SENTENCES_TO_SPARE = 500


class School:
    def __init__(self, model: Model, learner: Learner, seed: int) -> None:
        self.model, self.learner = model, learner
        # By sentence of the counted corpus; None for one that is held out.
        self.lessons: list[Lesson | None] = []
        self._spared: list[tuple[Fold, np.ndarray]] = []
        self._folds: Sequence[Fold] = ()
        self._has_warned = False
        self._tables: Tables | None = None
        self._random = np.random.RandomState(seed)

    @classmethod
    def new(cls, model: Model, folds: Sequence[Fold], recipe: Recipe) -> "School":
        assert recipe.learner is not None
        profiles = [Profiles(fold.model, fold.words, fold.sentence_starts) for fold in folds]
        coefficients = (recipe.contexts or NO_CONTEXTS).coefficients
        free = {"bigram", "trigram"} | {
            name for name, value in coefficients.items() if value is None
        }
        size = sum(len(fold.sentences) for fold in folds)
        keys, units = _common_keys(profiles), model.guesser.units
        learner = Learner.new(recipe.learner, keys, units, model.scales, free, size, recipe.seed)
        school = cls(model, learner, recipe.seed)
        school._folds = folds
        for fold, found in zip(folds, profiles, strict=True):
            lessons = Lessons(found, fold.tags, fold.model.counted.tables(_UNSCALED), learner.index)
            listed: list[Lesson | None] = [(lessons, number) for number in range(len(lessons))]
            if size >= _MIN_SENTENCES_TO_SPARE and fold in folds[_CALIBRATION_FOLDS]:
                stride = max(_CALIBRATION_STRIDE, len(lessons) // _MAX_CALIBRATION_SENTENCES)
                spared = np.arange(0, len(lessons), stride)
                school._spared.append((fold, spared))
                listed[::stride] = [None] * len(spared)
            school.lessons += listed
        return school

    @classmethod
    def resumed(cls, model: Model, settings: LearnerSettings, seed: int) -> "School":
        assert model.learned is not None
        return cls(model, Learner.resumed(settings, model.learned, model.scales, seed), seed)

    def lessons_from(self, counts: Counts) -> tuple[list[Lesson | None], bool]:
        """A lesson for each sentence, and whether all of them are from the counted corpus.

        A counted sentence has the lattice of its fold. Any other has the whole model's.
        """
        tags, unknown = tag_ids(counts, self.model.tagset)
        if unknown and not self._has_warned:
            self._has_warned = True
            label = " ".join(filter(None, unknown[0]))
            warnings.warn(
                f"the model lacks the label {label!r}, and skips tokens with labels that it "
                "lacks. To add labels, train a new model",
                stacklevel=2,
            )
        words = [counts.words.strings[word] for word in counts.words.ids.tolist()]
        numbers = [self._numbers.get(key) for key in _keys(words, tags, counts.sentence_starts)]
        if None not in numbers:
            return [self.lessons[number] for number in numbers if number is not None], True
        if self._tables is None:
            self._tables = self.model.counted.tables(_UNSCALED)
        profiles = Profiles(self.model, words, counts.sentence_starts)
        fresh = Lessons(profiles, tags, self._tables, self.learner.index)
        found = [(fresh, i) if n is None else self.lessons[n] for i, n in enumerate(numbers)]
        return found, False

    @cached_property
    def _numbers(self) -> dict[int, int]:
        keys = (_keys(fold.words, fold.tags, fold.sentence_starts) for fold in self._folds)
        return {key: number for number, key in enumerate(chain.from_iterable(keys))}

    def teach(self, lessons: Iterable[Lesson | None]) -> float:
        """Learn from each, in a random order; returns the summed loss."""
        listed = [lesson for lesson in lessons if lesson is not None]
        order = self._random.permutation(len(listed)).tolist()
        return sum(self.learner.learn(*listed[place]) for place in order)

    def run(self, epochs: int) -> None:
        for _ in range(epochs):
            self.teach(self.lessons)

    def snapshot(self) -> Model:
        if not self.learner.steps:
            return self.model
        learned, scales = self.learner.snapshot()
        beam = LEARNED_BEAM if self.model.learned is None else self.model.beam
        return replace(self.model, learned=learned, scales=scales, beam=beam)

    def calibrated(self, model: Model) -> Model:
        if model.learned is None or not self._spared:
            return model
        parts = {"learned": model.learned, "scales": model.scales, "beam": model.beam}
        held_out = [fold.held_out(chosen, **parts) for fold, chosen in self._spared]
        return replace(model, calibration=calibrate(held_out))


def _common_keys(profiles: Sequence[Profiles]) -> np.ndarray:
    """The features that enough tokens have."""
    uses = [np.repeat(np.bincount(p.of_tokens), np.diff(p.feature_starts)) for p in profiles]
    keys, numbers = np.unique(np.concatenate([p.keys for p in profiles]), return_inverse=True)
    return keys[np.bincount(numbers, np.concatenate(uses)) >= _MIN_FEATURE_COUNT]


def _keys(words: list[str], tags: np.ndarray, starts: np.ndarray) -> Iterator[int]:
    for a, b in pairwise(starts.tolist()):
        yield hash((*words[a:b], tags[a:b].tobytes()))
