"""A folder of outputs, one for each input file, that remembers which of them are finished."""

import hashlib
import json
import os
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from ..errors import FormatError, FstagError
from .atomic import refuse_overwriting, remove_partial_files, write_atomically
from .compression import without_compression
from .corpus.files import CORPUS_SUFFIXES, find_files
from .folders import RECEIPTS
from .text import STDIN, format_suffix

FORCE_ADVICE = "move it away, or pass --force to replace it"


@dataclass(frozen=True)
class Shard:
    """An output is finished while its receipt names this job, this source and its own content.

    The receipt is written just before the output is replaced, and knows both the old content and
    the new. So a kill at any moment costs this shard's work at most.
    """

    source: Path
    target: Path
    receipt: Path
    name: Path  # of the source in the corpus

    def is_finished(self, job: str) -> bool:
        try:
            receipt = self._read_receipt()
            return bool(
                receipt["origin"] == self._origin(job)
                # Files are read only if their times leave a doubt.
                and (
                    receipt["source_changed"] == self.source.stat().st_ctime_ns
                    or receipt["source_digest"] == digest_of(self.source)
                )
                and (
                    receipt["status"] == _size_and_time(self.target)
                    or receipt["digest"] == digest_of(self.target)
                )
            )
        except (OSError, KeyError):
            return False

    @contextmanager
    def writing(self, job: str, force: bool = False) -> Iterator[BinaryIO]:
        """Unless forced, it replaces only what an earlier run wrote and nobody has changed."""
        try:
            receipt: dict[str, Any] = {
                "origin": self._origin(job),
                "source_changed": self.source.stat().st_ctime_ns,
                "source_digest": digest_of(self.source),
            }
        except OSError as error:
            raise FormatError(self.source, None, f"cannot be read ({error.strerror})") from None

        def write_receipt(finished: Path) -> None:
            # Asked again, since the old output may have been edited meanwhile.
            receipt["replaces"] = None if force else self._replaceable_digest()
            receipt.update(digest=digest_of(finished), status=_size_and_time(finished))
            with write_atomically(self.receipt, tidy=False) as stream:
                stream.write(json.dumps(receipt).encode())

        with write_atomically(self.target, tidy=False, before_replacing=write_receipt) as stream:
            if not force:
                self._replaceable_digest()
            yield stream

    def _replaceable_digest(self) -> str | None:
        """That of the present output, if there is one. Somebody's work is refused."""
        digest, receipt = digest_of(self.target), self._read_receipt()
        if digest and digest not in (receipt.get("digest"), receipt.get("replaces")):
            cause = (
                "was edited after it was written" if receipt else "was not written by this command"
            )
            raise FormatError(self.target, None, f"{cause}; {FORCE_ADVICE}")
        return digest

    def _read_receipt(self) -> dict[str, Any]:
        with suppress(OSError, ValueError, RecursionError):
            if isinstance(receipt := json.loads(self.receipt.read_bytes()), dict):
                return receipt
        return {}

    def _origin(self, job: str) -> list[str | int]:
        return [job, self.source.name, *_size_and_time(self.source)]


def _size_and_time(file: Path) -> list[int]:
    status = file.stat()
    return [status.st_size, status.st_mtime_ns]


def digest_of(file: Path) -> str | None:
    """None unless it is a regular file."""
    if not file.is_file():
        return None
    digest = hashlib.sha256()
    with file.open("rb") as stream:
        while data := stream.read(1 << 20):
            digest.update(data)
    return digest.hexdigest()


class FoundSources(NamedTuple):
    names: dict[Path, Path]  # of each file, below the folder that was named
    unreadable: list[FormatError]  # folders

    def distinct_names(self) -> dict[Path, Path]:
        """Files of one name get so many of their folders before it that they differ."""
        names = dict(self.names)
        while True:
            counts, changed = Counter(names.values()), False
            for file, name in names.items():
                parts = file.absolute().parts[1:]
                if counts[name] > 1 and len(name.parts) < len(parts):
                    names[file], changed = Path(*parts[-len(name.parts) - 1 :]), True
            if not changed:
                return names


def find_sources(paths: Sequence[Path], suffixes: Iterable[str] = ()) -> FoundSources:
    """Each file to tag that is named or lies in a named folder, once."""
    found = FoundSources({}, [])
    seen: dict[str, Path] = {}
    for path in paths:
        files, unreadable = find_files(path, suffixes, to_tag=True)
        found.unreadable.extend(unreadable)
        for file in files:
            first = seen.setdefault(os.path.realpath(file), file)
            if first is file:
                found.names.setdefault(
                    file, Path(file.name) if file == path else file.relative_to(path)
                )
            elif os.path.abspath(first) != os.path.abspath(file):
                warnings.warn(f"{file}: left out (the same file as {first})", stacklevel=2)
    return found


def plan_shards(
    paths: Sequence[Path], folder: Path, suffix: str, input_suffixes: Iterable[str] = ()
) -> tuple[list[Shard], list[FormatError]]:
    """Shards with absolute paths, and the folders that cannot be read.

    An output's name does not depend on the other inputs.
    """
    if STDIN in map(str, paths):
        raise FstagError("standard input cannot be resumed; name files, or use --output")
    folder = Path(os.path.realpath(folder))
    if folder.exists() and not folder.is_dir():
        raise FormatError(folder, None, "is a file; name a folder")
    for path in paths:
        if folder.is_relative_to(os.path.realpath(path)):
            cause = f"would be read as input next time; choose a folder outside {path}"
            raise FormatError(folder, None, cause)
    known = CORPUS_SUFFIXES.union(input_suffixes)
    shards: dict[str, Shard] = {}
    sources = find_sources(paths, known)
    for source, own in sources.names.items():
        name = without_compression(own)
        stem = name.stem if format_suffix(name) in known else name.name
        name = name.with_name(stem + suffix)
        shard = Shard(source.absolute(), folder / name, folder / RECEIPTS / f"{name}.done", own)
        # Names that differ in case alone are one file on macOS and Windows.
        other = shards.setdefault(str(name).casefold(), shard)
        if other is not shard:
            raise FstagError(
                f"{other.source} and {source} would both be written to {shard.target}; "
                "rename one, or name a folder above them"
            )
    planned = list(shards.values())
    refuse_overwriting((shard.source for shard in planned), (shard.target for shard in planned))
    return planned, sources.unreadable


def remove_leftovers(shards: Sequence[Shard]) -> None:
    remove_partial_files(path for shard in shards for path in (shard.target, shard.receipt))
