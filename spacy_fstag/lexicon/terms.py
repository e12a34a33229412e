"""A user's own dictionary of words and their tags."""

from collections.abc import Iterator, Mapping, Sequence

from ..errors import FormatError, FstagError
from ..formats.lists.table import read_table
from ..formats.text import StrPath, display_name
from ..text.normalize import normalize
from ..text.tagset import TagSet

_HEADINGS = {"word": {"word", "form", "term", "token"}, "tag": {"tag", "tags", "label", "xpos"}}
# A name such as NOUN can stand for hundreds of joint labels; the commonest are enough.
_MAX_TAGS_OF_A_NAME = 64


def resolve_terms(
    terms: Mapping[str, str | Sequence[str]] | StrPath, tagset: TagSet
) -> dict[str, list[int]]:
    """The tags of each word, from a mapping or from a table of words and tags."""
    found: dict[str, dict[int, None]] = {}
    for line, word, cells in _entries(terms):
        cause = None
        names = [name for cell in cells for name in _names_in(cell, tagset)]
        if not isinstance(word, str) or not word.strip() or not names:
            cause = f"expected a word and its tags, found {word!r:.60} and {names!r:.60}"
        elif unknown := [name for name in names if not tagset.matching(name)]:
            cause = f"the model has no tag {unknown[0]!r:.60}, given for {word!r:.60}"
        if cause is not None:
            if isinstance(terms, Mapping):
                raise FstagError(cause)
            raise FormatError(display_name(terms), line, cause)
        tags = (tag for name in names for tag in tagset.matching(name)[:_MAX_TAGS_OF_A_NAME])
        found.setdefault(normalize(word), {}).update(dict.fromkeys(tags))
    return {word: list(tags) for word, tags in found.items()}


def _names_in(cell: str, tagset: TagSet) -> list[str]:
    """A cell is one tag, which may have spaces in it, or else several."""
    is_list = isinstance(cell, str) and " " in cell and not tagset.matching(cell)
    return cell.split() if is_list else [cell]


def _entries(
    terms: Mapping[str, str | Sequence[str]] | StrPath,
) -> Iterator[tuple[int | None, str, Sequence[str]]]:
    if isinstance(terms, Mapping):
        for word, names in terms.items():
            yield None, word, [names] if isinstance(names, str) else list(names)
        return
    table = read_table(terms, _HEADINGS, phrases=True)
    place = table.columns.get("word", 0)
    empty = True
    for line, cells in table.rows:
        empty = False
        word = cells[place] if place < len(cells) else ""
        yield line, word, [cell for i, cell in enumerate(cells) if i != place and cell]
    if empty:
        raise FormatError(display_name(terms), None, "has no terms")
