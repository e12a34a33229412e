"""The rows of `table` as a Parquet file, in groups, so that memory stays flat."""

import io
from collections.abc import Iterable, Iterator
from typing import Any

from ....formats.parquet import import_pyarrow
from .formats import WriteOptions
from .lines import SentenceNumberer
from .table import encode, headings

__all__ = ["encode", "join"]

_INTEGERS = "paragraph_id", "sentence_id", "start", "end"
_GROUP_BYTES = 16 << 20  # of a row group, measured as CSV


class _Sink(io.RawIOBase):
    """What has been written waits in `pieces`."""

    def __init__(self) -> None:
        self.pieces: list[bytes] = []

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self.pieces.append(bytes(data))
        return len(self.pieces[-1])


def join(parts: Iterable[bytes | memoryview], options: WriteOptions) -> Iterator[bytes]:
    arrow, names, sink = import_pyarrow(), headings(options), _Sink()
    kinds = dict.fromkeys(_INTEGERS, arrow.int64()) | {"confidence": arrow.float64()}
    schema = arrow.schema([(name, kinds.get(name, arrow.string())) for name in names])
    # Only an empty cell is missing, so NA stays a word.
    values = arrow.csv.ConvertOptions(
        column_types=schema, null_values=[""], strings_can_be_null=True
    )
    with arrow.parquet.ParquetWriter(sink, schema) as writer:
        for rows in _groups(parts):
            reading = arrow.csv.ReadOptions(column_names=names, block_size=len(rows) + 1)
            writer.write_table(arrow.csv.read_csv(arrow.py_buffer(rows), reading, None, values))
            yield b"".join(sink.pieces)
            sink.pieces.clear()
    yield b"".join(sink.pieces)


def _groups(parts: Iterable[bytes | memoryview]) -> Iterator[bytes]:
    number, group, size = SentenceNumberer(), [], 0
    for part in parts:
        group.append(number(part))
        if (size := size + len(part)) > _GROUP_BYTES:
            yield b"".join(group)
            group, size = [], 0
    if size:
        yield b"".join(group)
