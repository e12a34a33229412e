"""A treebank on disk: its training, dev and test files, and what its README says of it."""

import re
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from ..errors import FormatError
from ..formats.corpus.files import list_files
from ..formats.text import format_suffix
from ..pipeline.corpus import read_sentences

_SPLIT = re.compile(r"(?:^|[-_. ])(train|dev|valid|test)(?:ing|ation|elopment)?(?![a-z])", re.I)
_UD_FILE = re.compile(r"([a-z]+_\w+)-ud-")
_METADATA = re.compile(r"^(License|Contributors):[ \t]*(.*?)\s*$", re.IGNORECASE | re.MULTILINE)
_CHECKED_SENTENCES = 200


@dataclass
class LocalTreebank:
    train: list[Path] = field(default_factory=list)
    dev: list[Path] = field(default_factory=list)
    test: list[Path] = field(default_factory=list)
    code: str | None = None  # such as cy_ccg, if its files are named as UD's are
    licence: str = ""
    licence_file: Path | None = None
    authors: str = ""
    encoding: str | None = None  # of the files that are not Unicode

    @property
    def is_non_commercial(self) -> bool:
        return re.search(r"\bNC\b|non-?commercial", self.licence, re.IGNORECASE) is not None


def read_treebank(path: Path, source: str, encoding: str | None = None) -> LocalTreebank:
    """A corpus file, or a folder whose files' names tell the splits. `source` is for errors."""
    treebank = LocalTreebank(train=[path]) if path.is_file() else _read_folder(path, source)
    treebank.encoding = encoding
    codes = {found[1] for file in treebank.train if (found := _UD_FILE.match(file.name))}
    if len(codes) > 1:
        cause = f"holds several treebanks ({', '.join(sorted(codes)[:3])}); name the folder of one"
        raise FormatError(source, None, cause)
    treebank.code = next(iter(codes), None)
    if path.is_dir() or treebank.code:
        _read_metadata(path if path.is_dir() else path.parent, treebank)
    sentences = islice(read_sentences(treebank.train[0], None, encoding), _CHECKED_SENTENCES)
    words = [word for sentence in sentences for word in sentence.words]
    if 2 * words.count("_") > len(words):
        cause = "is distributed without its words, which are all _; its README says how to get them"
        raise FormatError(source, None, cause)
    return treebank


def _read_folder(folder: Path, source: str) -> LocalTreebank:
    try:
        files = list_files(folder)
    except FormatError as error:
        raise FormatError(source, None, error.cause) from None
    # A clone also has notes, and drafts in its subfolders.
    files = [x for x in files if format_suffix(x) in (".conllu", ".spacy")] or files
    files = [file for file in files if file.parent == folder] or files
    splits: dict[str, list[Path]] = {"train": [], "dev": [], "test": [], "": []}
    for file in files:
        names = _SPLIT.findall(file.relative_to(folder).as_posix().replace("/", " "))
        splits[names[-1].lower().replace("valid", "dev") if names else ""].append(file)
    if not (train := splits["train"] or splits[""]):
        cause = f"has no training file; to train on {files[0].name}, name that file"
        raise FormatError(source, None, cause)
    return LocalTreebank(train, splits["dev"], splits["test"])


def _read_metadata(folder: Path, treebank: LocalTreebank) -> None:
    for file in sorted(filter(Path.is_file, folder.iterdir())):
        stem = file.name.lower().partition(".")[0]
        if stem == "readme":
            found = _METADATA.findall(file.read_text("utf-8", errors="replace"))
            values = {name.lower(): _printable(value) for name, value in found}
            treebank.licence = values.get("license", treebank.licence)
            treebank.authors = values.get("contributors", treebank.authors)
        elif stem in ("license", "licence"):
            treebank.licence_file = file
    if treebank.licence_file and not treebank.licence:
        text = treebank.licence_file.read_text("utf-8", errors="replace")
        treebank.licence = _printable(" ".join(text.split())[:200])


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text))
