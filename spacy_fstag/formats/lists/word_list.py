"""A personal word list: a word a line, as editors and other spellers keep it."""

import re
from collections.abc import Iterator

from ...errors import FormatError
from ..text import StrPath, display_name, read_lines

# The first lines of Aspell's and Hunspell's lists, and the head of LibreOffice's.
_HEAD = re.compile(r"personal_ws-.*|[0-9]+|OOoUserDict1|lang: .*|type: positive|---")
_FLAGS = re.compile(r"(?<=\S)/\S*")
_COMMENT = re.compile(r"(?:^|\s)#.*")


def read_word_list(path: StrPath, encoding: str | None = None) -> Iterator[tuple[int, str]]:
    """Numbered entries, without comments, and without what follows a slash or a tab."""
    in_head = True
    for number, line in read_lines(path, encoding=encoding):
        entry = _FLAGS.sub("", _COMMENT.sub("", line.strip()))
        # In a list of Hunspell's, a star forbids a word.
        if not entry or entry.startswith("*") or (in_head and _HEAD.fullmatch(entry)):
            continue
        if in_head and entry == "type: negative":
            raise FormatError(display_name(path), number, "this is a list of wrong words")
        in_head = False
        yield number, next((cell for cell in entry.split("\t") if any(map(str.isalpha, cell))), "")
