import numpy as np
from spacy.vocab import Vocab

from ...lemmatizer.lemmatizer import Lemmatizer

class LemmaIds:
    vocab: Vocab
    def __init__(self, lemmatizer: Lemmatizer, vocab: Vocab) -> None: ...
    def write(
        self, ids: np.ndarray, table: np.ndarray, tags: np.ndarray, contexts: np.ndarray
    ) -> None: ...
