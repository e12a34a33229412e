"""What to train: the choices of a config, apart from spaCy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import UnionType

from ..analysers.reading import Analyser
from ..errors import FstagError
from ..factors.contexts import WordContexts
from ..factors.ngrams import TagNgrams
from ..formats.text import StrPath
from ..lexicon.clusters.word_clusters import WordClusters
from ..lexicon.guesser.guesser import GuesserSettings
from ..rules.ruleset import RuleSet
from ..text.columns import COLUMNS, LABEL_COLUMNS
from ..text.tagset import TagSet
from .network.learner import LearnerSettings

DISCRIMINATIVE_GUESSER = GuesserSettings(
    discriminative=True,
    max_guesses=12,
    max_suffix=6,
    max_count=30,
    widen_count=50,
    widen_weight=1.0,
)
NO_CONTEXTS = WordContexts(0, 0, 0)
_KINDS: dict[str, type | UnionType] = {"guesser": GuesserSettings, "ngrams": TagNgrams}
_KINDS |= {"contexts": WordContexts | None, "learner": LearnerSettings | None}


@dataclass(frozen=True)
class TrainingConfig:
    """The defaults are those of tagger.cfg."""

    columns: Sequence[str] = ("tag",)
    guesser: GuesserSettings = DISCRIMINATIVE_GUESSER
    ngrams: TagNgrams = TagNgrams()
    contexts: WordContexts | None = WordContexts(surround=0)
    learner: LearnerSettings | None = LearnerSettings()
    fill_gaps: bool = False
    analyser: Analyser | None = None
    # Pairs of a reading's tags and the name of a tag that they stand for.
    mapping: Sequence[tuple[str, str]] = ()
    strict: bool = False
    clusters: WordClusters | None = None
    rules: Callable[[TagSet], RuleSet] | None = None
    factors: Sequence[tuple[StrPath, float]] = ()  # transducers, each with its weight
    seed: int = 0

    def __post_init__(self) -> None:
        for name, kind in _KINDS.items():
            if not isinstance(part := getattr(self, name), kind):
                cause = f"must be a block that names a registered {name}, not {part!r:.80}"
                advice = "; one of your own goes under candidate_sources" * (name == "guesser")
                raise FstagError(f"{name} {cause}{advice}")
        columns = set(self.columns)
        if not columns & set(LABEL_COLUMNS) or columns - set(COLUMNS):
            raise FstagError(
                f"columns must be some of {list(COLUMNS)}, and not lemma alone; "
                f"got {self.columns!r}"
            )
