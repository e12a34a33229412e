"""Fetching a treebank's release into a cache."""

import hashlib
import os
import re
import tempfile
import urllib.request
from collections.abc import Callable
from http.client import HTTPException
from pathlib import Path
from typing import BinaryIO
from urllib.error import HTTPError

from ..errors import FormatError, FstagError
from .archives import unpack

HOST = "https://github.com/UniversalDependencies"
MAX_DOWNLOAD_BYTES = 1_000_000_000
_TIMEOUT = 60  # seconds without an answer
_BLOCK, _REPORT_EVERY = 1 << 16, 20_000_000


def release_tag(release: str) -> str:
    if not re.fullmatch(r"\w[\w.-]*", release, re.ASCII):
        raise FstagError(f"a release is a tag such as 2.17 or r2.17, not {release!r:.60}")
    return f"r{release}" if release[0].isdigit() else release


def default_cache() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return (Path(base) if base else Path.home() / ".cache") / "spacy-fstag"


def fetch(
    repository: str, release: str, mirror: str | None, cache: Path, say: Callable[[str], None]
) -> Path:
    """The folder of a repository at a tag. It is in the cache whole or not at all."""
    if mirror is not None and not re.match(r"(https?|file)://", mirror):
        raise FstagError(f"a mirror starts with https://, http:// or file://, not {mirror!r:.60}")
    origin = "" if mirror is None else "-" + hashlib.sha256(mirror.encode()).hexdigest()[:8]
    folder = cache / f"{repository}-{release}{origin}"
    if folder.is_dir():
        return folder
    url = f"{(mirror or HOST).rstrip('/')}/{repository}/archive/refs/tags/{release}.tar.gz"
    say(f"Fetching {url}")
    try:
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=cache) as name:
            archive, unpacked = Path(name, "archive"), Path(name, "unpacked")
            with archive.open("wb") as stream:
                _download(url, stream, say)
            unpacked.mkdir()
            unpack(archive, unpacked, url).rename(folder)
    except OSError as error:
        # Another process may have fetched it meanwhile.
        if not folder.is_dir():
            raise FormatError(cache, None, f"cannot be written ({error.strerror})") from None
    return folder


def _download(url: str, stream: BinaryIO, say: Callable[[str], None]) -> None:
    try:
        response = urllib.request.urlopen(url, timeout=_TIMEOUT)
    except HTTPError as error:
        advice = "; that release may lack this treebank" * (error.code == 404)
        raise FormatError(url, None, f"the server answers {error.code}{advice}") from None
    except (OSError, HTTPException, ValueError) as error:
        cause = f"cannot be reached ({getattr(error, 'reason', error)})"
        raise FormatError(url, None, f"{cause}; a clone or an archive works offline") from None
    with response:
        size, announced = 0, response.headers.get("Content-Length", "")
        while True:
            try:
                block = response.read(_BLOCK)
            except (OSError, HTTPException):
                block = None
            if block is None or (not block and announced.isdigit() and size < int(announced)):
                raise FormatError(url, None, f"the download was cut after {size:,} bytes")
            if not block:
                return
            if (size := size + len(block)) > MAX_DOWNLOAD_BYTES:
                raise FormatError(url, None, f"is larger than {MAX_DOWNLOAD_BYTES:,} bytes")
            if size % _REPORT_EVERY < len(block):
                say(f"  {size / 1e6:.0f} MB")
            stream.write(block)
