"""The guesser of a model: its settings, its counts, and its ranker if it has one."""

from dataclasses import astuple, dataclass, replace
from functools import cached_property

import numpy as np

from ...core.rows import Rows
from ...core.validation import (
    Bundle,
    get_array,
    get_flag,
    get_indices,
    get_list,
    get_number,
    get_value,
    require,
)
from ...core.vector import WIDTHS
from ...errors import FstagError
from ...text.features import MAX_SUFFIX
from .kernel import SOURCE_WEIGHTS_SHAPE, GuessKernel
from .proposals import MAX_PROPOSALS, SMOOTHINGS

MAX_RANKER_WIDTH = WIDTHS[1]
# In a model file, in the order of the fields of GuesserSettings.
_SETTINGS_KEYS = (
    *("smoothing", "discriminative", "max_guesses", "max_suffix", "max_count"),
    *("widen_count", "widen_weight", "floor", "strength", "mix"),
)


@dataclass(frozen=True)
class GuesserSettings:
    """How words get tags that the corpus never gave them."""

    smoothing: str = "witten-bell"
    discriminative: bool = False
    max_guesses: int = 10
    max_suffix: int = 10
    max_count: int = 10  # suffixes are counted in words seen at most this often
    widen_count: int = 5  # words seen at most this often get guesses too
    widen_weight: float = 0.5  # as so many sightings
    floor: float = 0.001  # of the likeliest tag's probability
    strength: float = 3.0  # Witten-Bell's multiplier; Brants's theta is estimated
    mix: tuple[float, ...] = ()  # the fixed weight of each suffix length, from 0
    sentence_initial: bool = True  # whether Brants's guesser tells a sentence's first capital apart

    def __post_init__(self) -> None:
        limits = {
            "max_guesses": (1, MAX_PROPOSALS),
            "max_suffix": (0, MAX_SUFFIX),
            "max_count": (1, 10**9),
            "widen_count": (0, 10**9),
            "widen_weight": (0, 1000),
            "floor": (0, 1),
            "strength": (0, 1000),
        }
        for name, (least, most) in limits.items():
            if not least <= getattr(self, name) <= most:
                raise FstagError(f"the guesser's {name} must be between {least} and {most:,}")
        if self.smoothing not in SMOOTHINGS:
            raise FstagError(f"the guesser's smoothing must be one of {SMOOTHINGS}")
        if not all(0 <= weight <= 1 for weight in self.mix):
            raise FstagError("the guesser's weights must be between 0 and 1")


@dataclass(frozen=True)
class GuessTable:
    """Tag counts by suffix, whole word and stem, each known by a key."""

    keys: np.ndarray
    rows: Rows  # the commonest tags only
    totals: np.ndarray
    varieties: np.ndarray

    def to_bundle(self) -> Bundle:
        counts = {"rows": self.rows.to_bundle(), "totals": self.totals}
        return {"keys": self.keys, "varieties": self.varieties, **counts}

    @classmethod
    def from_bundle(cls, bundle: Bundle, n_tags: int) -> "GuessTable":
        keys = get_array(bundle, "keys", np.uint32)
        rows = Rows.from_bundle(bundle["rows"], len(keys), n_tags, np.float32)
        totals = get_array(bundle, "totals", np.float32, len(keys))
        for counts in rows.values, totals:
            require(
                ((counts >= 0) & (counts < 1e12)).all(), "the guesser's counts are out of range"
            )
        return cls(keys, rows, totals, get_array(bundle, "varieties", np.uint16, len(keys)))


@dataclass(frozen=True)
class Ranker:
    """A log-linear model over proposals. A feature has a weight for each common subtag of tags."""

    keys: np.ndarray
    weights: np.ndarray  # bytes, to be multiplied by `scale`
    scale: float
    biases: np.ndarray
    source_weights: np.ndarray  # see RankerWeights in kernel.pxd

    def columns(self, subtags: np.ndarray) -> np.ndarray:
        return ranker_columns(subtags, self.weights.shape[1])

    def to_bundle(self) -> Bundle:
        features = {"keys": self.keys, "weights": self.weights, "scale": self.scale}
        return {**features, "biases": self.biases, "trusts": self.source_weights}

    @classmethod
    def from_bundle(cls, bundle: Bundle, n_tags: int) -> "Ranker":
        keys = get_array(bundle, "keys", np.uint32)
        weights = get_array(bundle, "weights", np.int8, len(keys), None)
        biases = get_array(bundle, "biases", np.float32, n_tags)
        source_weights = get_array(bundle, "trusts", np.float32, *SOURCE_WEIGHTS_SHAPE)
        require(weights.shape[1] in WIDTHS[:2], "the ranker has a wrong width")
        largest = max(abs(biases).max(), abs(source_weights).max())
        scale = get_number(bundle, "scale")
        require(largest < 1000 and 0 <= scale < 10, "the ranker is out of range")
        return cls(keys, weights, scale, biases, source_weights)


def ranker_columns(subtags: np.ndarray, width: int) -> np.ndarray:
    """Each tag's subtags that have a column; the last column stands for none."""
    has_column = (subtags >= 0) & (subtags < width - 1)
    used = max(int(has_column.sum(axis=1).max()), 1)
    return np.ascontiguousarray(np.where(has_column, subtags, width - 1)[:, :used], np.int32)


@dataclass(frozen=True)
class Guesser:
    settings: GuesserSettings
    subtags: np.ndarray  # see TagSet.subtags
    table: GuessTable
    fallback: np.ndarray  # the tags of a word that resembles none, likeliest first
    strict: bool = False  # an analysed word gets its readings' tags alone
    ranker: Ranker | None = None

    @cached_property
    def kernel(self) -> GuessKernel:
        return GuessKernel(self)

    def to_bundle(self) -> Bundle:
        *settings, sentence_initial = astuple(self.settings)
        return {
            "sentence_initial": sentence_initial,
            "settings": dict(zip(_SETTINGS_KEYS, settings, strict=True)),
            "table": self.table.to_bundle(),
            "fallback": self.fallback,
            "strict": self.strict,
            "ranker": self.ranker and self.ranker.to_bundle(),
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle, subtags: np.ndarray) -> "Guesser":
        n_tags = len(subtags) - 1
        fallback = get_indices(bundle, "fallback", np.int32, n_tags)
        require(len(fallback), "the guesser has no tags to fall back on")
        saved = bundle["settings"]
        settings = [get_value(saved, "smoothing", str)]
        settings += [get_value(saved, key, int | float) for key in _SETTINGS_KEYS[1:-1]]
        mix = get_list(saved, "mix", int | float)
        initial = get_flag(bundle, "sentence_initial")
        return cls(
            replace(GuesserSettings(*settings), mix=tuple(mix), sentence_initial=initial),
            subtags,
            GuessTable.from_bundle(bundle["table"], n_tags),
            fallback,
            get_flag(bundle, "strict"),
            None if bundle["ranker"] is None else Ranker.from_bundle(bundle["ranker"], n_tags),
        )
