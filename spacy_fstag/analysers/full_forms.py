"""A full-form list as a sorted table in small compressed blocks."""

import zlib
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from os.path import commonprefix

import numpy as np

from ..core.validation import Bundle, get_array, get_starts, get_strings, pack_strings, require
from ..errors import FstagError
from ..formats.lists.full_forms import Entry
from ..fst.build import build_transducer
from ..fst.transducer import Transducer
from ..text.normalize import normalize
from .notation import Notation, split_compound, split_tags
from .reading import BOUNDARY, MAX_READINGS, Reading, find_any_spelling, rank

# UTF-8 never uses these bytes. A row is the form, the lemma and the number of an ending.
_ROW, _CELL = b"\xff", b"\xfe"
# Starts each tag of a reading whose tags `split_tags` would cut further.
_TAG_START = "\x1f"
_BLOCK_SIZE = 1500
_MAX_BLOCK_SIZE = 1 << 24


def _encode(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")


class FullFormAnalyser:
    """Finds the block by bisection and unpacks that alone, so that loading reads no rows."""

    KIND = "full forms"

    def __init__(self, bundle: Bundle) -> None:
        self._bundle = bundle
        self._blocks = get_array(bundle, "blocks", np.uint8)
        self._first_keys = get_array(bundle, "first_keys", np.uint8).tobytes().split(_ROW)
        self._starts = get_starts(bundle, "starts", len(self._blocks), len(self._first_keys))
        # An ending is what many rows share: tags and a weight.
        self._tags = get_strings(bundle, "tags")
        self._weights = get_array(bundle, "weights", np.float64, len(self._tags)).tolist()

    @classmethod
    def build(cls, entries: Iterable[Entry]) -> "FullFormAnalyser":
        notation = Notation()
        endings: dict[tuple[str, float], bytes] = {}
        rows = []
        for form, lemma, tag, weight in entries:
            if lemma is None:
                reading = notation.read(tag)
                lemma, tag = reading.lemma, " ".join(reading.tags)
                if "+" in tag:
                    tag = _TAG_START + _TAG_START.join(reading.tags)
            ending = endings.get((tag, weight))
            if ending is None:
                ending = endings[tag, weight] = b"%x" % len(endings)
            rows.append(_CELL.join((_encode(normalize(form)), _encode(lemma), ending)))
        rows.sort()
        first_keys, blocks = [], []
        for block in _cut_into_blocks(rows):
            first_keys.append(block[0][: block[0].index(_CELL) + 1])
            data = _ROW + _ROW.join(block) + _ROW
            require(len(data) <= _MAX_BLOCK_SIZE, "the rows of one form take more than 16 MB")
            blocks.append(zlib.compress(data))
        starts = np.cumsum([0, *map(len, blocks)])
        require(starts[-1] < 1 << 31, "the list takes more than 2 GB even when compressed")
        return cls(
            {
                "kind": cls.KIND,
                "blocks": np.frombuffer(b"".join(blocks), np.uint8),
                "starts": starts.astype(np.int32),
                "first_keys": np.frombuffer(_ROW.join(first_keys), np.uint8),
                "tags": pack_strings([tag for tag, _ in endings]),
                "weights": np.array([weight for _, weight in endings], np.float64),
            }
        )

    def to_bundle(self) -> Bundle:
        return dict(self._bundle)

    def __call__(self, word: str) -> tuple[Reading, ...]:
        return rank(find_any_spelling(self._find, word))

    def _find(self, form: str) -> list[Reading]:
        key = _encode(form) + _CELL
        block = self._unpack(max(bisect_right(self._first_keys, key) - 1, 0))
        start = block.find(_ROW + key)
        if start < 0:
            return []
        end = block.find(_ROW, block.rfind(_ROW + key) + 1)
        return [self._parse(row)[1] for row in block[start + 1 : end].split(_ROW)]

    def _unpack(self, index: int) -> bytes:
        packed = self._blocks[self._starts[index] : self._starts[index + 1]]
        try:
            return zlib.decompressobj().decompress(packed.data, _MAX_BLOCK_SIZE)
        except zlib.error as error:
            raise FstagError(f"the model's full-form list is damaged ({error})") from None

    def _parse(self, row: bytes) -> tuple[bytes, Reading]:
        try:
            form, encoded, number = row.split(_CELL)
            lemma, ending = encoded.decode("utf-8", "surrogatepass"), int(number, 16)
            tags, weight = _list_tags(self._tags[ending]), self._weights[ending]
        except (ValueError, IndexError):
            raise FstagError("the model's full-form list has a damaged row") from None
        parts = split_compound(lemma) if BOUNDARY in lemma else ()
        return form, Reading(lemma, tags, weight, tuple(parts) if len(parts) > 1 else ())

    def entries(self) -> Iterator[tuple[str, Reading]]:
        for index in range(len(self._first_keys)):
            for row in self._unpack(index).split(_ROW)[1:-1]:
                form, reading = self._parse(row)
                yield form.decode("utf-8", "surrogatepass"), reading

    @cached_property
    def transducer(self) -> Transducer:
        """The same readings as a transducer that writes `lemma[Tag][Tag]`."""
        return build_transducer(_path(form, reading) for form, reading in self.entries())


@lru_cache(maxsize=1 << 14)
def _list_tags(text: str) -> tuple[str, ...]:
    if text.startswith(_TAG_START):
        return tuple(text.split(_TAG_START)[1:])
    # In a column of features, "_" stands for none.
    return split_tags(text.removesuffix(" _"))


def _cut_into_blocks(rows: list[bytes]) -> Iterator[list[bytes]]:
    """Runs of distinct rows; all the rows of a form are in one run."""
    block: list[bytes] = []
    size = readings = 0
    key = _ROW
    for row in rows:
        if not row.startswith(key):
            key, readings = row[: row.index(_CELL) + 1], 0
            if size >= _BLOCK_SIZE:
                yield block
                block, size = [], 0
        elif row == block[-1] or readings == MAX_READINGS:
            continue
        block.append(row)
        size += len(row)
        readings += 1
    if block:
        yield block


def _path(form: str, reading: Reading) -> list[tuple[str, str, float]]:
    shared = len(commonprefix([form, reading.lemma]))
    path = [(letter, letter, 0.0) for letter in form[:shared]]
    path += [(letter, "", 0.0) for letter in form[shared:]]
    path += [("", letter, 0.0) for letter in reading.lemma[shared:]]
    path += [("", f"[{tag}]", 0.0) for tag in reading.tags]
    if reading.weight:
        path.append(("", "", reading.weight))
    return path
