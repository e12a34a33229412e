"""From a corpus to a tokenizer."""

from collections.abc import Sequence

import numpy as np

from ...text.punctuation import lacks_punctuation, with_punctuation
from ...text.sentence import Sentence
from ..model import TokenizerModel
from ..words.norms import Norms
from ..words.rules import TokenRules
from .context import Spacing, train_context
from .cuts import CutterParts, train_cutter, train_joiner
from .evidence import LanguageData
from .multiword import Multiwords
from .tokens import AFTER_SPACE, records_spacing, split_into_folds, with_attached_punctuation
from .traits import word_kinds
from .words import learn_word_conventions


def train_tokenizer(
    sentences: Sequence[Sentence],
    seed: int = 0,
    language: LanguageData | None = None,
    rules: TokenRules | None = None,
) -> TokenizerModel:
    """A corpus that records no spacing teaches only its sentences and its words with spaces.

    Given the `rules` by which it was cut, it teaches only its sentences.
    """
    if lacks_punctuation(pos for sentence in sentences for pos in sentence.pos):
        sentences = list(map(with_punctuation, sentences))
    folds, spaced = split_into_folds(sentences), bool(rules) or records_spacing(sentences)
    learns_cuts = spaced and rules is None
    multiwords = Multiwords(folds)
    if learns_cuts and all(token.flags & AFTER_SPACE for tokens in folds for token in tokens):
        folds = list(map(with_attached_punctuation, folds))
    cutting = CutterParts(None, np.zeros(0, np.uint32), None, np.zeros(0, np.uint32), True, None)
    language, conventions = language or LanguageData(), None
    if learns_cuts:
        conventions = learn_word_conventions(sentences, folds, multiwords, language)
        cutting = train_cutter(folds, multiwords, conventions, seed)
    joiner, joinable = train_joiner(folds, seed)
    kinds = word_kinds(sentences, language)
    return TokenizerModel(
        **cutting._asdict(),
        expander=multiwords.expander(seed),
        joiner=joiner,
        joinable=joinable,
        **train_context(
            folds, multiwords, Spacing(spaced, learns_cuts), kinds, language, seed
        )._asdict(),
        word_conventions=conventions,
        norms=Norms.of(language.exceptions),
        rules=rules,
    )
