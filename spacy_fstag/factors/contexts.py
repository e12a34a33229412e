"""Words in the context of their neighbours' tags (Silfverberg and Lindén 2011).

Each cost is relative to the plain lexical one, as in -log(p(w | t-1, t) / p(w | t)). A coefficient
therefore moves weight from p(w | t) to the model, and unknown words are charged nothing.
"""

from dataclasses import dataclass

import numpy as np

from ..core.rows import Rows
from ..core.validation import Bundle, get_array
from ..errors import FstagError
from ..search.costs import to_table_units
from .tokens import MISSING, Tokens

MODELS = ("left", "right", "surround")
_SMOOTHINGS = ("floor", "witten-bell")
_WITTEN_BELL_STRENGTH = 4.0


@dataclass(frozen=True)
class ContextCosts:
    """One row for each (word, tag) of the corpus, in table units. A hit adds to the miss."""

    misses: np.ndarray  # a column for each of MODELS
    left: Rows
    right: Rows
    surround: Rows  # by item of `left`, then by next tag

    def to_bundle(self) -> Bundle:
        tables = {"left": self.left, "right": self.right, "surround": self.surround}
        return {"misses": self.misses} | {key: rows.to_bundle() for key, rows in tables.items()}

    @classmethod
    def from_bundle(cls, bundle: Bundle, n_tags: int) -> "ContextCosts":
        misses = get_array(bundle, "misses", np.int16, None, len(MODELS))
        left = Rows.from_bundle(bundle["left"], len(misses), n_tags + 1, np.int16)
        right = Rows.from_bundle(bundle["right"], len(misses), n_tags + 1, np.int16)
        surround = Rows.from_bundle(bundle["surround"], len(left.tags), n_tags + 1, np.int16)
        return cls(misses, left, right, surround)


@dataclass(frozen=True)
class WordContexts:
    """Settings. A coefficient of None is tuned, and 0 leaves the model out."""

    left: float | None = None
    right: float | None = None
    surround: float | None = None
    smoothing: str = "witten-bell"

    def __post_init__(self) -> None:
        if self.smoothing not in _SMOOTHINGS:
            raise FstagError(f"smoothing must be one of {_SMOOTHINGS}, not {self.smoothing!r}")
        for name, value in self.coefficients.items():
            if value is not None and not (isinstance(value, int | float) and 0 <= value <= 1):
                raise FstagError(f"{name} must be between 0 and 1, or null; not {value!r}")

    @property
    def coefficients(self) -> dict[str, float | None]:
        return {name: getattr(self, name) for name in MODELS}

    def estimate(self, tokens: Tokens, pairs: Rows) -> ContextCosts:
        """`pairs` counts the tags of each word of `tokens`."""
        tokens = tokens.where(tokens.tags != MISSING)
        pair = pairs.find(tokens.words, tokens.tags)
        size = len(pairs.tags)
        left_on, right_on, surround_on = (value != 0 for value in self.coefficients.values())
        has_left, has_right = tokens.before != MISSING, tokens.after != MISSING

        used = has_left & (left_on or surround_on)
        left = Rows.summed(size, pair[used], tokens.before[used])
        used = has_right & right_on
        right = Rows.summed(size, pair[used], tokens.after[used])
        used = has_left & has_right & surround_on
        left_items = left.find(pair[used], tokens.before[used])
        surround = Rows.summed(len(left.tags), left_items, tokens.after[used])

        width = tokens.n_tags + 1
        models = [
            (left, left.owners, left.tags),
            (right, right.owners, right.tags),
            (
                surround,
                left.owners[surround.owners],
                left.tags[surround.owners].astype(np.int64) * width + surround.tags,
            ),
        ]
        misses, tables = [], []
        for rows, owners, contexts in models:
            hit, miss = self._costs(pairs, owners, contexts, rows.values, width)
            misses.append(to_table_units(miss))
            tables.append(rows.with_values(to_table_units(hit - miss[owners])))
        return ContextCosts(np.stack(misses, axis=1), *tables)

    def _costs(
        self, pairs: Rows, owners: np.ndarray, contexts: np.ndarray, counts: np.ndarray, width: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The cost of each seen (pair, context), and of an unseen context for each pair."""
        tag_counts = np.bincount(pairs.tags, pairs.values)[pairs.tags]
        _, same = np.unique(
            contexts.astype(np.int64) * width + pairs.tags[owners], return_inverse=True
        )
        p_lexical = pairs.values / tag_counts
        ratio = counts / np.bincount(same, counts)[same] / p_lexical[owners]
        if self.smoothing == "floor":
            return -np.log(ratio), np.log(p_lexical * (pairs.values.sum() + 1))
        variety = _WITTEN_BELL_STRENGTH * np.bincount(owners, minlength=len(pairs.tags))
        trust = np.where(variety > 0, pairs.values / (pairs.values + variety), 0)
        return -np.log(trust[owners] * ratio + 1 - trust[owners]), -np.log1p(-trust)
