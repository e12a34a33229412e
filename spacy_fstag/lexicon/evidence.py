"""What an analyser and word classes say about a word, in the form that the models take."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from ..analysers.mapping import TagMapping, reading_key
from ..analysers.reading import Analyser, Reading
from ..core.maps import text_key

# The tags that a word's readings stand for, as `TagMapping` gives them; and the keys of its
# features, which the guesser's ranker and the network weigh. The first 96 are used.
# Saved models depend on these keys.
Keys = tuple[Sequence[int], Sequence[int]]

_MAX_READINGS = 24
_MAX_LEMMAS = 3


@dataclass(frozen=True)
class Evidence:
    analyser: Analyser | None = None
    clusters: Callable[[str], Sequence[str]] | None = None
    mapping: TagMapping | None = None

    def __bool__(self) -> bool:
        return self.analyser is not None or self.clusters is not None

    def __call__(self, word: str) -> Keys:
        features: list[int] = []
        if self.clusters is not None:
            features += [text_key(f"class {name}") for name in self.clusters(word)]
        if self.analyser is None or self.mapping is None:
            return (), features
        readings = self.analyser(word)
        return self.mapping(word, readings), [*features, *reading_features(readings)]


def reading_features(readings: Sequence[Reading]) -> Sequence[int]:
    features = _tag_features(tuple(dict.fromkeys(found.tags for found in readings))[:_MAX_READINGS])
    # The forms of a verb govern the same cases, and a compound acts like its last part.
    heads = dict.fromkeys((found.segments or (found.lemma,))[-1] for found in readings)
    return (
        *(text_key(f"lemma {head}") for head in islice(filter(None, heads), _MAX_LEMMAS)),
        *features,
    )


@lru_cache(maxsize=1 << 15)
def _tag_features(readings: tuple[tuple[str, ...], ...]) -> Sequence[int]:
    if not readings:
        return (text_key("no reading"),)
    everywhere = set.intersection(*map(set, readings))
    somewhere = dict.fromkeys(tag for tags in readings for tag in tags)
    names = ["all " + " | ".join(sorted(" ".join(tags) for tags in readings))]
    names += [f"{'every' if tag in everywhere else 'some'} {tag}" for tag in somewhere]
    return (*map(text_key, names), *map(reading_key, readings))
