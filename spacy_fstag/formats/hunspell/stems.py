"""The .dic file: stems with their flags and morphological fields."""

import re
import warnings
from collections import Counter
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
# The count is meant to be rough. Debian's dictionaries lack up to 1.7% of what they announce.
_MAX_MISSING_SHARE, _MAX_MISSING_WORDS = 0.03, 3
# Up to 3% of the flags on their words have no meaning.
_MAX_UNDEFINED_SHARE, _MAX_UNDEFINED_FLAGS = 0.05, 50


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
    _check_count(file, start, count)
    _check_flags(stems, affixes)
    return stems


def _check_count(file: EncodedFile, start: int, count: int) -> None:
    found = sum(bool(line.strip()) for line in file.lines[start:])
    # Some counts include their own line.
    allowed = 1 if file.ends_within_line else max(_MAX_MISSING_SHARE * count, _MAX_MISSING_WORDS)
    if count - found > allowed:
        cause = f"announces {count:,} words and has {found:,}, so the file is cut off"
        raise FormatError(file.path, start, f"{cause}; copy it again, or correct the number")


def _check_flags(stems: list[Stem], affixes: AffixFile) -> None:
    """An .aff file that is cut between two tables shows it only by the flags that it lacks."""
    defined, file = affixes.defined_flags(), affixes.file
    sets = Counter(stem.flags for stem in stems)
    total = sum(len(flags) * words for flags, words in sets.items())
    undefined = sum(len(set(flags) - defined) * words for flags, words in sets.items())
    if undefined > max(_MAX_UNDEFINED_SHARE * total, _MAX_UNDEFINED_FLAGS):
        cause = f"gives no meaning to {undefined:,} of the {total:,} flags on the words"
        advice = "it is cut off, or belongs to another dictionary"
        raise FormatError(file.path, len(file.lines) or None, f"ends here, and {cause}; {advice}")
    if not defined and 2 * sets[()] < len(stems):
        cause = "gives no flag a meaning, although most words have some; it may be cut short"
        warnings.warn(str(FormatError(file.path, None, cause)), stacklevel=3)


def _find_count(lines: list[bytes]) -> tuple[int, int]:
    """The line that announces the number of stems, and that number; zeros if none does."""
    for number, line in enumerate(lines[:_MAX_LINES_BEFORE_COUNT], 1):
        if match := _COUNT.match(line):
            return number, int(match[1])
        if line.strip() and b" " not in line and not line.startswith(b"#"):
            break
    return 0, 0
