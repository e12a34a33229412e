"""Taking a treebank's files out of a tar or zip archive."""

import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

from ..errors import FormatError
from .splits import UNRELEASED

MAX_UNPACKED_BYTES = 2_000_000_000
MAX_MEMBERS = 50_000

_SUFFIX = re.compile(r"\.(zip|tgz|tbz2?|txz|tar(\.(gz|bz2|xz))?)$", re.IGNORECASE)
_DAMAGE = tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError


def is_archive(path: Path) -> bool:
    return path.is_file() and _SUFFIX.search(path.name) is not None


def without_archive_suffix(name: str) -> str:
    return _SUFFIX.sub("", name)


def unpack(archive: Path, folder: Path, source: str) -> Path:
    """Write its plain files, and return the folder that holds them all. `source` is for errors."""
    total = count = 0

    def is_wanted(name: str, size: int) -> bool:
        nonlocal total, count
        total, count, parts = total + size, count + 1, re.split(r"[/\\]", name)
        if not parts[0] or ".." in parts or re.match("[A-Za-z]:", name):
            cause = f"holds {name!r:.80}, which lies outside the archive's folder"
            raise FormatError(source, None, cause)
        if total > MAX_UNPACKED_BYTES or count > MAX_MEMBERS:
            limit = f"{MAX_UNPACKED_BYTES:,} bytes or {MAX_MEMBERS:,} files"
            raise FormatError(source, None, f"unpacks to more than {limit}")
        return UNRELEASED not in parts

    try:
        _extract(archive, folder, is_wanted)
    except (*_DAMAGE, OSError) as error:
        if isinstance(error, OSError) and error.errno:
            raise FormatError(source, None, f"cannot be unpacked ({error.strerror})") from None
        cause = f"is cut off, damaged or no archive ({str(error).splitlines()[0]})"
        raise FormatError(source, None, cause) from None
    inside = [path for path in folder.iterdir() if not path.name.startswith((".", "__MACOSX"))]
    return inside[0] if len(inside) == 1 and inside[0].is_dir() else folder


def _extract(archive: Path, folder: Path, is_wanted: Callable[[str, int], bool]) -> None:
    with archive.open("rb") as stream:
        is_zip = stream.read(2) == b"PK"
    if is_zip:
        with zipfile.ZipFile(archive) as zipped:
            for entry in zipped.infolist():
                entry.filename = entry.filename.replace("\\", "/")  # as PowerShell writes them
                if is_wanted(entry.filename, entry.file_size) and not entry.is_dir():
                    zipped.extract(entry, folder)
        return
    with tarfile.open(archive) as tar:
        # Python has filters from 3.10.12 on. Links and outside paths are kept out without them too.
        tar.extraction_filter = getattr(tarfile, "data_filter", None)
        for item in tar:
            if is_wanted(item.name, item.size) and item.isfile():
                tar.extract(item, folder, set_attrs=False)
        # A tar file that is cut between two members looks whole, until its compression ends.
        assert tar.fileobj is not None
        if len(tar.fileobj.read(tarfile.RECORDSIZE * 100)) < tarfile.BLOCKSIZE:
            raise EOFError("its end is missing")
