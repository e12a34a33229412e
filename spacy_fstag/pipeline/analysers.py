"""Analysers from other packages as registered functions, and analysers by name."""

import importlib.util
import os
import re
from functools import cache
from typing import TYPE_CHECKING, Any

from spacy.util import is_package, registry

from ..errors import FormatError, FstagError

if TYPE_CHECKING:
    from ..analysers.reading import Analyser, Reading

# Both libraries try every way to split a compound, and set no bound on that.
_MAX_WORD_LENGTH = 60

_VOIKKO_FIELDS = (
    *("CLASS", "SIJAMUOTO", "NUMBER", "PERSON", "MOOD", "TENSE", "NEGATIVE"),
    *("PARTICIPLE", "COMPARISON", "POSSESSIVE", "FOCUS"),
)
# BÍN runs case, number and article together, as in ÞGFETgr; a last digit numbers variants.
_BIN_FEATURE = re.compile(r"NF|ÞF|ÞGF|EF|ET|FT|gr|[123]P|[^\W\d]+")


@registry.misc("spacy_fstag.Voikko.v1")
def make_voikko() -> object:
    """Finnish readings from the `pyvoikko` package."""
    return _guarded(_analyse_with_voikko, "pyvoikko", "voikko")


@registry.misc("spacy_fstag.Bin.v1")
def make_bin() -> object:
    """Icelandic readings from BÍN, through the `islenska` package."""
    return _guarded(_analyse_with_bin, "islenska", "bin")


def find_analyser(name: str) -> "Analyser":
    """The analyser in a file, that of a registered function, or that of a saved pipeline."""
    from ..analysers.analyser import guard_callable, read_analyser
    from .loading import load_pipeline
    from .tagger.component import FstTagger

    if os.path.exists(name) and not os.path.isdir(name):
        return read_analyser(name)
    if registry.has("misc", name):
        try:
            return guard_callable(registry.get("misc", name)())
        except TypeError as error:
            raise FstagError(
                f"{name} must return an analyser, given no arguments: {error}"
            ) from None
    if not os.path.isfile(os.path.join(name, "config.cfg")) and not (name and is_package(name)):
        raise FormatError(name, None, "no such file, registered function or pipeline")
    for _, component in load_pipeline(name).pipeline:
        if isinstance(component, FstTagger) and (analyser := component.tagger.analyser):
            return analyser
    raise FormatError(name, None, "the pipeline has no tagger with an analyser")


def _guarded(function: "Analyser", package: str, extra: str) -> "Analyser":
    from ..analysers.analyser import guard_callable

    if importlib.util.find_spec(package) is None:
        raise FstagError(f"this analyser needs {package}: pip install 'spacy-fstag[{extra}]'")
    return guard_callable(function)


def _analyse_with_voikko(word: str) -> "list[Reading]":
    import pyvoikko

    from ..analysers.reading import BOUNDARY, Reading

    if len(word) > _MAX_WORD_LENGTH or not word.isprintable():
        return []
    readings = []
    for analysis in pyvoikko.analyse(word.lower()):
        fields = ((name, getattr(analysis, name)) for name in _VOIKKO_FIELDS)
        tags = tuple(f"{name}={value}" for name, value in fields if value)
        parts = tuple(part.BASEFORM for part in analysis.COMPOUND_PARTS or [analysis])
        readings.append(Reading(BOUNDARY.join(parts), tags, len(parts) - 1.0, parts))
    return readings


@cache
def _open_bin() -> Any:
    from islenska import Bin

    return Bin()


def _analyse_with_bin(word: str) -> "list[Reading]":
    from ..analysers.reading import BOUNDARY, Reading

    if len(word) > _MAX_WORD_LENGTH or not word.isprintable():
        return []
    readings = []
    # At the start of a sentence, BÍN gives the readings of the lower-cased form as well.
    for entry in _open_bin().lookup(word, at_sentence_start=True)[1]:
        tags = (entry.ofl, *_BIN_FEATURE.findall(entry.mark))
        if entry.ord[:1].isupper():
            tags += (entry.hluti,)  # the kind of name
        # BÍN marks with hyphens the boundaries of a compound that it lacks.
        parts = (entry.ord,) if "-" in word else tuple(entry.ord.split("-"))
        readings.append(Reading(BOUNDARY.join(parts), tags, len(parts) - 1.0, parts))
    return readings
