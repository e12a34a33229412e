"""Words that a user adds to a trained speller."""

import re
from collections.abc import Iterable

import numpy as np

from ...core.validation import require
from ...errors import FstagError
from ...text.normalize import normalize
from ..casing import fold
from ..search.word_tries import MAX_WORD_LENGTH, WordTries

_COST = 11.0  # nats: as likely as a word that a treebank has a few times
# A tokenizer cuts a phrase, and the punctuation around a word.
_WORD = re.compile(r"[^\s.,;:!?/()\[\]{}\"“”„«»]+")


class PersonalWords:
    """They are right in any letter case, and are suggested as they were given."""

    def __init__(self, forms: Iterable[str] = ()) -> None:
        self.forms = {fold(form): form for form in forms}
        words = sorted(self.forms)
        require(all(words), "a personal word is empty")
        costs = np.full(len(words), _COST, np.float32)
        self.tries = WordTries(words, costs, np.ones(len(words), np.uint8))

    def __contains__(self, word: str) -> bool:
        return word in self.forms

    def __len__(self) -> int:
        return len(self.forms)


def words_of(entry: str) -> list[str]:
    """What a speller would check of a word or a phrase."""
    if not isinstance(entry, str):
        raise FstagError(f"a word must be a string, not {entry!r:.60}")
    words = [word.strip("'") for word in _WORD.findall(normalize(entry))]
    for word in words:
        if len(fold(word)) > MAX_WORD_LENGTH:
            raise FstagError(f"{word[:30] + '...'!r} is longer than {MAX_WORD_LENGTH} characters")
    return [word for word in words if any(map(str.isalpha, word))]
