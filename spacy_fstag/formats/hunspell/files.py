"""Finding the two files of a dictionary, and cutting them into lines in their encoding.

Lines stay bytes, since flags are bytes whatever the encoding of the words is.
"""

import codecs
import re
import warnings
from pathlib import Path

from ...errors import FormatError
from ..compression import StrPath, open_input

MAX_FILE_SIZE = 200_000_000

_OTHER_SUFFIX = {".dic": ".aff", ".aff": ".dic"}
_SET = re.compile(rb"(?:^|[\r\n])[ \t]*SET[ \t]+(\S+)")
_COUNT_THEN_FLAGS = re.compile(rb"(?:\xef\xbb\xbf)?\s*\d+[ \t]*(?:#.*)?[\r\n].*/", re.DOTALL)
# What Hunspell does not read, and so may be in any encoding: comments, titles and credits.
_REMARKS = {
    ".aff": re.compile(r"^(?!\s*[A-Z]{2}).*|^(?:NAME|HOME|VERSION|AUTHOR)\b.*|\s#.*"),
    ".dic": re.compile(r"^\t.*|(?:^|\s)#.*"),
}
_CODECS = {"microsoft-cp1251": "cp1251", "tis620-2533": "tis-620"}


def is_hunspell(path: StrPath) -> bool:
    """Whether a file is one of a dictionary's two. Other word lists are named .dic as well."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in _OTHER_SUFFIX or not path.is_file():
        return False
    if suffix == ".aff" or _partner(path) is not None:
        return True
    return bool(_COUNT_THEN_FLAGS.match(_read(path, 4096)))


def find_pair(path: StrPath) -> tuple[Path, Path]:
    """The .aff and the .dic file, given either."""
    path = Path(path)
    other = _partner(path)
    if other is None:
        name = path.stem + _OTHER_SUFFIX[path.suffix.lower()]
        raise FormatError(path, None, f"a Hunspell dictionary needs {name} beside this file")
    return (path, other) if path.suffix.lower() == ".aff" else (other, path)


def _partner(path: Path) -> Path | None:
    suffix = _OTHER_SUFFIX[path.suffix.lower()]
    places = (path, path.resolve())
    names = (place.with_suffix(each) for place in places for each in (suffix, suffix.upper()))
    return next((name for name in names if name.is_file()), None)


def _read(path: Path, size: int = -1) -> bytes:
    with open_input(path) as opened:
        if path.stat().st_size > MAX_FILE_SIZE:
            raise FormatError(path, None, f"is larger than {MAX_FILE_SIZE:,} bytes")
        return opened.raw.read(size)


class EncodedFile:
    """One of the two files. Without an `encoding`, it is the one that declares it."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path = path
        data = _read(path)
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            data = data.decode("utf-16", "replace").encode()
        data = data.removeprefix(codecs.BOM_UTF8)
        if b"\0" in data:
            line = data.count(b"\n", 0, data.index(b"\0")) + 1
            raise FormatError(path, line, "a NUL character: this is not a text file")
        self.encoding = encoding or self._declared_encoding(data)
        self.lines = data.splitlines()
        self.ends_within_line = not data.endswith((b"\n", b"\r"))
        if self.encoding not in ("utf-8", "") and not data.isascii() and _is_utf8(data):
            self.lines = [self._restore(*pair) for pair in enumerate(self.lines, 1)]
        self.is_declared = bool(self.encoding)
        self.encoding = self.encoding or ("utf-8" if _is_utf8(data) else "iso8859-1")
        self._problems: list[tuple[int, str]] = []

    def _declared_encoding(self, data: bytes) -> str:
        if not (match := _SET.search(data)):
            return ""
        name = match[1].decode("latin-1")
        try:
            codec = codecs.lookup(_CODECS.get(name.lower(), name)).name
            if b"SET".decode(codec) == "SET":
                return codec
        except (LookupError, ValueError):
            pass
        cause = f"the encoding {name} is not known; convert both files to UTF-8, and say SET UTF-8"
        raise FormatError(self.path, data.count(b"\n", 0, match.end()) + 1, cause)

    def _restore(self, number: int, line: bytes) -> bytes:
        """Undo an editor's saving as UTF-8, which leaves the SET line as it was."""
        text = line.decode()
        try:
            return text.encode(self.encoding)
        except UnicodeEncodeError as error:
            remark = _REMARKS[self.path.suffix.lower()].search(text)
            if remark and remark.start() <= error.start:
                return text[: remark.start()].encode(self.encoding)
            cause = f"the file is UTF-8, but SET in the .aff file says {self.encoding}"
            raise FormatError(self.path, number, cause) from None

    def decode(self, text: bytes) -> str:
        try:
            return text.decode(self.encoding)
        except UnicodeDecodeError as error:
            byte = f"0x{text[error.start]:02X}"
            raise ValueError(f"byte {byte} is not {self.encoding}, which SET declares") from None

    def note(self, line: int, cause: str) -> None:
        """Record a faulty line. Published dictionaries have some, and Hunspell passes them by."""
        self._problems.append((line, cause))

    def report(self) -> None:
        """Warn of a few faulty lines; many mean that the file is not what it is taken for."""
        if not self._problems:
            return
        (line, cause), count = self._problems[0], len(self._problems)
        if count > 1:
            cause += f" (the first of {count:,} faulty lines)"
        if 50 * count > len(self.lines):
            raise FormatError(self.path, line, cause)
        warnings.warn(f"{FormatError(self.path, line, cause)}; skipped", stacklevel=2)


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
