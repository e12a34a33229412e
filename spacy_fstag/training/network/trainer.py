"""Which sentences the network is trained on, with which lattices, and the models that result."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from ...core.maps import KeyIndex
from ...factors.network import NetworkFactor
from ...search.costs import TABLE_UNIT, Scales
from ...search.tables import Tables
from ...tagging.model import Beam, Model
from ...text.features import LetterCase, letter_cases
from ..config import NO_CONTEXTS, TrainingConfig
from ..counts import Counts
from ..folds import Fold
from ..labels import tag_ids
from ..tuning import calibrate
from .kernel import TrainingLattices
from .learner import Learner, LearnerSettings
from .word_types import WordTypes

# A sentence, by its number among some lattices.
SentenceLattice = tuple[TrainingLattices, int]

NETWORK_BEAM = Beam(beam=2.5, max_states=6, margin=3.0)
_MIN_FEATURE_COUNT = 4
_WORDS_COUNTED_FOR_USES = 50_000
# The share of sentences that are learned without their letter case, anew in each epoch.
_CASELESS_SHARE = 0.2
_UNSCALED = Scales(1, 1, 1, 1, 1)
# The learner never sees every fifth sentence of some folds, so they can calibrate it.
_CALIBRATION_FOLDS = slice(2, None, 5)
_CALIBRATION_STRIDE = 5
_MAX_CALIBRATION_SENTENCES = 250
_MIN_SENTENCES_TO_HOLD_OUT = 500


class Trainer:
    def __init__(self, model: Model, learner: Learner, seed: int) -> None:
        self.model, self.learner = model, learner
        # By sentence of the counted corpus; None for one that is held out.
        self.lattices: list[SentenceLattice | None] = []
        self.adds_punctuation = False  # as was done to the counted corpus
        self._held_out: list[tuple[Fold, np.ndarray]] = []
        self._caseless: dict[TrainingLattices, TrainingLattices] = {}
        self._folds: Sequence[Fold] = ()
        self._has_warned = False
        self._random = np.random.RandomState(seed)

    @classmethod
    def new(cls, model: Model, folds: Sequence[Fold], config: TrainingConfig) -> "Trainer":
        assert config.learner is not None
        types = [WordTypes(fold.model, fold.words, fold.sentence_starts) for fold in folds]
        caseless = [
            WordTypes(fold.model, fold.words, fold.sentence_starts, caseless=True)
            for fold in folds
            if model.lexicon.caseless
        ]
        coefficients = (config.contexts or NO_CONTEXTS).coefficients
        free = {"bigram", "trigram"} | {
            name for name, value in coefficients.items() if value is None
        }
        size = sum(len(fold.sentences) for fold in folds)
        keys, subtags = _common_keys(types, caseless), model.guesser.subtags
        learner = Learner.new(config.learner, keys, subtags, model.scales, free, size, config.seed)
        trainer = cls(model, learner, config.seed)
        trainer._folds = folds
        for place, fold in enumerate(folds):
            given = fold.tags, fold.model.counted.tables(_UNSCALED), learner.index
            lattices = TrainingLattices(types[place], *given)
            listed: list[SentenceLattice | None] = [
                (lattices, number) for number in range(len(lattices))
            ]
            if caseless:
                folded = trainer._caseless[lattices] = TrainingLattices(caseless[place], *given)
                for number in _read_without_case(fold):
                    listed[number] = folded, number
            if size >= _MIN_SENTENCES_TO_HOLD_OUT and fold in folds[_CALIBRATION_FOLDS]:
                stride = max(_CALIBRATION_STRIDE, len(lattices) // _MAX_CALIBRATION_SENTENCES)
                held_out = np.arange(0, len(lattices), stride)
                trainer._held_out.append((fold, held_out))
                listed[::stride] = [None] * len(held_out)
            trainer.lattices += listed
        return trainer

    @classmethod
    def resumed(
        cls,
        model: Model,
        settings: LearnerSettings,
        seed: int,
        folds: Sequence[tuple[WordTypes, np.ndarray]] = (),
        features: np.ndarray | None = None,
    ) -> "Trainer":
        """`folds` has the sentences that `run` learns from, with their tags.

        Only `features` may be added to the network, since the hash of a word gives it away.
        """
        assert model.network is not None
        new_keys = model.network.keys
        if features is not None:
            common = _common_keys([types for types, _ in folds])
            new_keys = common[np.isin(common, features)]
        network = model.network.with_features(new_keys)
        learner = Learner.resumed(settings, network, model.scales, _uses(model, network), seed)
        trainer = cls(model, learner, seed)
        for types, tags in folds:
            lattices = TrainingLattices(types, tags, trainer._tables, trainer.learner.index)
            trainer.lattices += [(lattices, number) for number in range(len(lattices))]
        return trainer

    def lattices_of(self, counts: Counts) -> tuple[list[SentenceLattice | None], bool]:
        """A lattice for each sentence, and whether all of them are from the counted corpus.

        A counted sentence has the lattice of its fold. Any other has the whole model's.
        """
        if self.adds_punctuation:
            counts = counts.with_punctuation()
        tags, unknown = tag_ids(counts, self.model.tagset)
        if unknown and not self._has_warned:
            self._has_warned = True
            label = " ".join(filter(None, unknown[0]))
            warnings.warn(
                f"the model lacks the label {label!r}, and skips tokens with labels that it "
                "lacks. `adapt` adds labels",
                stacklevel=2,
            )
        words = counts.words.values()
        numbers = [self._numbers.get(key) for key in _keys(words, tags, counts.sentence_starts)]
        if None not in numbers:
            return [self.lattices[number] for number in numbers if number is not None], True
        types = WordTypes(self.model, words, counts.sentence_starts)
        fresh = TrainingLattices(types, tags, self._tables, self.learner.index)
        found = [(fresh, i) if n is None else self.lattices[n] for i, n in enumerate(numbers)]
        return found, False

    @cached_property
    def _tables(self) -> Tables:
        return self.model.counted.tables(_UNSCALED)

    @cached_property
    def _numbers(self) -> dict[int, int]:
        keys = (_keys(fold.words, fold.tags, fold.sentence_starts) for fold in self._folds)
        return {key: number for number, key in enumerate(chain.from_iterable(keys))}

    def held_out_tags(self) -> dict[int, np.ndarray]:
        """By the hash of a counted sentence's words: its tags by the counts of the other folds."""
        found: dict[int, np.ndarray] = {}
        for fold in self._folds:
            part = fold.held_out(self.model)
            tags, spans = part.best_tags(), pairwise(part.sentence_starts.tolist())
            found |= {hash(tuple(part.words[a:b])): tags[a:b] for a, b in spans}
        return found

    def train_on(self, lattices: Iterable[SentenceLattice | None]) -> float:
        """Learn from each, in a random order; returns the summed loss."""
        listed = list(filter(None, lattices))
        if self._caseless:
            for place in np.flatnonzero(self._random.rand(len(listed)) < _CASELESS_SHARE).tolist():
                own, number = listed[place]
                listed[place] = self._caseless.get(own, own), number
        order = self._random.permutation(len(listed)).tolist()
        return sum(self.learner.learn(*listed[place]) for place in order)

    def run(self, epochs: int) -> None:
        for _ in range(epochs):
            self.train_on(self.lattices)

    def snapshot(self) -> Model:
        if not self.learner.steps:
            return self.model
        network, scales = self.learner.snapshot()
        beam = NETWORK_BEAM if self.model.network is None else self.model.beam
        return replace(self.model, network=network, scales=scales, beam=beam)

    def calibrated(self, model: Model) -> Model:
        if model.network is None or not self._held_out:
            return model
        held_out = [fold.held_out(model, chosen) for fold, chosen in self._held_out]
        return replace(model, calibration=calibrate(held_out))


def _read_without_case(fold: Fold) -> list[int]:
    """The sentences in small letters alone, if tagging will take them to have lost their case."""
    caseless = fold.model.lexicon.caseless
    if caseless is None or not caseless.expects_capitals:
        return []
    highest = np.maximum.reduceat(letter_cases(fold.words), fold.sentence_starts[:-1])
    return np.flatnonzero(highest == LetterCase.SMALL_LETTERS).tolist()


def _uses(model: Model, network: NetworkFactor) -> np.ndarray:
    """How many tokens of the counted corpus have each feature, and then each subtag."""
    words = model.lexicon.words[:_WORDS_COUNTED_FOR_USES]
    # In training, a word that was seen once was unknown to its fold.
    lexicon = replace(model.lexicon, counts=np.maximum(model.lexicon.counts - 1, 0))
    types = WordTypes(replace(model, lexicon=lexicon), words, np.array([0, len(words)]))
    seen = types.counts + 1
    rows = KeyIndex(network.keys).positions(types.keys)
    counts = np.repeat(seen, np.diff(types.feature_starts))
    features = np.bincount(rows[rows >= 0], counts[rows >= 0], len(network.keys))
    shares = np.exp(types.candidates.values / -TABLE_UNIT) * seen[types.candidates.owners]
    tags = np.bincount(types.candidates.tags, shares, len(network.subtags))
    tags[-1] = seen.sum()
    is_set = network.subtags >= 0
    subtags = np.bincount(network.subtags[is_set], np.repeat(tags, is_set.sum(axis=1)))
    return np.append(features, subtags)


def _common_keys(types: Sequence[WordTypes], caseless: Sequence[WordTypes] = ()) -> np.ndarray:
    """The features that enough tokens have, as often as they are shown."""
    shown = [(each, 1.0) for each in types] + [(each, _CASELESS_SHARE) for each in caseless]
    uses = [
        np.repeat(share * np.bincount(p.of_tokens), np.diff(p.feature_starts)) for p, share in shown
    ]
    keys, numbers = np.unique(np.concatenate([p.keys for p, _ in shown]), return_inverse=True)
    return keys[np.bincount(numbers, np.concatenate(uses)) >= _MIN_FEATURE_COUNT]


def _keys(words: list[str], tags: np.ndarray, starts: np.ndarray) -> Iterator[int]:
    for a, b in pairwise(starts.tolist()):
        yield hash((*words[a:b], tags[a:b].tobytes()))
