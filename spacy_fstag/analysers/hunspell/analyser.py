"""A Hunspell dictionary behind the interface of analysers, with what a speller asks besides."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ...core.maps import Memo
from ...core.validation import Bundle
from ...formats.text import StrPath
from ...text.normalize import normalize
from ..reading import CACHED_WORDS, Reading
from .building import read_dictionary
from .checker import WordChecker
from .conversion import Conversion
from .forms import FormLister
from .readings import ReadingMaker
from .tables import HunspellTables

_RELATED = re.compile(r"\(([^)]*)\)|(.)")


class SpellingHints(NamedTuple):
    replacements: list[tuple[str, str]]  # wrong, with ^ or $ for an edge of the word; and right
    related: list[list[str]]  # letters that are taken for each other
    letters: str  # the commonest first
    keyboard: list[str]  # rows of neighbouring keys


class HunspellAnalyser:
    """A word has readings if and only if the dictionary accepts it."""

    KIND = "hunspell"

    def __init__(self, bundle: Bundle) -> None:
        self._bundle = bundle
        self._tables = HunspellTables(bundle)
        self._checker = WordChecker(self._tables)
        self._readings = Memo(ReadingMaker(self._checker).find, CACHED_WORDS)
        self.accepts, self.suggests = self._checker.accepts, self._checker.suggests
        self.has_compounds = self._checker.has_compounds

    @classmethod
    def from_file(cls, path: StrPath) -> "HunspellAnalyser":
        return cls({"kind": cls.KIND, **read_dictionary(path)})

    def to_bundle(self) -> Bundle:
        return dict(self._bundle)

    def __reduce__(self) -> tuple[type, tuple[Bundle]]:
        return type(self), (self._bundle,)

    def __call__(self, word: str) -> tuple[Reading, ...]:
        return self._readings[word]

    def forms(self) -> Iterator[str]:
        """The words that are no compounds, those with the fewest affixes first. Some repeat."""
        convert = Conversion(self._tables.output_conversions)
        for form in FormLister(self._tables, self._checker.stripper):
            if self.accepts(form):
                yield normalize(convert(form))

    @cached_property
    def hints(self) -> SpellingHints:
        tables = self._tables
        return SpellingHints(
            [(old.replace("_", " "), new.replace("_", " ")) for old, new in tables.replacements],
            [
                [group or letter for group, letter in _RELATED.findall(row)]
                for row in tables.related
            ],
            tables.texts.get("TRY", ""),
            [row for row in tables.texts.get("KEY", "").split("|") if row],
        )
