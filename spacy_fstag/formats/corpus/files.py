"""Tagged corpora and untagged text, from a file or a folder, told apart by content."""

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from ...errors import FormatError, FstagError
from ..compression import without_compression
from ..text import STDIN, StrPath, display_name, format_suffix, read_chunks
from .conllu import read_conllu
from .inputs import INPUT_FORMATS
from .layout import peek_lines, sniff_layout
from .sentence import Sentence
from .two_columns import read_two_columns

Item = TypeVar("Item")

# What lies beside the data in a treebank's folder.
_OTHER_STEMS = {"readme", "license", "licence", "contributing", "changelog"}
_SUFFIXES = {
    name: {*each.suffixes, *each.vague_suffixes}
    for name, each in INPUT_FORMATS.items()
    if each.holds_corpora
}
_TREEBANK_SUFFIXES = {*_SUFFIXES["conllu"], ".spacy"}
CORPUS_SUFFIXES = _TREEBANK_SUFFIXES.union(*_SUFFIXES.values())


def list_files(path: StrPath | None, extra_suffixes: tuple[str, ...] = ()) -> list[Path]:
    """The file itself, or the corpus files under a folder in the order of their names."""
    if path is None or not str(path):
        raise FstagError("no corpus was named: give --paths.train")
    root = Path(path)
    if str(path) != STDIN and not os.path.exists(root):
        raise FormatError(root, None, "no such file or folder")
    if str(path) == STDIN or not root.is_dir():
        return [root]
    suffixes = CORPUS_SUFFIXES.union(extra_suffixes)
    files = [file for file in files_under(root) if format_suffix(file) in suffixes]
    # Releases of Universal Dependencies put the raw text of x.conllu beside it, as x.txt.
    treebanks = {_without_suffix(f) for f in files if format_suffix(f) in _TREEBANK_SUFFIXES}
    files = [
        file
        for file in files
        if format_suffix(file) not in _SUFFIXES["text"] or _without_suffix(file) not in treebanks
    ]
    if not files:
        names = ", ".join(sorted(suffixes - {""}))
        raise FormatError(root, None, f"the folder holds no corpus files ({names})")
    return files


def files_under(folder: Path) -> list[Path]:
    """All files but hidden ones, READMEs and the like, in the order of their names."""
    files = (
        file
        for file in folder.rglob("*")
        if file.name.lower().partition(".")[0] not in _OTHER_STEMS
        and not any(part.startswith((".", "__MACOSX")) for part in file.relative_to(folder).parts)
        and not file.is_dir()
    )
    # Paths themselves compare without case on Windows, and the order must be the same anywhere.
    return sorted(files, key=lambda file: file.parts)


def _without_suffix(file: Path) -> Path:
    return without_compression(file).with_suffix("")


def read_file(path: StrPath) -> Iterator[Sentence]:
    """The sentences of one CoNLL-U or two-column file, which may have none."""
    name = display_name(path)
    if format_suffix(path) == ".spacy":
        raise FormatError(name, None, "a .spacy file cannot be used here; give CoNLL-U")
    sample, chunks = peek_lines(read_chunks(path))
    layout = sniff_layout(sample)
    if layout is None:
        number, line = sample[0]
        cause = "neither CoNLL-U (10 columns) nor a word and a tag on each line"
        raise FormatError(name, number, f"{cause}: {line[:60]!r}")
    return (read_conllu if layout.is_conllu else read_two_columns)(chunks, name, layout)


def read_corpus(path: StrPath | None) -> Iterator[Sentence]:
    """The sentences of a CoNLL-U or two-column file, plain or gzipped, or a folder of them."""
    return read_each(path, read_file)


def read_each(path: StrPath | None, read: Callable[[Path], Iterable[Item]]) -> Iterator[Item]:
    """What `read` finds in each file of a corpus. To find nothing at all is an error."""
    empty = True
    for file in list_files(path):
        for item in read(file):
            empty = False
            yield item
    if empty:
        raise empty_corpus_error(path)


def empty_corpus_error(path: StrPath | None) -> FormatError:
    return FormatError(display_name(str(path)), None, "the corpus is empty: it has no sentences")
