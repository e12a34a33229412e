"""A user's own dictionary of words, their tags and their lemmas."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from os import PathLike
from typing import Any, NamedTuple

from ..errors import FormatError, FstagError
from ..formats.lists.terms import read_terms
from ..formats.text import StrPath, display_name
from ..text.normalize import normalize
from ..text.tagset import TagSet

# A word's tag, its tags, or a dict of its "tags" and its "lemma"; or the path of a table.
Terms = Mapping[str, str | Sequence[str] | Mapping[str, Any]] | StrPath

# A name such as NOUN can stand for hundreds of joint labels; the commonest are enough.
_MAX_TAGS_OF_A_NAME = 64


class ResolvedTerms(NamedTuple):
    written: list[str]
    tags: dict[str, list[int]]  # by word in its plain form
    lemmas: list[tuple[str, int, str]]  # a word in its plain form, a tag and its lemma


def resolve_terms(terms: Terms, tagset: TagSet) -> ResolvedTerms:
    written, lemmas = [], []
    found: dict[str, dict[int, None]] = {}
    for line, word, cells, lemma in _entries(terms, tagset):
        names = [name for cell in cells for name in _names_in(cell, tagset)]
        if cause := _fault(word, names, lemma, tagset):
            if isinstance(terms, Mapping):
                raise FstagError(cause)
            raise FormatError(display_name(terms), line, cause)
        tags = [tag for name in names for tag in tagset.matching(name)[:_MAX_TAGS_OF_A_NAME]]
        written.append(word)
        found.setdefault(normalize(word), {}).update(dict.fromkeys(tags))
        lemmas += [(normalize(word), tag, lemma) for tag in tags if lemma]
    return ResolvedTerms(written, {word: list(tags) for word, tags in found.items()}, lemmas)


def _fault(word: object, names: list[Any], lemma: object, tagset: TagSet) -> str | None:
    if not names or not all(isinstance(text, str) and text.strip() for text in (word, *names)):
        return f"expected a word and its tags, found {word!r:.60} and {names!r:.60}"
    if unknown := [name for name in names if not tagset.matching(name)]:
        return f"the model has no tag {unknown[0]!r:.60}, given for {word!r:.60}"
    if lemma is not None and not (isinstance(lemma, str) and lemma.strip()):
        return f"the lemma of {word!r:.60} must be a word, not {lemma!r:.60}"
    return None


def _names_in(cell: Any, tagset: TagSet) -> list[Any]:
    """A cell is one tag, which may have spaces in it, or else several."""
    is_list = isinstance(cell, str) and " " in cell and not tagset.matching(cell)
    return cell.split() if is_list else [cell]


def _entries(terms: Terms, tagset: TagSet) -> Iterator[tuple[int | None, str, list[Any], Any]]:
    if isinstance(terms, str | PathLike):
        yield from read_terms(terms, tagset.matching)
        return
    if not isinstance(terms, Mapping):
        raise FstagError(f"terms are a dict of words and tags, or a path; not {terms!r:.60}")
    for word, value in terms.items():
        given = value if isinstance(value, Mapping) else {"tags": value}
        if not {"tags"} <= set(given) <= {"tags", "lemma"}:
            raise FstagError(f'the dict of {word!r:.60} must have "tags", and may have "lemma"')
        tags = given["tags"]
        is_list = isinstance(tags, Iterable) and not isinstance(tags, str)
        yield None, word, list(tags) if is_list else [tags], given.get("lemma")
