"""Morphological analysers from files and from Python functions, behind one interface."""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ..core.maps import Memo
from ..core.validation import Bundle, get_flag, get_value, require
from ..errors import FstagError
from ..formats.hunspell.files import is_hunspell
from ..formats.lists.full_forms import read_full_forms
from ..formats.text import StrPath, require_regular_file
from ..formats.transducer.arc_list import IDENTITY, UNKNOWN
from ..formats.transducer.att import write_att
from ..formats.transducer.files import read_transducer
from ..formats.transducer.hfstol import write_hfstol
from ..fst.direction import invert, is_generator, without_open_outputs
from ..fst.lookup import Lookup
from ..fst.transducer import Transducer
from .compounding import EARLIER_PART, find_compounds
from .full_forms import FullFormAnalyser
from .hunspell.analyser import HunspellAnalyser
from .notation import Notation, split_compound, split_tags
from .reading import (
    CACHED_WORDS,
    MAX_READINGS,
    Analyser,
    Reading,
    find_any_spelling,
    rank,
)


class TransducerAnalyser:
    """A transducer that reads word forms and writes analyses.

    With `joins_words`, Apertium's "+" joins words and its compounds are sought. Without, a "+" is a
    compound boundary.
    """

    KIND = "transducer"

    def __init__(self, transducer: Transducer, joins_words: bool = True) -> None:
        self.transducer, self.joins_words = transducer, joins_words
        self.lookup = Lookup(transducer)
        # A symbol that is also read, such as a digraph, is a letter and not a tag.
        is_read = np.zeros(len(transducer.symbols), bool)
        is_read[transducer.inputs] = is_read[: transducer.first_letter] = True
        self.tag_symbols = {
            symbol
            for symbol, read in zip(transducer.symbols, is_read.tolist(), strict=True)
            if len(symbol) > 1 and (not read or symbol[0] in "[<+")
        } - {IDENTITY, UNKNOWN}
        self.notation = Notation(self.tag_symbols, joins_words)
        self._compounds = joins_words and EARLIER_PART in self.tag_symbols

    def to_bundle(self) -> Bundle:
        return {"kind": self.KIND, "joins_words": self.joins_words, **self.transducer.to_bundle()}

    def __call__(self, word: str) -> tuple[Reading, ...]:
        read = self.notation.read
        paths = find_any_spelling(self.lookup.outputs, word)
        if paths or not self._compounds:
            return rank([read(*path) for path in paths])
        paths = find_any_spelling(partial(find_compounds, self.lookup.outputs), word)
        return rank([read(*path, is_compound=True) for path in paths])


StoredAnalyser = TransducerAnalyser | FullFormAnalyser | HunspellAnalyser


def read_analyser(path: StrPath) -> StoredAnalyser:
    """Read a Hunspell dictionary, a transducer or a full-form list, whichever the file holds."""
    require_regular_file(path, "an analyser")
    if is_hunspell(path):
        return HunspellAnalyser.from_file(path)
    arcs = read_transducer(path)
    if arcs is None:
        return FullFormAnalyser.build(read_full_forms(path))
    if is_generator(arcs):
        note = "reads tags and writes words, as a generator does, so it is turned round"
        warnings.warn(f"{path}: {note}", stacklevel=2)
        arcs = invert(arcs)
    return TransducerAnalyser(Transducer.from_arcs(*without_open_outputs(arcs)))


def write_transducer(path: StrPath, transducer: Transducer) -> None:
    """Write optimized lookup if the name ends in `.hfstol`, and AT&T text otherwise."""
    if str(path).lower().endswith(".hfstol"):
        flags = set(transducer.symbols[1 : transducer.first_letter])
        write_hfstol(path, transducer.to_arcs(), flags)
    else:
        write_att(path, transducer.to_arcs())


def analyser_from_bundle(bundle: Bundle) -> StoredAnalyser:
    kind = get_value(bundle, "kind", str)
    if kind == FullFormAnalyser.KIND:
        return FullFormAnalyser(bundle)
    if kind == HunspellAnalyser.KIND:
        return HunspellAnalyser(bundle)
    require(kind == TransducerAnalyser.KIND, "the analyser is of an unknown kind")
    joins_words = get_flag(bundle, "joins_words")
    return TransducerAnalyser(Transducer.from_bundle(bundle), joins_words)


def save_analyser(analyser: Analyser | None) -> Bundle:
    """The analyser's part of a model. Of a function, only that it is needed can be saved."""
    stored = analyser.to_bundle() if isinstance(analyser, StoredAnalyser) else None
    return {"analyser": stored, "calls_analyser": analyser is not None and stored is None}


def load_analyser(model: Bundle, function: Analyser | None) -> Analyser | None:
    if model["analyser"] is not None:
        return analyser_from_bundle(model["analyser"])
    return function if get_flag(model, "calls_analyser") else None


def guard_callable(function: Callable[[str], Any]) -> Analyser:
    """Make an analyser of a user's function: cached, checked, and named in its errors."""
    if not callable(function):
        raise FstagError(f"an analyser must be a function of a word, not {function!r:.80}")
    is_ready = isinstance(function, _GuardedCallable | StoredAnalyser)
    return function if is_ready else _GuardedCallable(function)


class _GuardedCallable:
    def __init__(self, function: Callable[[str], Any]) -> None:
        self.function = function
        self._notation = Notation()
        self._cached = Memo(self._analyse, CACHED_WORDS)

    def __reduce__(self) -> tuple[type, tuple[Callable[[str], Any]]]:
        return type(self), (self.function,)

    def __call__(self, word: str) -> tuple[Reading, ...]:
        return self._cached[word]

    def _analyse(self, word: str) -> tuple[Reading, ...]:
        try:
            found = self.function(word)
            if isinstance(found, str | Reading | Mapping):
                found = [found]
            return rank(map(self._to_reading, islice(found or (), MAX_READINGS)))
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise FstagError(f"the analyser failed on the word {word[:100]!r}: {cause}") from error

    def _to_reading(self, item: Any) -> Reading:
        if isinstance(item, str):
            return self._notation.read(item)
        if isinstance(item, Iterable):
            fields: Any = Reading(**item) if isinstance(item, Mapping) else Reading(*item)
            lemma, tags, weight, segments = fields
            if isinstance(tags, float) and isinstance(lemma, str) and math.isfinite(tags):
                return self._notation.read(lemma, tags)  # as the `hfst` package returns them
            tags = split_tags(tags) if isinstance(tags, str) else tuple(tags)
            if all(isinstance(text, str) for text in (lemma, *tags, *segments)):
                parts = tuple(segments or split_compound(lemma))
                if math.isfinite(weight):
                    return Reading(lemma, tags, float(weight), parts if len(parts) > 1 else ())
        raise TypeError(f"expected (lemma, tags[, weight[, segments]]), got {item!r:.100}")
