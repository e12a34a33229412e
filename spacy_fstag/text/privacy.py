"""Which words of untagged text a model must not keep, in clear or as a hash."""

import re
from collections.abc import Iterator

# A word that a text has less often than this may tell who wrote it, or of whom.
MIN_COUNT = 3

# A year has four digits. Past that, digits are an account, a telephone, a date or a code.
_PRIVATE = re.compile(
    r"""(?:\d\D*){5}
    |@\w|://|\\|^[~.]*/\w|/.*/
    |\w\w\.[^\W\d]{2}""",
    re.VERBOSE,
)
# A longer word that is not all letters is private without a search, which bounds the time.
_MAX_SEARCHED_LENGTH = 100


# What a tokenizer might cut into harmless pieces: a path, or a number in groups.
_RUN = re.compile(r"[!-~]+(?:(?<=\d) (?=\d)[!-~]+)*")


def split_at_private(text: str) -> Iterator[tuple[str, bool]]:
    """The private stretches of a text and those between them, with whether each is private."""
    end = 0
    for found in _RUN.finditer(text):
        if is_private(found[0]):
            yield from [(text[end : found.start()], False), (found[0], True)]
            end = found.end()
    yield text[end:], False


def is_private(word: str) -> bool:
    """An e-mail or web address, a handle, a path, a file name or a long number."""
    if word.isalpha():
        return False
    return len(word) > _MAX_SEARCHED_LENGTH or _PRIVATE.search(word) is not None
