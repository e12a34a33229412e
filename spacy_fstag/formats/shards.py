"""A folder of outputs, one for each input file, that remembers which of them are finished."""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ..errors import FormatError, FstagError
from .atomic import remove_partial_files, write_atomically
from .compression import without_compression
from .corpus.files import CORPUS_SUFFIXES, list_files
from .text import STDIN, format_suffix

_RECEIPTS = ".fstag"


@dataclass(frozen=True)
class Shard:
    """An output is finished while its receipt names this job, this source and its own size.

    The receipt goes before the output is replaced and comes back after it, so a kill at any
    moment costs this shard's work at most.
    """

    source: Path
    target: Path
    receipt: Path

    def is_finished(self, job: str) -> bool:
        try:
            expected = [*self._origin(job), self.target.stat().st_size]
            return bool(json.loads(self.receipt.read_bytes()) == expected)
        except (OSError, ValueError, RecursionError):
            return False

    @contextmanager
    def writing(self, job: str) -> Iterator[BinaryIO]:
        origin = self._origin(job)
        with write_atomically(self.target, tidy=False) as stream:
            yield stream
            self.receipt.unlink(missing_ok=True)
        with write_atomically(self.receipt, tidy=False) as stream:
            stream.write(json.dumps([*origin, self.target.stat().st_size]).encode())

    def _origin(self, job: str) -> list[str | int]:
        try:
            status = self.source.stat()
        except OSError as error:
            raise FormatError(self.source, None, f"cannot be read ({error.strerror})") from None
        return [job, self.source.name, status.st_size, status.st_mtime_ns]


def find_sources(paths: Sequence[Path], suffixes: Iterable[str] = ()) -> dict[Path, Path]:
    """Each file that is named or lies in a named folder, once, with its name below that folder."""
    names: dict[Path, Path] = {}
    seen: set[str] = set()
    for path in paths:
        for file in list_files(path, tuple(suffixes)):
            if (real := os.path.realpath(file)) not in seen:
                seen.add(real)
                names[file] = Path(file.name) if file == path else file.relative_to(path)
    return names


def plan_shards(
    paths: Sequence[Path], folder: Path, suffix: str, input_suffixes: Iterable[str] = ()
) -> list[Shard]:
    """Shards with absolute paths. An output's name does not depend on the other inputs."""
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
    for source, name in find_sources(paths, known).items():
        name = without_compression(name)
        stem = name.stem if format_suffix(name) in known else name.name
        name = name.with_name(stem + suffix)
        shard = Shard(source.absolute(), folder / name, folder / _RECEIPTS / f"{name}.done")
        # Names that differ in case alone are one file on macOS and Windows.
        other = shards.setdefault(str(name).casefold(), shard)
        if other is not shard:
            raise FstagError(
                f"{other.source} and {source} would both be written to {shard.target}; "
                "rename one, or name a folder above them"
            )
    planned = list(shards.values())
    refuse_overwriting((shard.source for shard in planned), (shard.target for shard in planned))
    return planned


def refuse_overwriting(sources: Iterable[Path], targets: Iterable[Path]) -> None:
    real = {os.path.realpath(source) for source in sources if source.is_file()}
    for target in targets:
        if os.path.realpath(target) in real:
            raise FormatError(target, None, "is an input too; write the output elsewhere")


def remove_leftovers(shards: Sequence[Shard]) -> None:
    remove_partial_files(path for shard in shards for path in (shard.target, shard.receipt))
