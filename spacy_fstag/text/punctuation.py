"""Made-up punctuation, for a treebank that has none, such as one of speech or of manuscripts."""

import zlib
from collections.abc import Iterable
from dataclasses import replace

from .sentence import Sentence

# In the columns of both tags and UPOS, since the treebank's own tag set has no name for it.
_LABEL = "PUNCT"
# The other sentences stay as they are, for text that is like the treebank's.
_ONE_IN = 4
# Added marks must not take a sentence past the length at which the search cuts it.
_MAX_WORDS = 200


def lacks_punctuation(upos: Iterable[str]) -> bool:
    """Whether a corpus has UPOS, of which these are the values, and no PUNCT."""
    values = set(upos) - {""}
    return bool(values) and _LABEL not in values


def with_punctuation(sentence: Sentence) -> Sentence:
    """Some get a full stop, and half of those a comma. A sentence always gets the same."""
    size = len(sentence.words)
    number, turn = divmod(zlib.crc32(repr(sentence.words).encode()), _ONE_IN)
    if turn or not 0 < size <= _MAX_WORDS or not sentence.words[-1][-1].isalnum():
        return sentence
    sentence, place = _with_mark(sentence, size, "."), number % (2 * size)
    has_comma = 0 < place < size and not sentence.multiwords
    return _with_mark(sentence, place, ",") if has_comma else sentence


def _with_mark(sentence: Sentence, place: int, mark: str) -> Sentence:
    values = {"words": mark, "tags": _LABEL, "pos": _LABEL, "morphs": "_", "lemmas": mark}
    columns = {}
    for name, value in (values | {"spaces": True}).items():
        old = getattr(sentence, name)
        columns[name] = [*old[:place], value if any(old) or name == "spaces" else "", *old[place:]]
    return replace(sentence, **columns, typos={}, heads=[], deps=[])  # type: ignore[arg-type]
