"""Everything that a tokenizer learns, and its saved form."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.validation import Bundle, get_array, get_flag, get_value
from ..errors import FstagError
from ..learning.hashed import HashedWeights
from .context import SENTENCE_FEATURES
from .conventions import StopConventions, WordConventions
from .multiword import Expander
from .segmenter import Segmenter
from .sentences.cues import Cue
from .words.norms import Norms
from .words.rules import TokenRules

KIND = "tokenizer"
N_TRAITS = 3


class KnownWords(NamedTuple):
    """By word or ending. A key is the same in any letter case."""

    keys: np.ndarray
    traits: np.ndarray  # its commonest class and label, and how often it has a capital
    kinds: np.ndarray  # its WordFacts


NO_WORDS = KnownWords(
    np.zeros(0, np.uint32), np.zeros((0, N_TRAITS), np.uint8), np.zeros(0, np.uint8)
)


@dataclass(frozen=True)
class TokenizerModel:
    """A part is None where the corpus has nothing of its kind. Arrays hold hashes."""

    # Cuts chunks, the texts between whitespace. Without it, `rules` or the language's do.
    cutter: Segmenter | None
    marks: np.ndarray  # the punctuation that the corpus has in chunks; any other is cut off
    # Where words are seldom cut between letters: the only such gaps that `cutter` is asked about.
    letter_cuts: np.ndarray | None
    sure_cuts: np.ndarray  # the kinds of gap beside punctuation at which a token always ends
    keeps_numbers: bool  # whether 3.14 and 14,250 are one token whatever `cutter` says
    inner_cuts: HashedWeights | None  # whether a cut lies inside a multiword token
    expander: Expander | None
    analysis_weights: HashedWeights
    joiner: Segmenter | None  # finds words with spaces
    joinable: np.ndarray  # the kinds of gap that it is asked about
    sentence_weights: HashedWeights
    safe_gaps: np.ndarray  # the kinds of gap at which sentences hardly ever start
    n_sentence_features: int
    verdicts: np.ndarray  # by Cue: 1 if a sentence starts there, -1 if none does, or 0 to ask
    words: np.ndarray  # these three are the fields of KnownWords
    traits: np.ndarray
    word_kinds: np.ndarray
    # Without these two, `cutter` has learned from whole chunks, their marks included.
    word_conventions: WordConventions | None
    stop_conventions: StopConventions | None
    norms: Norms
    rules: TokenRules | None

    @property
    def knows_spacing(self) -> bool:
        """Whether its corpus had any. If not, spaCy's rules for the language cut the words."""
        return self.cutter is not None or self.rules is not None

    @property
    def has_multiwords(self) -> bool:
        """Whether any token may be several words."""
        joined = self.word_conventions is not None and self.word_conventions.in_multiwords
        return bool(self.expander or self.inner_cuts or joined)

    def to_bundle(self) -> Bundle:
        return {
            name: part.to_bundle() if hasattr(part, "to_bundle") else part
            for name, part in vars(self).items()
        }

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "TokenizerModel":
        words = get_array(bundle, "words", np.uint32)
        cutter, inner_cuts, expander, joiner = (
            bundle[name] for name in ("cutter", "inner_cuts", "expander", "joiner")
        )
        of_words, of_stops = bundle["word_conventions"], bundle["stop_conventions"]
        if get_value(bundle, "n_sentence_features", int) not in range(SENTENCE_FEATURES + 1):
            raise FstagError("this release lacks some features of the tokenizer. Upgrade it")
        return cls(
            None if cutter is None else Segmenter.from_bundle(cutter),
            get_array(bundle, "marks", np.uint32),
            None if bundle["letter_cuts"] is None else get_array(bundle, "letter_cuts", np.uint32),
            get_array(bundle, "sure_cuts", np.uint32),
            get_flag(bundle, "keeps_numbers"),
            None if inner_cuts is None else HashedWeights.from_bundle(inner_cuts),
            None if expander is None else Expander.from_bundle(expander),
            HashedWeights.from_bundle(bundle["analysis_weights"]),
            None if joiner is None else Segmenter.from_bundle(joiner),
            get_array(bundle, "joinable", np.uint32),
            HashedWeights.from_bundle(bundle["sentence_weights"]),
            get_array(bundle, "safe_gaps", np.uint32),
            get_value(bundle, "n_sentence_features", int),
            get_array(bundle, "verdicts", np.int8, Cue.N_CUES),
            words,
            get_array(bundle, "traits", np.uint8, len(words), N_TRAITS),
            get_array(bundle, "word_kinds", np.uint8, len(words)),
            None if of_words is None else WordConventions.from_bundle(of_words),
            None if of_stops is None else StopConventions.from_bundle(of_stops),
            Norms.from_bundle(bundle["norms"]),
            None if bundle["rules"] is None else TokenRules.from_bundle(bundle["rules"]),
        )
