"""What `tag` does with some files, in a form that can be sent to a worker."""

import json
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...formats.corpus.detection import FormatGuess
from ...formats.corpus.input_block import InputBlock
from ...formats.corpus.inputs import read_input
from ...formats.corpus.source import SourceFile
from ...formats.shards import digest_of
from ...pipeline.streaming.outputs.formats import OUTPUT_FORMATS, WriteOptions
from .pieces import in_pieces

if TYPE_CHECKING:
    from ...pipeline.streaming.runner import FileTagger

_MAX_METADATA_COLUMNS = 50


@dataclass(frozen=True)
class Job:
    model: str
    component: str | None
    code: Path | None
    input_format: str
    output_format: str = "conllu"
    compression: str = ""
    confidence: bool = False
    select: int | None = None
    text_column: str | None = None
    encoding: str | None = None
    only: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()
    has_offsets: bool = True
    names_files: bool = False

    def load(self) -> "FileTagger":
        from ...pipeline.streaming.runner import FileTagger

        return FileTagger(self.model, self.component, self.code)

    def read(
        self,
        files: Mapping[Path, Path],
        on_read: Callable[[int], Any] | None,
        notify: Callable[["Notice"], Any],
    ) -> Iterator[InputBlock]:
        """`files` has the name of each in the corpus."""
        settings = self.encoding, on_read, notify, self.text_column, self.only, self.skip
        for file, name in files.items():
            source = SourceFile(file, *settings, name.as_posix())
            yield from read_input(source, self.input_format, lambda *guess: notify(guess))

    def run(
        self,
        tagger: "FileTagger",
        files: Mapping[Path, Path],
        on_read: Callable[[int], Any] | None,
        notify: Callable[["Notice"], Any],
        jobs: int = 1,
    ) -> Iterator[bytes]:
        blocks, output = self.read(files, on_read, notify), OUTPUT_FORMATS[self.output_format]
        options = WriteOptions(
            self.output_format, self.has_offsets, self.confidence, self.names_files
        )
        if output.has_header:
            first = list(islice(blocks, 1))
            keys = {
                key: 0 for each in first for x in each.placements for key in x.document.metadata
            }
            options = options._replace(
                metadata_keys=(*keys,)[:_MAX_METADATA_COLUMNS], layers=tagger.layers
            )
            blocks = chain(first, blocks)
        if self.select is not None:
            from ...pipeline.streaming.selection import select_sentences

            # Spans that nobody has corrected would be learned as if they were right.
            options = options._replace(has_confidence=True, layers=(), is_for_correcting=True)
            return select_sentences(tagger, blocks, self.select, options)
        encode = partial(self.encode, options)
        parts = (
            encode(tagger, blocks) if jobs == 1 else in_pieces(self, encode, tagger, blocks, jobs)
        )
        return output.join(parts, options)

    def encode(
        self, options: WriteOptions, tagger: "FileTagger", blocks: Iterable[InputBlock]
    ) -> Iterator[Any]:
        """The parts of the output, which its format joins."""
        output = OUTPUT_FORMATS[self.output_format]
        return (output.encode(each, options) for each in tagger.annotate(blocks, self.confidence))

    def name(self, fingerprint: str) -> str:
        """What an output depends on, besides its input."""
        # The model and the code count by their content, wherever they lie.
        content = {"model": fingerprint, "code": self.code and digest_of(self.code)}
        return json.dumps(asdict(self) | content)


# What a reader has skipped, or a file's name and the format that was guessed.
Notice = str | tuple[str, FormatGuess]


class Notices:
    """Prints all that is skipped, and each guess for the first file of which it is made."""

    def __init__(self, bar: Any) -> None:
        self._write = partial(bar.write, file=sys.stderr)
        self._guesses: Counter[str] = Counter()

    def __call__(self, notice: Notice) -> None:
        if not isinstance(notice, str):
            name, guess = notice
            reading = f"{guess.name} ({guess.detail})" if guess.detail else guess.name
            self._guesses[reading] += 1
            if self._guesses[reading] > 1:
                return
            notice = f"{name}: read as {reading}"
        self._write(f"note: {notice}")

    def finish(self) -> None:
        for reading, files in self._guesses.items():
            if files > 1:
                self._write(f"note: {files - 1:,} more read as {reading}")


def load_with_notice(job: Job) -> "FileTagger":
    tagger = job.load()
    if tagger.skipped:
        others = ", ".join(tagger.skipped)
        print(f"note: not run: {others}; `spacy apply` runs every component", file=sys.stderr)
    return tagger
