from collections.abc import Callable

import numpy as np

from ..text.forms import FormTable

class LemmaCache:
    def __init__(self, forms: FormTable) -> None: ...
    def lemmas(
        self,
        words: np.ndarray,
        tags: np.ndarray,
        contexts: np.ndarray,
        find: Callable[[list[str], np.ndarray, np.ndarray], list[str]],
    ) -> np.ndarray: ...
