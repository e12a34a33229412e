import numpy as np

from ...formats.corpus.batch import Batch
from .tokenizer import CutTexts

def fill_words(batch: Batch, cut: CutTexts) -> None: ...
def labels_of(labels: list[str], tags: np.ndarray) -> list[str]: ...
