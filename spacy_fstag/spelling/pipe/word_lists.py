"""The lists of words that a speller is given, checked."""

import os
import re
from collections.abc import Iterable

from ...errors import FormatError, FstagError
from ...formats.lists.frequencies import read_frequency_list
from ...formats.lists.word_list import read_word_list
from ...formats.text import StrPath, display_name
from ..detection import is_word
from ..words.personal import words_of

_FLAGGED = re.compile(r"[^\W\d][^/\s]*/\S+")
_MAX_FLAGGED_SHARE = 0.1


def dictionary_words(path: StrPath) -> dict[str, float]:
    """A speller skips what is no word, so a list of such things would silently do nothing."""
    counts = read_frequency_list(path)
    flagged = list(filter(_FLAGGED.match, counts))
    if len(flagged) > max(_MAX_FLAGGED_SHARE * len(counts), 1):
        cause = f"has Hunspell's flags, as in {flagged[0]!r:.60}; name it .dic, beside its .aff"
        raise FormatError(display_name(path), None, f"{cause}, and do not compress it")
    if not any(map(is_word, counts)):
        raise FormatError(display_name(path), None, "has no words, only numbers or phrases")
    return counts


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
