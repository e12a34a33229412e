"""From a corpus to a tokenizer."""

from collections.abc import Sequence

import numpy as np

from ...text.punctuation import lacks_punctuation, with_punctuation
from ...text.sentence import Sentence
from ..model import TokenizerModel
from .context import train_context
from .cuts import CutterParts, train_cutter, train_joiner
from .multiword import Multiwords
from .tokens import AFTER_SPACE, records_spacing, split_into_folds, with_attached_punctuation


def train_tokenizer(sentences: Sequence[Sentence], seed: int = 0) -> TokenizerModel:
    """A corpus that records no spacing teaches only its sentences and its words with spaces."""
    if lacks_punctuation(pos for sentence in sentences for pos in sentence.pos):
        sentences = list(map(with_punctuation, sentences))
    folds, spaced = split_into_folds(sentences), records_spacing(sentences)
    multiwords = Multiwords(folds)
    if spaced and all(token.flags & AFTER_SPACE for tokens in folds for token in tokens):
        folds = list(map(with_attached_punctuation, folds))
    cutting = CutterParts(None, np.zeros(0, np.uint32), None, np.zeros(0, np.uint32), True, None)
    if spaced:
        cutting = train_cutter(folds, multiwords, seed)
    joiner, joinable = train_joiner(folds, seed)
    return TokenizerModel(
        **cutting._asdict(),
        expander=multiwords.expander(seed),
        joiner=joiner,
        joinable=joinable,
        **train_context(folds, multiwords, spaced, seed)._asdict(),
    )
