"""A bounded cache that is as quick as a dict."""

from collections.abc import Callable
from typing import Any

_MAX_KEY_LENGTH = 200


class Memo(dict[str, Any]):
    """Maps a word to `function(word)`, and forgets everything when it is full."""

    def __init__(self, function: Callable[[str], Any], size: int) -> None:
        self.function, self.size = function, size

    def __missing__(self, word: str) -> Any:
        value = self.function(word)
        if len(word) <= _MAX_KEY_LENGTH:
            if len(self) >= self.size:
                self.clear()
            self[word] = value
        return value
