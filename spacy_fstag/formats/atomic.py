"""Writing a file whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..errors import FormatError
from .text import StrPath

_PARTIAL_SUFFIX = "." + "[0-9a-f]" * 8 + ".partial"


@contextmanager
def write_atomically(path: StrPath) -> Iterator[BinaryIO]:
    """Yield a binary stream that replaces `path` only once the block has succeeded."""
    try:
        if os.path.isdir(path):
            raise FormatError(path, None, "is a folder; name a file")
        # A device or a named pipe must be written to, not replaced.
        special = os.path.exists(path) and not os.path.isfile(path)
        with open(path, "wb") if special else _replacing(Path(os.path.realpath(path))) as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise FormatError(path, None, f"cannot be written ({error.strerror or error})") from None


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    partial = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.partial")
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        with partial.open("wb") as stream:
            with suppress(OSError):
                shutil.copymode(target, partial)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(partial, target)
    finally:
        partial.unlink(missing_ok=True)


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
    partial = place / f".{target.name}.{uuid.uuid4().hex[:8]}.partial"
    try:
        partial.mkdir()
        yield partial
        refuse_existing(path)
        target.parent.mkdir(parents=True, exist_ok=True)
        partial.rename(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise FormatError(path, None, f"cannot be written ({error.strerror or error})") from None
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def remove_partial_files(targets: Iterable[Path]) -> None:
    """Delete what killed writers of these files have left."""
    real = {Path(os.path.realpath(target)) for target in targets}
    for folder in {target.parent for target in real}:
        for partial in folder.glob(".*" + _PARTIAL_SUFFIX):
            if folder / partial.name[1:].rsplit(".", 2)[0] in real:
                partial.unlink(missing_ok=True)
