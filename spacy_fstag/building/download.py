"""Fetching a treebank's release into a cache."""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import urlsplit
from urllib.request import url2pathname

import requests
from requests.adapters import HTTPAdapter
from urllib3.util import Retry

from ..errors import FormatError, FstagError
from .archives import unpack

HOST = "https://github.com/UniversalDependencies"
MAX_DOWNLOAD_BYTES = 1_000_000_000
_TIMEOUT = 60  # seconds without an answer
_RETRIES, _BUSY = 4, (429, 500, 502, 503, 504)
_ADVICE = dict.fromkeys(_BUSY, "; try again later") | {404: "; that release may lack this treebank"}
_BACKOFF = 2.0  # seconds; the waits double, unless the server names them
_MAX_WAIT = 300  # seconds that a server may ask for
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
            if url.startswith("file:"):
                archive = _local_archive(url)
            else:
                with archive.open("wb") as stream:
                    _download(url, stream, say)
            unpacked.mkdir()
            unpack(archive, unpacked, url).rename(folder)
    except OSError as error:
        # Another process may have fetched it meanwhile.
        if not folder.is_dir():
            raise FormatError(cache, None, f"cannot be written ({error.strerror})") from None
    return folder


def _local_archive(url: str) -> Path:
    if not os.path.isfile(path := url2pathname(urlsplit(url).path)):
        raise FormatError(url, None, "no such file; that mirror or release may lack this treebank")
    return Path(path)


def _download(url: str, stream: BinaryIO, say: Callable[[str], None]) -> None:
    with requests.Session() as session:
        for scheme in "http://", "https://":
            session.mount(scheme, HTTPAdapter(max_retries=_retries(url, say)))
        try:
            response = session.get(url, stream=True, timeout=_TIMEOUT)
        except requests.RequestException as error:
            reason = getattr(error.args[0], "reason", error) if error.args else error
            cause = f"cannot be reached ({reason}); a clone or an archive works offline"
            raise FormatError(url, None, cause) from None
        with response:
            if not response.ok:
                advice = _ADVICE.get(response.status_code, "")
                raise FormatError(url, None, f"the server answers {response.status_code}{advice}")
            _copy(response, url, stream, say)


def _retries(url: str, say: Callable[[str], None]) -> Retry:
    class AnnouncedRetry(Retry):
        def sleep(self, response: Any = None) -> None:
            if response is not None:
                answer = f"the server answers {response.status}"
                if (wait := self.get_retry_after(response) or 0) > _MAX_WAIT:
                    raise FormatError(url, None, f"{answer}; try again in {wait / 60:.0f} minutes")
                say(f"  {answer}; trying again")
            super().sleep(response)

    # Without a network, waiting is of no use.
    return AnnouncedRetry(
        _RETRIES, connect=1, status_forcelist=_BUSY, backoff_factor=_BACKOFF, raise_on_status=False
    )


def _copy(
    response: requests.Response, url: str, stream: BinaryIO, say: Callable[[str], None]
) -> None:
    size = 0
    try:
        for block in response.iter_content(_BLOCK):
            if (size := size + len(block)) > MAX_DOWNLOAD_BYTES:
                raise FormatError(url, None, f"is larger than {MAX_DOWNLOAD_BYTES:,} bytes")
            if size % _REPORT_EVERY < len(block):
                say(f"  {size / 1e6:.0f} MB")
            stream.write(block)
    except requests.RequestException:
        raise FormatError(url, None, f"the download was cut after {size:,} bytes") from None
