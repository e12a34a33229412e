"""What an analyser and word classes say about a word, in the form that the models take."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..analysers.keys import reading_features
from ..analysers.mapping import TagMapping
from ..analysers.reading import Analyser
from ..core.maps import text_key

# The tags that a word's readings stand for, as `TagMapping` gives them; and the keys of its
# features, which the guesser's ranker and the network weigh. The first 96 are used.
# Saved models depend on these keys.
Keys = tuple[Sequence[int], Sequence[int]]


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
        return self.mapping(word, readings), features + reading_features(readings)
