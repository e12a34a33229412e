"""Taking a treebank's files out of a tar or zip archive."""

import lzma
import re
import shutil
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from ..errors import FormatError

MAX_UNPACKED_BYTES = 2_000_000_000
MAX_MEMBERS = 50_000

_SUFFIX = re.compile(r"\.(zip|tgz|tbz2?|txz|tar(\.(gz|bz2|xz))?)$", re.IGNORECASE)
_DAMAGE = tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError
_UNRELEASED = "not-to-release"


class ArchiveMember(NamedTuple):
    name: str
    size: int
    open: Callable[[], IO[bytes] | None] | None  # None for a folder or a link


def is_archive(path: Path) -> bool:
    return path.is_file() and _SUFFIX.search(path.name) is not None


def without_archive_suffix(name: str) -> str:
    return _SUFFIX.sub("", name)


def unpack(archive: Path, folder: Path, source: str) -> Path:
    """Write its plain files, and return the folder that holds them all. `source` is for errors."""
    total = 0
    try:
        for number, member in enumerate(_members(archive)):
            parts = re.split(r"[/\\]", member.name)
            if not parts[0] or ".." in parts or re.match("[A-Za-z]:", member.name):
                cause = f"holds {member.name!r:.80}, which lies outside the archive's folder"
                raise FormatError(source, None, cause)
            if (total := total + member.size) > MAX_UNPACKED_BYTES or number >= MAX_MEMBERS:
                limit = f"{MAX_UNPACKED_BYTES:,} bytes or {MAX_MEMBERS:,} files"
                raise FormatError(source, None, f"unpacks to more than {limit}")
            if member.open is not None and _UNRELEASED not in parts and (data := member.open()):
                target = folder.joinpath(*parts)
                target.parent.mkdir(parents=True, exist_ok=True)
                with data, target.open("wb") as stream:
                    shutil.copyfileobj(data, stream)
    except (*_DAMAGE, OSError) as error:
        if isinstance(error, OSError) and error.errno:
            raise FormatError(source, None, f"cannot be unpacked ({error.strerror})") from None
        cause = f"is cut off, damaged or no archive ({str(error).splitlines()[0]})"
        raise FormatError(source, None, cause) from None
    inside = [path for path in folder.iterdir() if not path.name.startswith((".", "__MACOSX"))]
    return inside[0] if len(inside) == 1 and inside[0].is_dir() else folder


def _members(archive: Path) -> Iterator[ArchiveMember]:
    with archive.open("rb") as stream:
        is_zip = stream.read(2) == b"PK"
    if is_zip:
        with zipfile.ZipFile(archive) as zipped:
            for entry in zipped.infolist():
                opener = None if entry.is_dir() else partial(zipped.open, entry)
                yield ArchiveMember(entry.filename, entry.file_size, opener)
        return
    with tarfile.open(archive) as tar:
        for item in tar:
            yield ArchiveMember(
                item.name, item.size, partial(tar.extractfile, item) if item.isfile() else None
            )
        # A tar file that is cut between two members looks whole, until its compression ends.
        assert tar.fileobj is not None
        if len(tar.fileobj.read(tarfile.RECORDSIZE * 100)) < tarfile.BLOCKSIZE:
            raise EOFError("its end is missing")
