"""A Hunspell dictionary behind the interface of analysers, with what a speller asks besides."""

from collections.abc import Iterator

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

    def replacements(self) -> list[tuple[str, str]]:
        """Common misspellings, with ^ or $ for an edge of the word, and their corrections."""
        pairs = self._tables.replacements
        return [(wrong.replace("_", " "), right.replace("_", " ")) for wrong, right in pairs]
