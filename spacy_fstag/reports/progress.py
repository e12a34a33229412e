"""A progress bar over input files, drawn only on a terminal."""

from collections.abc import Iterable
from pathlib import Path

from tqdm import tqdm


def size_of(file: Path) -> int | None:
    return file.stat().st_size if file.is_file() else None


def progress_bar(files: Iterable[Path], *, hidden: bool = False) -> tqdm:
    """It counts bytes as they are stored, and has no end if an input is a pipe."""
    sizes = list(map(size_of, files))
    total = None if None in sizes else sum(filter(None, sizes))
    # With None, tqdm hides the bar unless it is on a terminal.
    return tqdm(total=total, unit="B", unit_scale=True, leave=False, disable=hidden or None)
