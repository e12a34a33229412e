"""The words of tokens that are not simply cut into them, such as *au* for *à* and *le*."""

from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ..core.maps import text_key
from ..core.validation import Bundle, get_array, get_strings, pack_strings, require
from ..learning.hashed import HashedWeights
from .graphemes import fold

# A token's words. Those that spell the token become spaCy tokens.
TokenAnalysis = tuple[str, ...]

MAX_REWRITTEN = 8  # characters
_BETWEEN_WORDS, _BETWEEN_ANALYSES = "\t", "\n"


class Rewrite(NamedTuple):
    """Replaces one end of a segment. A tab in `new` starts another word."""

    at_start: bool
    old: str
    new: str

    def apply(self, segment: str) -> list[str]:
        new = self.new.upper() if len(segment) > 1 and segment.isupper() else self.new
        if self.at_start:
            text = new + segment[len(self.old) :]
        else:
            text = segment[: len(segment) - len(self.old)] + new
        if segment[0].isupper():
            text = text[0].upper() + text[1:]
        return [word for word in text.split(_BETWEEN_WORDS) if word]


class RewriteIndex:
    """Finds the rewrites that fit a folded segment."""

    def __init__(self, rewrites: Sequence[Rewrite]) -> None:
        self.rewrites = rewrites
        self._by_edge: dict[tuple[bool, str], list[Rewrite]] = {}
        for each in rewrites:
            edge = each.old[0 if each.at_start else -1]
            self._by_edge.setdefault((each.at_start, edge), []).append(each)

    def __call__(self, segment: str) -> list[Rewrite]:
        starting = self._by_edge.get((True, segment[0]), ())
        ending = self._by_edge.get((False, segment[-1]), ())
        found = [each for each in starting if segment.startswith(each.old)]
        return found + [each for each in ending if segment.endswith(each.old)]


def rewrite_features(
    segments: Sequence[str], place: int, rewrite: Rewrite, class_of: Callable[[str], int]
) -> list[int]:
    """`segments` are those of one token, folded; `class_of` gives 0 for an unknown word."""
    segment = segments[place]
    before, after = "".join(segments[max(place - 1, 0) : place]), segments[place + 1 : place + 2]
    words = rewrite.apply(segment)
    own, stem = class_of(segment), class_of(words[-rewrite.at_start])
    size = len(rewrite.old)
    ends = [segment[: size + n] if rewrite.at_start else segment[-size - n :] for n in (1, 2, 3)]
    following = class_of(after[0]) if after else -1
    values: list[object] = [
        "",
        *ends,
        segment,
        before,
        after,
        (own, stem),
        (own > 0, stem > 0, not after),
    ]
    values += [(not before, following), (segment, after), min(len(segment) - size, 5)]
    name = text_key(repr(tuple(rewrite)))
    keys = [text_key(f"{name} {number} {value}") for number, value in enumerate(values)]
    return [*keys, text_key(f"{own > 0} {stem} {not after}")]


class Expander:
    """A table of the corpus's tokens and, for unseen ones, a choice among rewrites.

    `table` has the analyses of folded tokens, commonest first. `classes` has the class of each
    word of the corpus by its `text_key`.
    """

    def __init__(
        self,
        table: Mapping[str, Sequence[TokenAnalysis]],
        rewrites: Sequence[Rewrite],
        weights: HashedWeights,
        classes: Mapping[int, int],
    ) -> None:
        self.table, self._weights, self._classes = table, weights, classes
        self.beginnings = tuple(each.old for each in rewrites if each.at_start)
        self.endings = tuple(each.old for each in rewrites if not each.at_start)
        self._fitting = RewriteIndex(rewrites)

    def __call__(self, segments: list[str]) -> tuple[TokenAnalysis, ...]:
        """The analyses of the token that `segments` spell; none if they are its words."""
        token = "".join(segments)
        if listed := self.table.get(fold(token)):
            return tuple(_written_as(token, analysis) for analysis in listed)
        folded = list(map(fold, segments))
        words: list[str] = []
        for place, segment in enumerate(segments):
            rewrite = self._choose(folded, place)
            plain = segment if len(segment) == len(folded[place]) else folded[place]
            words += [segment] if rewrite is None else rewrite.apply(plain)
        return (tuple(words),) if len(words) > 1 and words != segments else ()

    def _choose(self, segments: list[str], place: int) -> Rewrite | None:
        best, highest = None, 0.0
        for rewrite in self._fitting(segments[place]):
            keys = rewrite_features(segments, place, rewrite, self._class_of)
            if (score := self._weights.score(keys)) > highest:
                best, highest = rewrite, score
        return best

    def _class_of(self, word: str) -> int:
        return self._classes.get(text_key(word), 0)

    def to_bundle(self) -> Bundle:
        rewrites = self._fitting.rewrites
        analyses = [
            _BETWEEN_ANALYSES.join(map(_BETWEEN_WORDS.join, listed))
            for listed in self.table.values()
        ]
        return {
            "tokens": pack_strings(list(self.table)),
            "analyses": pack_strings(analyses),
            "at_start": np.array([each.at_start for each in rewrites], np.uint8),
            "old": pack_strings([each.old for each in rewrites]),
            "new": pack_strings([each.new for each in rewrites]),
            "weights": self._weights.to_bundle(),
            "keys": np.array(list(self._classes), np.uint32),
            "classes": np.array(list(self._classes.values()), np.uint8),
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "Expander":
        analyses = [
            [tuple(words.split(_BETWEEN_WORDS)) for words in listed.split(_BETWEEN_ANALYSES)]
            for listed in get_strings(bundle, "analyses")
        ]
        words = (word for listed in analyses for analysis in listed for word in analysis)
        require(all(word.strip() for word in words), "a multiword token has an empty word")
        at_start = get_array(bundle, "at_start", np.uint8).astype(bool).tolist()
        old, new = (get_strings(bundle, key, len(at_start)) for key in ("old", "new"))
        require(all(old) and all(map(str.strip, new)), "a rewrite is empty")
        keys = get_array(bundle, "keys", np.uint32)
        classes = get_array(bundle, "classes", np.uint8, len(keys))
        return cls(
            dict(zip(get_strings(bundle, "tokens", len(analyses)), analyses, strict=True)),
            [Rewrite(*each) for each in zip(at_start, old, new, strict=True)],
            HashedWeights.from_bundle(bundle["weights"]),
            dict(zip(keys.tolist(), classes.tolist(), strict=True)),
        )


def _written_as(token: str, words: TokenAnalysis) -> TokenAnalysis:
    """Folded words in the token's letter case, or as its very pieces if they spell it."""
    if len(words) == 1:
        return (token,)
    if "".join(words) == fold(token):
        # An invisible character or a combining mark stays with the letter before it.
        ends = {len(fold(token[:end])): end for end in range(len(token) + 1)}
        cuts = [ends.get(size, -1) for size in accumulate(map(len, words), initial=0)]
        if min(cuts) >= 0 and cuts == sorted(set(cuts)):
            return tuple(token[start:end] for start, end in pairwise(cuts))
    if len(token) > 1 and token.isupper():
        return tuple(map(str.upper, words))
    first = words[0][0].upper() + words[0][1:] if token[0].isupper() else words[0]
    return (first, *words[1:])
