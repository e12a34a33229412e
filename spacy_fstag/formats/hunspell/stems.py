"""The .dic file: stems with their flags and morphological fields."""

import re
import warnings
from pathlib import Path
from typing import NamedTuple

from ...errors import FormatError
from .affixes import AffixFile
from .files import EncodedFile
from .flags import FlagSet

# A stem may hold spaces, so its fields start at a tab or at a name such as "po:".
_FIELDS = re.compile(rb"\t| (?=\S\S:)")
_SLASH = re.compile(rb"(?<=[^\\])/")
_COUNT = re.compile(rb"\s*(\d{1,12})(?:\s|$)")
_MAX_LINES_BEFORE_COUNT = 5


class Stem(NamedTuple):
    text: str
    flags: FlagSet
    fields: str


def read_stems(path: Path, affixes: AffixFile) -> list[Stem]:
    file = EncodedFile(path, affixes.file.encoding if affixes.file.is_declared else None)
    start, count = _find_count(file.lines)
    stems = []
    for number, line in enumerate(file.lines[start:], start + 1):
        entry, *fields = _FIELDS.split(line, maxsplit=1)
        text, *flags = _SLASH.split(entry.strip(b" "), maxsplit=1)
        if text and not text.startswith(b"# "):
            try:
                stems.append(
                    Stem(
                        file.decode(text).replace("\\/", "/"),
                        affixes.flag_names.after_slash(flags[0]) if flags else (),
                        affixes.fields(fields[0]) if fields else "",
                    )
                )
            except ValueError as error:
                file.note(number, str(error))
    file.report()
    if not stems:
        raise FormatError(path, None, "the dictionary has no words")
    has_meanings = affixes.affixes or affixes.flags or affixes.compound_rules
    if not has_meanings and 2 * sum(bool(stem.flags) for stem in stems) > len(stems):
        cause = "gives no flag a meaning, although most words have some; it may be cut short"
        warnings.warn(str(FormatError(affixes.file.path, None, cause)), stacklevel=2)
    # The count is meant to be rough.
    if 2 * len(stems) < count:
        cause = f"announces {count:,} words and has {len(stems):,}; it may be cut short"
        warnings.warn(str(FormatError(path, start, cause)), stacklevel=2)
    return stems


def _find_count(lines: list[bytes]) -> tuple[int, int]:
    """The line that announces the number of stems, and that number; zeros if none does."""
    for number, line in enumerate(lines[:_MAX_LINES_BEFORE_COUNT], 1):
        if match := _COUNT.match(line):
            return number, int(match[1])
        if line.strip() and b" " not in line and not line.startswith(b"#"):
            break
    return 0, 0
