"""What an analyser and word classes say about a word, as keys that models attach weights to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from .analyser import Analyser
from .keys import text_key

# The keys of a word's readings, whose tags are counted and proposed; and the keys of its features,
# which the guesser's ranker and the learned factor weigh. The first 96 of each are used.
# Saved models depend on these keys.
Keys = tuple[Sequence[int], Sequence[int]]

NO_KEYS: Keys = ((), ())
_MAX_READINGS = 24


@dataclass(frozen=True)
class Evidence:
    analyser: Analyser | None = None
    word_classes: Callable[[str], Sequence[str]] | None = None

    def __bool__(self) -> bool:
        return self.analyser is not None or self.word_classes is not None

    def __call__(self, word: str) -> Keys:
        readings: Sequence[int] = ()
        features: list[int] = []
        if self.word_classes is not None:
            features += [text_key(f"class {name}") for name in self.word_classes(word)]
        if self.analyser is not None:
            tags = tuple(dict.fromkeys(reading.tags for reading in self.analyser(word)))
            readings, analysed = _reading_keys(tags[:_MAX_READINGS])
            features += analysed
        return readings, features


def reading_key(tags: Sequence[str]) -> int:
    return text_key("reading " + " ".join(tags))


@lru_cache(maxsize=1 << 15)
def _reading_keys(readings: tuple[tuple[str, ...], ...]) -> Keys:
    if not readings:
        return (), (text_key("no reading"),)
    everywhere = set.intersection(*map(set, readings))
    somewhere = dict.fromkeys(tag for tags in readings for tag in tags)
    names = ["all " + " | ".join(sorted(" ".join(tags) for tags in readings))]
    names += [f"{'every' if tag in everywhere else 'some'} {tag}" for tag in somewhere]
    keys = tuple(map(reading_key, readings))
    return keys, (*map(text_key, names), *keys)
