"""Everything that a tokenizer learns, and its saved form."""

from dataclasses import dataclass

import numpy as np

from ..core.validation import Bundle, get_array, get_flag
from ..learning.hashed import HashedWeights
from .multiword import Expander
from .segmenter import Segmenter

KIND = "tokenizer"
N_TRAITS = 3


@dataclass(frozen=True)
class TokenizerModel:
    """A part is None where the corpus has nothing of its kind. Arrays hold hashes."""

    # Cuts chunks, the texts between whitespace. Without it, spaCy's tokenizer does.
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
    words: np.ndarray
    traits: np.ndarray  # by word: see TokenForms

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
            words,
            get_array(bundle, "traits", np.uint8, len(words), N_TRAITS),
        )
