from collections.abc import Sequence

import numpy as np
from spacy.tokens import Doc

is_direct: bool

def to_array(docs: Sequence[Doc], attributes: Sequence[int]) -> tuple[np.ndarray, list[int]]: ...
def from_array(
    docs: Sequence[Doc], attributes: Sequence[int], array: np.ndarray, overwrite: bool = True
) -> int: ...
