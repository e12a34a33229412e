"""Everything that training produces, and its saved form."""

from collections.abc import Callable
from dataclasses import astuple, dataclass, field
from typing import TypeVar

import numpy as np

from ..analysers.analyser import load_analyser, save_analyser
from ..analysers.mapping import TagMapping
from ..analysers.reading import Analyser
from ..core.validation import Bundle, Saved, get_array, get_list, get_rows, get_value, require
from ..errors import FstagError
from ..factors.counted import CountedFactors
from ..factors.network import NetworkFactor
from ..factors.transducer import TransducerFactor
from ..lemmatizer.evidence import LemmaEvidence
from ..lemmatizer.lemmatizer import Lemmatizer
from ..lexicon.clusters.word_clusters import WordClusters
from ..lexicon.evidence import Evidence
from ..lexicon.guesser.guesser import Guesser
from ..lexicon.lexicon import Lexicon
from ..lexicon.stand_ins import StandIns
from ..rules.ruleset import RuleSet
from ..search.costs import Scales
from ..text.features import MAX_SUBTAGS
from ..text.tagset import MAX_SUBTAGS_OF_A_TAG, TagSet
from ..tokenizer.splitter import Splitter
from .calibration import Calibration

KIND = "tagger"
_BEAM_KEYS = ("beam", "max_states", "margin")

Part = TypeVar("Part")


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
    network: NetworkFactor | None = None
    calibration: Calibration = field(default_factory=Calibration.neutral)
    lemmatizer: Lemmatizer | None = None
    analyser: Analyser | None = None
    mapping: TagMapping | None = None  # from the analyser's tags
    clusters: WordClusters | None = None
    rules: RuleSet | None = None
    factors: tuple[TransducerFactor, ...] = ()
    stand_ins: StandIns | None = None
    optional_marks: str = ""  # the letters whose marks writers may leave out

    @property
    def evidence(self) -> Evidence:
        return Evidence(self.analyser, self.clusters, self.mapping)

    def to_bundle(self) -> Bundle:
        parts: dict[str, Saved | None] = {
            "tagset": self.tagset,
            "lexicon": self.lexicon,
            "guesser": self.guesser,
            "splitter": self.splitter,
            "counted": self.counted,
            "scales": self.scales,
            "learned": self.network,
            "calibration": self.calibration,
            "lemmatizer": self.lemmatizer,
            "mapping": self.mapping,
            "word_classes": self.clusters,
            "rules": self.rules,
            "stand_ins": self.stand_ins,
        }
        bundle: Bundle = {
            name: None if part is None else part.to_bundle() for name, part in parts.items()
        }
        bundle |= {
            "optional_marks": self.optional_marks,
            "added_tags": list(self.counted.parents),
            "factors": {str(i): each.to_bundle() for i, each in enumerate(self.factors)},
            "listed_lemmas": [] if self.lemmatizer is None else self.lemmatizer.listed_entries(),
            "beam": dict(zip(_BEAM_KEYS, astuple(self.beam), strict=True)),
            "units": self.guesser.subtags,
        }
        return bundle | save_analyser(self.analyser)

    @classmethod
    def from_bundle(cls, bundle: Bundle, analyser: Analyser | None = None) -> "Model":
        """`analyser` is the function that the model was trained with, if there was one."""

        def part(key: str, read: Callable[..., Part], *arguments: object) -> Part:
            return read(get_value(bundle, key, dict), *arguments)

        def optional(key: str, read: Callable[..., Part], *arguments: object) -> Part | None:
            return None if bundle[key] is None else part(key, read, *arguments)

        tagset = part("tagset", TagSet.from_bundle)
        n_tags = len(tagset)
        subtags = get_array(bundle, "units", np.int32, n_tags + 1, None)
        sound = 0 < subtags.shape[1] <= MAX_SUBTAGS_OF_A_TAG and subtags.min() >= -1
        sound = sound and 0 <= subtags[-1, 0] == subtags.max() < MAX_SUBTAGS
        require(sound, "the subtags are wrong")
        parents = get_list(bundle, "added_tags", int)
        counted = part("counted", CountedFactors.from_bundle, n_tags, parents)
        saved = get_value(bundle, "factors", dict)
        factors = [get_value(saved, str(i), dict) for i in range(len(saved))]
        lexicon = part("lexicon", Lexicon.from_bundle, n_tags, len(counted.contexts.misses))
        analyser = load_analyser(bundle, analyser)
        clusters = optional("word_classes", WordClusters.from_bundle)
        listed = get_rows(bundle, "listed_lemmas", 3)
        evidence = LemmaEvidence(analyser, clusters)
        return cls(
            tagset,
            lexicon,
            part("guesser", Guesser.from_bundle, subtags),
            part("splitter", Splitter.from_bundle),
            counted,
            part("scales", Scales.from_bundle),
            Beam(*(get_value(bundle["beam"], key, int | float) for key in _BEAM_KEYS)),
            optional("learned", NetworkFactor.from_bundle, subtags),
            part("calibration", Calibration.from_bundle),
            optional("lemmatizer", Lemmatizer.from_bundle, tagset, listed, evidence),
            analyser,
            optional("mapping", TagMapping.from_bundle, n_tags),
            clusters,
            optional("rules", RuleSet.from_bundle, tagset),
            tuple(TransducerFactor.from_bundle(each, tagset) for each in factors),
            optional("stand_ins", StandIns.from_bundle, lexicon.index),
            get_value(bundle, "optional_marks", str),
        )
