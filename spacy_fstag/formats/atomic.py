"""Writing a file or a folder whole or not at all."""

import os
import re
import shutil
import stat
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import FormatError
from .compression import STDIN, StrPath, compressing, compression_suffix

if sys.platform != "win32":
    import fcntl

_PARTIAL = re.compile(r"\.(.+)\.[0-9a-f]{8}\.partial", re.DOTALL)
# Leaves room for the rest of a partial name among the 255 bytes that file systems allow.
_MAX_NAME_BYTES = 230
# Where nothing can be locked, a partial file is a leftover once it has lain untouched so long.
_STALE_SECONDS = 24 * 3600


@contextmanager
def open_output(
    path: StrPath | None,
    compression: str | None = None,
    *,
    before_replacing: Callable[[Path], Any] | None = None,
) -> Iterator[BinaryIO]:
    """`write_atomically` for a filter, which may work in place; standard output for None or "-"."""
    if path is None or str(path) == STDIN:
        with compressing(sys.stdout.buffer, compression or "", "standard output") as stream:
            yield stream
    else:
        with write_atomically(
            path, compression, in_place=True, before_replacing=before_replacing
        ) as stream:
            yield stream


@contextmanager
def write_atomically(
    path: StrPath,
    compression: str | None = None,
    *,
    tidy: bool = True,
    in_place: bool = False,
    before_replacing: Callable[[Path], Any] | None = None,
) -> Iterator[BinaryIO]:
    """Yield a binary stream that replaces `path` only once the block has succeeded.

    It is compressed as `compression` or else the name says: ".gz", ".bz2" or ".xz". `tidy` lists
    the folder for `remove_partial_files`, which a writer of many files does once instead. Only
    `in_place` may it replace the file that standard input reads. `before_replacing` is given the
    finished file under its hidden name, and may still raise.
    """
    with _reporting(path), ExitStack() as stack:
        if os.path.isdir(path):
            raise FormatError(path, None, "is a folder; name a file")
        if not in_place:
            refuse_overwriting([STDIN], [path])
        # A device or a named pipe must be written to, not replaced.
        if os.path.exists(path) and not os.path.isfile(path):
            stream: BinaryIO = stack.enter_context(open(path, "wb"))
        else:
            stream = stack.enter_context(_replacing(path, tidy, before_replacing))
        chosen = compression or compression_suffix(path)
        yield stack.enter_context(compressing(stream, chosen, path))


@contextmanager
def _replacing(
    path: StrPath, tidy: bool, before_replacing: Callable[[Path], Any] | None
) -> Iterator[BinaryIO]:
    refuse_protected(path)
    target = Path(os.path.realpath(path))
    target.parent.mkdir(parents=True, exist_ok=True)
    if tidy:
        remove_partial_files([target])
    with _partial(target, is_folder=False) as partial:
        with partial.open("wb") as stream:
            with suppress(OSError):
                shutil.copymode(target, partial)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        refuse_protected(path)
        if before_replacing:
            before_replacing(partial)
        os.replace(partial, target)


def start_writeback(stream: BinaryIO) -> None:
    """Start writing a file's cached pages to the disk, which shortens its last `fsync`.

    Linux does so when told that they are not needed, and drops those that are written already.
    """
    if sys.platform == "linux":
        with suppress(OSError):
            os.posix_fadvise(stream.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def refuse_protected(path: StrPath) -> None:
    """A rename asks only the folder's permission, and `os.access` allows root everything."""
    if os.path.isfile(path) and not (
        os.stat(path).st_mode & stat.S_IWUSR and os.access(path, os.W_OK)
    ):
        raise FormatError(path, None, "is write-protected; allow writing, or name another output")


def refuse_overwriting(sources: Iterable[StrPath], targets: Iterable[StrPath]) -> None:
    """Among the sources "-" is standard input, and among the targets standard output."""
    inputs = {_identity(source, sys.stdin) for source in sources} - {None}
    for target in targets:
        if _identity(target, sys.stdout) in inputs:
            name = "standard output" if str(target) == STDIN else target
            raise FormatError(name, None, "is an input too; write the output elsewhere")


def is_same_file(source: StrPath, target: StrPath) -> bool:
    """Whether `refuse_overwriting` would refuse this one pair."""
    identity = _identity(source, sys.stdin)
    return identity is not None and identity == _identity(target, sys.stdout)


def _identity(path: StrPath, stream: Any) -> object:
    """What is equal for all names of one regular file, and None for anything else."""
    try:
        status = os.fstat(stream.fileno()) if str(path) == STDIN else os.stat(path)
    except (OSError, ValueError, AttributeError):
        return None
    # Some network drives do not number their files.
    number = status.st_ino or os.path.realpath(path)
    return (status.st_dev, number) if stat.S_ISREG(status.st_mode) else None


def refuse_existing(path: StrPath) -> None:
    if os.path.lexists(path):
        raise FormatError(path, None, "exists already; remove it, or name another output")


@contextmanager
def write_folder_atomically(path: StrPath) -> Iterator[Path]:
    """Yield an empty folder that becomes the new folder `path` once the block has succeeded."""
    refuse_existing(path)
    target = Path(os.path.abspath(path))
    # Beside the nearest folder that exists, so that a failure leaves no empty parents either.
    place = next(parent for parent in target.parents if parent.exists())
    beside = Path(os.path.realpath(place)) / target.name
    # A killed writer may have found fewer of the parents.
    remove_partial_files(parent / target.name for parent in beside.parents[: len(Path(path).parts)])
    with _reporting(path), _partial(beside, is_folder=True) as partial:
        yield partial
        refuse_existing(path)
        target.parent.mkdir(parents=True, exist_ok=True)
        partial.rename(target)


@contextmanager
def _reporting(path: StrPath) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise FormatError(path, None, f"cannot be written ({error.strerror or error})") from None


@contextmanager
def _partial(target: Path, is_folder: bool) -> Iterator[Path]:
    """A new hidden file or folder beside `target`, locked for as long as its writer lives."""
    while True:
        partial = target.with_name(f".{_short_name(target)}.{uuid.uuid4().hex[:8]}.partial")
        partial.mkdir() if is_folder else partial.touch(exist_ok=False)
        with _locking(partial) as locked:
            # Another writer may take it for a leftover in the moment before it is locked.
            if locked is False or not partial.exists():
                continue
            try:
                yield partial
            finally:
                _remove(partial)
            return


def _short_name(target: Path) -> str:
    return os.fsencode(target.name)[:_MAX_NAME_BYTES].decode(errors="ignore") or "_"


@contextmanager
def _locking(path: Path) -> Iterator[bool | None]:
    """Whether the lock was free; None where there are no locks. A killed process loses its own."""
    locked = None
    with ExitStack() as stack:
        if sys.platform != "win32":
            try:
                handle = os.open(
                    path, os.O_NONBLOCK | (os.O_RDONLY if path.is_dir() else os.O_RDWR)
                )
                stack.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                locked = True
            except BlockingIOError:
                locked = False
            except OSError:
                pass
        yield locked


def _remove(partial: Path) -> None:
    if partial.is_dir():
        shutil.rmtree(partial, ignore_errors=True)
    else:
        # Windows refuses while the file's writer has it open.
        with suppress(OSError):
            partial.unlink()


def remove_partial_files(targets: Iterable[Path]) -> None:
    """Delete what killed writers of these files or folders have left, but no live writer's."""
    names: dict[Path, set[str]] = {}
    for target in map(Path, map(os.path.realpath, targets)):
        names.setdefault(target.parent, set()).add(_short_name(target))
    for folder, wanted in names.items():
        with suppress(OSError):
            for name in os.listdir(folder):
                if (found := _PARTIAL.fullmatch(name)) and found[1] in wanted:
                    _remove_if_abandoned(folder / name)


def _remove_if_abandoned(partial: Path) -> None:
    with _locking(partial) as locked, suppress(OSError):
        if locked or (locked is None and time.time() - partial.stat().st_mtime > _STALE_SECONDS):
            _remove(partial)
