"""Tagged corpora and untagged text, from a file or a folder, told apart by content."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from ...errors import FormatError, FstagError
from ...text.sentence import Sentence
from ..cg.corpus import looks_like_stream, read_stream_corpus
from ..compression import without_compression
from ..documents.vertical import is_vertical, read_vertical
from ..folders import FolderListing
from ..text import STDIN, StrPath, display_name, format_suffix
from .conllu import read_conllu
from .conllu_plus import declared_columns, open_conllu, sniff_conllu
from .inputs import INPUT_FORMATS
from .source import SourceFile
from .text_table import sniff_text_table
from .token_table import read_token_table, sniff_token_table
from .udpipe_table import read_udpipe_table, sniff_udpipe_table
from .word_tag import read_word_tag, sniff_word_tag

Item = TypeVar("Item")

# What lies beside the data in a treebank's folder.
_OTHER_STEMS = {"readme", "license", "licence", "contributing", "changelog"}
_SUFFIXES = {
    name: {*each.suffixes, *each.vague_suffixes}
    for name, each in INPUT_FORMATS.items()
    if each.holds_corpora
}
_TREEBANK_SUFFIXES = {*_SUFFIXES["conllu"], ".spacy"}
CORPUS_SUFFIXES = _TREEBANK_SUFFIXES.union(*_SUFFIXES.values(), (".tagged", ".cg", ".vislcg"))


def list_files(path: StrPath | None, extra_suffixes: tuple[str, ...] = ()) -> list[Path]:
    """The file itself, or the corpus files under a folder in the order of their names.

    Warnings name whatever else the folder holds.
    """
    if path is None or not str(path):
        raise FstagError("no corpus was named: give --paths.train")
    files, unreadable = find_files(path, extra_suffixes)
    for error in unreadable:
        warnings.warn(f"{error}, and is left out", stacklevel=2)
    return files


def find_files(
    path: StrPath, extra_suffixes: Iterable[str] = (), *, to_tag: bool = False
) -> tuple[list[Path], list[FormatError]]:
    """As `list_files`, and the folders that cannot be read. `to_tag`: any text is wanted."""
    root = Path(path)
    if str(path) != STDIN and not os.path.exists(root):
        raise FormatError(root, None, "no such file or folder")
    if str(path) == STDIN or not root.is_dir():
        return [root], []
    suffixes = CORPUS_SUFFIXES.union(extra_suffixes)
    listing = FolderListing(root)
    unknown = [file for file in listing.files if format_suffix(file) not in suffixes]
    listing.leave_out("an unknown suffix; name a file to have it read", unknown)
    if to_tag:
        earlier = _beside(listing.files, _TREEBANK_SUFFIXES, _SUFFIXES["text"])
        listing.leave_out("the text of the same name is tagged instead", earlier)
    else:
        listing.leave_out("notes about the corpus", list(filter(_is_note, listing.files)))
        # Releases of Universal Dependencies put the raw text of x.conllu beside it, as x.txt.
        raw = _beside(listing.files, _SUFFIXES["text"], _TREEBANK_SUFFIXES)
        listing.leave_out("the treebank of the same name is read instead", raw)
    listing.warn()
    if not listing.files:
        names = ", ".join(sorted(suffixes - {""}))
        empty = FormatError(root, None, f"the folder holds no corpus files ({names})")
        raise next(iter(listing.unreadable), empty)
    return listing.files, listing.unreadable


def _is_note(file: Path) -> bool:
    is_plain = format_suffix(file) in ("", *_SUFFIXES["text"])
    return is_plain and _without_suffix(file).name.lower() in _OTHER_STEMS


def _beside(files: list[Path], suffixes: set[str], others: set[str]) -> list[Path]:
    """The files with one of `suffixes` that have a namesake with one of `others`."""
    names = {_without_suffix(file) for file in files if format_suffix(file) in others}
    return [x for x in files if format_suffix(x) in suffixes and _without_suffix(x) in names]


def _without_suffix(file: Path) -> Path:
    return without_compression(file).with_suffix("")


def read_file(path: StrPath, encoding: str | None = None) -> Iterator[Sentence]:
    """The sentences of one tagged text file, which may have none."""
    source = SourceFile(path, encoding)
    if source.suffix == ".spacy":
        raise source.error(None, "a .spacy file cannot be used here; give CoNLL-U")
    return read_source(source)


def read_source(source: SourceFile) -> Iterator[Sentence]:
    is_declared = source.suffix == ".conllu" or declared_columns(source) is not None
    if not is_declared and looks_like_stream(source):
        return read_stream_corpus(source)
    if not is_declared and (layout := sniff_udpipe_table(source)):
        return read_udpipe_table(source, layout)
    if not is_declared and is_vertical(source):
        return read_vertical(source)
    layout = None if is_declared else sniff_conllu(source)
    if is_declared or layout:
        chunks, layout = open_conllu(source, layout)
        return read_conllu(chunks, source, layout)
    table = sniff_token_table(source)
    if (table is None or table.layout.separator == " ") and (tagged := sniff_word_tag(source)):
        return read_word_tag(source, tagged)
    texts = None if table and table.is_certain else sniff_text_table(source)
    if texts and texts.is_certain:
        raise source.error(None, "a table of whole texts, whose words have no tags")
    if table and (table.is_certain or table.layout.width == 2):
        entities = table.places.entities
        has_spans_only = entities is not None and table.places.label in (None, entities)
        if table.layout.header is None and table.layout.width > 2 and not has_spans_only:
            source.note(f"read with {table.describe()}; a header can name others")
        return read_token_table(source, table)
    number, line = source.sample[0]
    cause = "neither CoNLL-U (10 columns), a word and its tags on each line, word/TAG text"
    cause += " nor a stream of Apertium or CG"
    advice = "; a header such as `word lemma tag` can name its columns" if "\t" in line else ""
    raise source.error(number, f"{cause}: {line[:60]!r}{advice}")


def read_corpus(path: StrPath | None) -> Iterator[Sentence]:
    """The sentences of a tagged text file, or of a folder of them."""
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
