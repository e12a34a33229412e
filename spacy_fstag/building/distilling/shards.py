"""A folder that keeps what one teacher has labelled, so that no passage is labelled twice."""

import hashlib
import warnings
from collections.abc import Container, Mapping
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...core.rows import starts_of
from ...core.validation import get_array, get_starts
from ...errors import FormatError
from ...formats.bundle import read_bundle, reading, write_bundle

_KIND, _SUFFIX = "shard", ".shard"


class ShardFolder:
    """Shards hold the user's text, so only they may read the folder, and Git ignores it."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def read(self, keys: Container[int]) -> dict[int, bytes]:
        """The labels of those passages that it has. A damaged shard is deleted."""
        found: dict[int, bytes] = {}
        for file in sorted(self.path.glob(f"*{_SUFFIX}")):
            try:
                bundle = read_bundle(file, _KIND)
                with reading(file):
                    own = get_array(bundle, "keys", np.uint64).tolist()
                    data = get_array(bundle, "data", np.uint8)
                    starts = get_starts(bundle, "starts", len(data), len(own)).tolist()
            except FormatError as error:
                warnings.warn(f"{error}. Its text is labelled again", stacklevel=2)
                with suppress(OSError):
                    file.unlink()
                continue
            places = zip(own, pairwise(starts), strict=True)
            found |= {key: data[start:end].tobytes() for key, (start, end) in places if key in keys}
        return found

    def add(self, labels: Mapping[int, bytes]) -> None:
        keys = np.fromiter(labels, np.uint64)
        data = np.frombuffer(b"".join(labels.values()), np.uint8)
        bundle = {"keys": keys, "starts": starts_of(list(map(len, labels.values()))), "data": data}
        file = self.path / (hashlib.sha256(keys.tobytes()).hexdigest()[:16] + _SUFFIX)
        try:
            self.path.mkdir(0o700, parents=True, exist_ok=True)
            (self.path / ".gitignore").write_text("*\n")
            return write_bundle(file, _KIND, bundle)
        except OSError as error:
            cause = f"cannot be written ({error.strerror})"
        except FormatError as error:
            cause = error.cause
        advice = "What is labelled so far is kept, and the same command goes on from there"
        raise FormatError(self.path, None, f"{cause}. {advice}")
