"""The argument of `add_words`, checked."""

import os
from collections.abc import Iterable

from ...errors import FormatError, FstagError
from ...formats.lists.word_list import read_word_list
from ...formats.text import StrPath, display_name
from ...spelling.words.personal import words_of


def personal_entries(words: Iterable[str] | StrPath, encoding: str | None = None) -> list[str]:
    if not isinstance(words, str | os.PathLike):
        if not isinstance(words, Iterable) or isinstance(words, bytes):
            raise FstagError(f"expected a list of words or a file, not {words!r:.60}")
        return [word for entry in words for word in words_of(entry)]
    if isinstance(words, str) and not os.path.exists(words):
        raise FormatError(words, None, f"no such file; to add one word, pass [{words!r:.60}]")
    found: list[str] = []
    for number, entry in read_word_list(words, encoding):
        try:
            found += words_of(entry)
        except FstagError as error:
            raise FormatError(display_name(words), number, str(error)) from None
    return found
