"""Everything that training produces, and its saved form."""

from dataclasses import astuple, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import FstagError
from ..factors.layout import CountedFactors, Scales
from ..factors.learned import LearnedFactor
from ..formats.bundle import Bundle, get_array, require
from ..lexicon.analyser import Analyser, analyser_from_bundle
from ..lexicon.evidence import Evidence
from ..lexicon.guesser import Guesser
from ..lexicon.lemmatizer import Lemmatizer
from ..lexicon.mapping import TagMapping
from ..lexicon.profiles import Lexicon
from ..lexicon.tagset import MAX_UNITS, MAX_UNITS_OF_A_TAG, TagSet
from ..lexicon.word_classes import WordClasses
from .calibration import Calibration
from .splitter import Splitter

if TYPE_CHECKING:
    from ..rules.ruleset import RuleSet

KIND = "tagger"
_BEAM_KEYS = ("beam", "max_states", "margin")


@dataclass(frozen=True)
class Beam:
    """How much the search may drop; 0 turns a limit off."""

    beam: float = 5.5  # nats behind the best path so far
    max_states: int = 16
    margin: float = 6.5  # nats behind a token's best candidate, before the search

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 <= value <= 1_000_000:
                raise FstagError(f"{name} must be between 0 and 1,000,000, not {value!r}")
        if not isinstance(self.max_states, int):
            raise FstagError(f"max_states must be a whole number, not {self.max_states!r}")


@dataclass(frozen=True)
class Model:
    tagset: TagSet
    lexicon: Lexicon
    guesser: Guesser
    splitter: Splitter
    counted: CountedFactors
    scales: Scales = Scales()
    beam: Beam = Beam()
    learned: LearnedFactor | None = None
    calibration: Calibration = field(default_factory=Calibration.neutral)
    lemmatizer: Lemmatizer | None = None
    analyser: Analyser | None = None
    mapping: TagMapping | None = None  # from the analyser's tags
    word_classes: WordClasses | None = None
    rules: "RuleSet | None" = None

    @property
    def evidence(self) -> Evidence:
        return Evidence(self.analyser, self.word_classes, self.mapping)

    @property
    def calls_analyser(self) -> bool:
        """Whether the analyser is a function, which a file cannot hold."""
        return self.analyser is not None and not hasattr(self.analyser, "to_bundle")

    def to_bundle(self) -> Bundle:
        parts: dict[str, Any] = {
            "tagset": self.tagset,
            "lexicon": self.lexicon,
            "guesser": self.guesser,
            "splitter": self.splitter,
            "counted": self.counted,
            "scales": self.scales,
            "learned": self.learned,
            "calibration": self.calibration,
            "lemmatizer": self.lemmatizer,
            "mapping": self.mapping,
            "word_classes": self.word_classes,
            "rules": self.rules,
            "analyser": None if self.calls_analyser else self.analyser,
        }
        bundle = {name: None if part is None else part.to_bundle() for name, part in parts.items()}
        return bundle | {
            "beam": dict(zip(_BEAM_KEYS, astuple(self.beam), strict=True)),
            "units": self.guesser.units,
            "calls_analyser": self.calls_analyser,
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle, analyser: Analyser | None = None) -> "Model":
        """`analyser` is the function that the model was trained with, if there was one."""
        tagset = TagSet.from_bundle(bundle["tagset"])
        n_tags = len(tagset)
        units = get_array(bundle, "units", np.int32, n_tags + 1, None)
        sound = 0 < units.shape[1] <= MAX_UNITS_OF_A_TAG and units.min() >= -1
        require(sound and 0 <= units[-1, 0] == units.max() < MAX_UNITS, "the tags' parts are wrong")
        counted = CountedFactors.from_bundle(bundle["counted"], n_tags)
        if not bundle["calls_analyser"]:
            analyser = None
        optional: dict[str, Any] = {
            "learned": lambda part: LearnedFactor.from_bundle(part, units),
            "lemmatizer": lambda part: Lemmatizer.from_bundle(part, tagset),
            "analyser": analyser_from_bundle,
            "mapping": lambda part: TagMapping.from_bundle(part, n_tags),
            "word_classes": WordClasses.from_bundle,
            "rules": lambda part: _rules_from_bundle(part, tagset),
        }
        found: dict[str, Any] = {"analyser": analyser} | {
            name: read(bundle[name]) for name, read in optional.items() if bundle[name] is not None
        }
        return cls(
            tagset,
            Lexicon.from_bundle(bundle["lexicon"], n_tags, len(counted.contexts.misses)),
            Guesser.from_bundle(bundle["guesser"], units),
            Splitter.from_bundle(bundle["splitter"]),
            counted,
            Scales.from_bundle(bundle["scales"]),
            Beam(*(bundle["beam"][key] for key in _BEAM_KEYS)),
            calibration=Calibration.from_bundle(bundle["calibration"]),
            **found,
        )


def _rules_from_bundle(bundle: Bundle, tagset: TagSet) -> "RuleSet":
    # Most models have no rules, and load faster without the compiler.
    from ..rules.ruleset import RuleSet

    return RuleSet.from_bundle(bundle, tagset)
