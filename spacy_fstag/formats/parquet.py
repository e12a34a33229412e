"""Parquet files, through the optional package pyarrow."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import FormatError, FstagError

SUFFIX = ".parquet"


def import_pyarrow() -> Any:
    try:
        import pyarrow.csv
        import pyarrow.parquet
    except ImportError:
        raise FstagError("Parquet needs pyarrow: pip install 'spacy-fstag[parquet]'") from None
    return pyarrow


def read_rows(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """Each with its number, and its cells as text."""
    arrow = import_pyarrow()
    try:
        with arrow.parquet.ParquetFile(path) as file:
            rows = (row for batch in file.iter_batches(10_000) for row in batch.to_pylist())
            for number, row in enumerate(rows, 1):
                yield number, {key: "" if x is None else str(x) for key, x in row.items()}
    except (OSError, arrow.ArrowException) as error:
        raise FormatError(path, None, f"not a Parquet file, or damaged ({error})") from None
