from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")

class HashTable:
    def number_pairs(
        self, firsts: np.ndarray, seconds: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]: ...

class KeyIndex:
    def __init__(self, keys: np.ndarray, values: np.ndarray | None = None) -> None: ...
    def positions(self, keys: np.ndarray) -> np.ndarray: ...

class Memo(dict[_Key, _Value]):
    def __init__(self, function: Callable[[_Key], _Value], capacity: int = ...) -> None: ...
    def get_all(self, keys: Iterable[_Key]) -> list[_Value]: ...

def text_key(text: str) -> int: ...
