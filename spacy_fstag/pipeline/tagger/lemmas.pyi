from collections.abc import Sequence

import numpy as np
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ...lemmatizer.lemmatizer import Lemmatizer

class LemmaIds:
    def __init__(self, lemmatizer: Lemmatizer, vocab: Vocab) -> None: ...
    def write(
        self,
        ids: np.ndarray,
        docs: Sequence[Doc],
        table: np.ndarray,
        starts: np.ndarray,
        tags: np.ndarray,
        contexts: np.ndarray,
    ) -> None: ...
