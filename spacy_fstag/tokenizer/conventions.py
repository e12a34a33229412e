"""A language's ways with marks, clitics and abbreviations, as its corpus and spaCy's data show."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from ..core.validation import (
    Bundle,
    get_array,
    get_flag,
    get_indices,
    get_strings,
    pack_strings,
    require,
)
from .words.stops import N_STOP_CONTEXTS, SETTLED, StopWord


@dataclass(frozen=True)
class WordConventions:
    """What `PartFinder` goes by. Words are folded, apart from emoticons and contractions."""

    inner_marks: frozenset[str] = frozenset()  # the contexts in which a mark belongs to its word
    whole_words: frozenset[str] = frozenset()  # which keep their marks, or what is no clitic
    enclitics: frozenset[str] = frozenset()
    proclitics: frozenset[str] = frozenset()
    contractions: frozenset[str] = frozenset()  # with a space between their words
    in_multiwords: frozenset[str] = frozenset()  # those of the last three that make one token
    emoticons: frozenset[str] = frozenset()
    cut_runs: frozenset[str] = frozenset()  # marks that are cut apart where they are repeated
    units: frozenset[str] = frozenset()  # cut off a number
    number_endings: frozenset[str] = frozenset()  # not cut off a number
    cuts_other_units: bool = False
    keeps_codes: bool = False  # such as X200M
    keeps_initialisms: bool = False  # such as U.S.

    def to_bundle(self) -> Bundle:
        return {
            name: value if isinstance(value, bool) else pack_strings(sorted(value))
            for name, value in vars(self).items()
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "WordConventions":
        values: Bundle = {
            each.name: get_flag(bundle, each.name)
            if each.type is bool
            else frozenset(get_strings(bundle, each.name))
            for each in fields(cls)
        }
        return cls(**values)


@dataclass(frozen=True)
class StopConventions:
    """What `StopAttacher` goes by. Words are in their plain form, without their last stop."""

    # The StopWord of each in its own letter case, plus SETTLED if the stop is always its own.
    abbreviations: Mapping[str, int]
    listed: frozenset[str]  # in small letters: what is an abbreviation in some text or language
    endings: frozenset[str]  # the last two letters of plain words
    attached: np.ndarray  # by the context of a mark: whether it belongs to the word before it
    attaches: bool  # whether most abbreviations are one token with their stop
    has_ordinals: bool  # whether a number with a stop is often an ordinal

    def to_bundle(self) -> Bundle:
        return {
            "abbreviations": pack_strings(list(self.abbreviations)),
            "kinds": np.array(list(self.abbreviations.values()), np.uint8),
            "listed": pack_strings(sorted(self.listed)),
            "endings": pack_strings(sorted(self.endings)),
            "attached": self.attached,
            "attaches": self.attaches,
            "has_ordinals": self.has_ordinals,
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "StopConventions":
        kinds = get_array(bundle, "kinds", np.uint8).tolist()
        require({kind & ~SETTLED for kind in kinds} <= set(StopWord), "an abbreviation is wrong")
        return cls(
            dict(zip(get_strings(bundle, "abbreviations", len(kinds)), kinds, strict=True)),
            frozenset(get_strings(bundle, "listed")),
            frozenset(get_strings(bundle, "endings")),
            get_indices(bundle, "attached", np.uint8, 2, N_STOP_CONTEXTS),
            get_flag(bundle, "attaches"),
            get_flag(bundle, "has_ordinals"),
        )
