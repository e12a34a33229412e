"""Getting the labels of passages: from shards where they are there, or else from the teacher."""

import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from tqdm import tqdm

from ...errors import FstagError
from .passages import TextPassage, count_words
from .shards import ShardFolder
from .teacher import Teacher

# A transformer on a CPU labels so many words in a quarter of a minute, which a kill may cost.
_SHARD_WORDS = 5000
_NAMED_FAILURES = 20
_MAX_FAILED_SHARE = 0.5
_SECONDS_BETWEEN_LINES = 5


def in_batches(passages: Iterable[TextPassage], words: int) -> Iterator[list[TextPassage]]:
    batch, size = [], 0
    for passage in passages:
        batch.append(passage)
        if (size := size + passage.size) >= words:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


@dataclass(frozen=True)
class Labelling:
    teacher: Teacher
    shards: ShardFolder
    jobs: int
    encoding: str | None  # of the files, for finding a line
    say: Callable[[str], None]

    def __call__(self, passages: Sequence[TextPassage]) -> dict[int, bytes]:
        """By key. A passage on which the teacher fails is named, and left out."""
        labels = self.shards.read({each.key for each in passages})
        due = [each for each in passages if each.key not in labels]
        total = count_words(due)
        if earlier := count_words(passages) - total:
            self.say(f"  {earlier:,} words were labelled by an earlier run")
        batches, failed = list(in_batches(due, _SHARD_WORDS)), 0
        progress = _TimeLeft(total, self.say)
        for number, answers in self.teacher.label(
            [[x.text for x in b] for b in batches], self.jobs
        ):
            found = {}
            for passage, answer in zip(batches[number], answers, strict=True):
                if isinstance(answer, bytes):
                    found[passage.key] = answer
                elif (failed := failed + 1) <= _NAMED_FAILURES:
                    cause = f"left out, since the teacher fails on it ({answer})"
                    warnings.warn(str(passage.error(cause, self.encoding)), stacklevel=2)
            if found:
                self.shards.add(found)
            labels |= found
            progress.add(count_words(batches[number]))
        if failed > _MAX_FAILED_SHARE * len(passages):
            raise FstagError(f"the teacher fails on {failed:,} of {len(passages):,} paragraphs")
        if failed > _NAMED_FAILURES:
            warnings.warn(f"the teacher failed on {failed:,} paragraphs in all", stacklevel=2)
        return labels


class _TimeLeft:
    """Lines, which suit a log too. They come less often as the hours go by."""

    def __init__(self, total: int, say: Callable[[str], None]) -> None:
        self._total, self._say, self._done = total, say, 0
        self._start, self._next = time.monotonic(), 0.0

    def add(self, words: int) -> None:
        self._done += words
        seconds = time.monotonic() - self._start
        if seconds >= self._next or self._done == self._total:
            self._next = seconds + max(_SECONDS_BETWEEN_LINES, seconds / 10)
            left = tqdm.format_interval(seconds * (self._total / self._done - 1))
            self._say(f"  labelled {self._done:,} of {self._total:,} words; time left {left}")
