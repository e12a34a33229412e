"""A treebank on disk: its training, dev and test files, and what its README says of it."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path

from spacy.util import minibatch

from ..errors import FormatError
from ..pipeline.corpus import read_sentences
from ..spans.noun_chunks import has_spans
from ..text.punctuation import lacks_punctuation
from ..text.sentence import Sentence
from ..tokenizer.scoring import column_measures
from ..tokenizer.training.tokens import joins_tokens
from .splits import CHECKED_SENTENCES, UD_FILE, split_folder

_METADATA = re.compile(r"^(License|Contributors):[ \t]*(.*?)\s*$", re.IGNORECASE | re.MULTILINE)
_COLUMN_NAMES = {"Lemmas": "lemmas", "UFeats": "features", "UPOS": "UPOS", "XPOS": "XPOS"}


@dataclass
class LocalTreebank:
    train: list[Path] = field(default_factory=list)
    dev: list[Path] = field(default_factory=list)
    test: list[Path] = field(default_factory=list)
    code: str | None = None  # such as cy_ccg, if its files are named as UD's are
    licence: str = ""
    licence_file: Path | None = None
    authors: str = ""
    encoding: str | None = None  # of the files without a byte order mark

    def sentences(self, files: list[Path]) -> Iterator[Sentence]:
        return chain.from_iterable(read_sentences(file, None, self.encoding) for file in files)

    def has_spans(self, layer: str, limit: int | None = None) -> bool:
        """Whether one of the first training sentences has a span of this layer."""
        return has_spans(islice(self.sentences(self.train), limit), layer)

    def lacks(self) -> list[str]:
        """What no training sentence has, of spacing, punctuation and the columns."""
        found: set[str] = set()
        upos: set[str] = set()
        for batch in minibatch(self.sentences(self.train), CHECKED_SENTENCES):
            found |= column_measures(batch)
            upos.update(*(each.pos for each in batch))
            if "spacing" not in found and any(map(joins_tokens, batch)):
                found.add("spacing")
            if "PUNCT" in upos and found >= {"spacing", *_COLUMN_NAMES}:
                return []
        if not lacks_punctuation(upos):
            found.add("punctuation")
        names = {"spacing": "spacing", "punctuation": "punctuation", **_COLUMN_NAMES}
        return [name for key, name in names.items() if key not in found]


def read_treebank(
    path: Path, source: str, encoding: str | None = None, other_inputs: Collection[Path] = ()
) -> LocalTreebank:
    """A corpus file, or a folder whose files' names tell the splits. `source` is for errors."""
    splits = (
        ([path], [], []) if path.is_file() else split_folder(path, source, encoding, other_inputs)
    )
    treebank = LocalTreebank(*splits, encoding=encoding)
    codes = {found[1] for file in treebank.train if (found := UD_FILE.match(file.name))}
    if len(codes) > 1:
        cause = f"holds several treebanks ({', '.join(sorted(codes)[:3])}); name the folder of one"
        raise FormatError(source, None, cause)
    treebank.code = next(iter(codes), None)
    if path.is_dir() or treebank.code:
        _read_metadata(path if path.is_dir() else path.parent, treebank)
    sentences = islice(treebank.sentences(treebank.train), CHECKED_SENTENCES)
    words = [word for sentence in sentences for word in sentence.words]
    if 2 * words.count("_") > len(words):
        cause = "is distributed without its words, which are all _; its README says how to get them"
        raise FormatError(source, None, cause)
    return treebank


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
