import numpy as np

from ..text.batch import TokenBatch
from ..text.forms import FormTable
from .lemmatizer import Lemmatizer

class LemmaCache:
    def __init__(self, forms: FormTable) -> None: ...
    def lemmas(
        self, lemmatizer: Lemmatizer, batch: TokenBatch, tags: np.ndarray, contexts: np.ndarray
    ) -> np.ndarray: ...
