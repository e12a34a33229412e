"""The settings of a speller that can change without training it again."""

from dataclasses import dataclass

from ..errors import FstagError
from .scales import CONTEXT_RANKINGS, RANKINGS
from .search.word_tries import MAX_DISTANCE

MAX_SUGGESTIONS = 50


@dataclass(frozen=True)
class Options:
    ranking: str = "all"
    max_distance: int = 2
    max_suggestions: int = 10
    real_words: bool = False
    spacing: bool = False
    skip_names: bool = False
    rewrite_threshold: float = 0.5
    search_further: bool = True

    def __post_init__(self) -> None:
        if self.ranking not in RANKINGS:
            raise FstagError(f"ranking must be one of {', '.join(RANKINGS)}, not {self.ranking!r}")
        for name, limit in (("max_distance", MAX_DISTANCE), ("max_suggestions", MAX_SUGGESTIONS)):
            if not 1 <= getattr(self, name) <= limit:
                raise FstagError(f"{name} must be between 1 and {limit}, not {getattr(self, name)}")
        if not 0 <= self.rewrite_threshold <= 1:
            cause = f"must be between 0 and 1, not {self.rewrite_threshold}"
            raise FstagError(f"rewrite_threshold {cause}")
        if self.real_words and self.ranking not in CONTEXT_RANKINGS:
            names = ", ".join(CONTEXT_RANKINGS)
            raise FstagError(f"real_words needs a ranking that reads the sentence: {names}")
