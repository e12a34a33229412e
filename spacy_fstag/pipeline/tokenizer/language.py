"""Gathering what a tokenizer learns from beside its corpus."""

import pkgutil
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

import spacy.lang
from spacy.attrs import NORM, ORTH
from spacy.lang.char_classes import LIST_UNITS
from spacy.lang.tokenizer_exceptions import BASE_EXCEPTIONS, emoticons
from spacy.language import Language
from spacy.util import get_lang_class

from ...analysers.analyser import read_analyser
from ...analysers.hunspell.analyser import HunspellAnalyser
from ...formats.text import STDIN
from ...text.normalize import normalize
from ...tokenizer.training.evidence import LanguageData, with_untagged
from ..corpus import read_token_lists

_MAX_FOREIGN = 6  # letters
_MAX_DICTIONARY_FORMS = 200_000
# Importing it takes seconds, for a pattern of compounds, and it lists few abbreviations.
_SLOW_LANGUAGE = "fr"


def language_data(
    nlp: Language, text: Path | None = None, lexicon: Path | None = None
) -> LanguageData:
    """From spaCy's class for the language, from untagged text and from an analyser's file."""
    data = _spacy_data(nlp.Defaults)
    # A pipe can be read only once, so it is left for the tagger.
    if text is not None and not _is_pipe(Path(text)):
        data = with_untagged(data, read_token_lists(text, nlp))
    if lexicon is not None:
        analyser = read_analyser(lexicon)
        forms = analyser.forms() if isinstance(analyser, HunspellAnalyser) else ()
        found = data.abbreviations.union(_abbreviations(islice(forms, _MAX_DICTIONARY_FORMS)))
        data = replace(data, abbreviations=found, is_word=lambda word: bool(analyser(word)))
    return data


def language_codes() -> list[str]:
    """Those for which spaCy itself has a class."""
    return [each.name for each in pkgutil.iter_modules(spacy.lang.__path__) if each.ispkg]


def _is_pipe(path: Path) -> bool:
    return str(path) == STDIN or (path.exists() and not (path.is_file() or path.is_dir()))


def _spacy_data(defaults: Any) -> LanguageData:
    exceptions = _own_exceptions(defaults)
    function_words = frozenset(filter(str.isalpha, map(normalize, defaults.stop_words)))
    return LanguageData(
        exceptions=[[(x[ORTH], x.get(NORM, "")) for x in each] for each in exceptions.values()],
        abbreviations=frozenset(_abbreviations(each[-1][ORTH] for each in exceptions.values())),
        foreign_abbreviations=_foreign_abbreviations(),
        function_words=frozenset(map(str.lower, function_words)),
        units=frozenset(unit.lower() for unit in LIST_UNITS if unit.isalpha()),
        emoticons=frozenset(filter(_is_unmistakable, emoticons)),
    )


def _own_exceptions(defaults: Any) -> dict[str, list[dict[int, str]]]:
    exceptions = defaults.tokenizer_exceptions or {}
    return {text: tokens for text, tokens in exceptions.items() if text not in BASE_EXCEPTIONS}


def _abbreviations(words: Iterable[str]) -> Iterator[str]:
    for word in words:
        if word[-1] == "." and word[0].isalpha() and word[-2].isalpha() and " " not in word:
            yield normalize(word[:-1])


@cache
def _foreign_abbreviations() -> Counter[str]:
    """Languages share many, such as *fig.*, and a neighbour's list may be the only one."""
    classes = [get_lang_class(code) for code in language_codes() if code != _SLOW_LANGUAGE]
    found: Counter[str] = Counter()
    for each in classes:
        words = _abbreviations(_own_exceptions(each.Defaults))
        found.update({x.lower() for x in words if x.isalpha() and 1 < len(x) <= _MAX_FOREIGN})
    return found


def _is_unmistakable(emoticon: str) -> bool:
    """Others, such as 8) and ):, are more often plain punctuation."""
    has_digit = any(map(str.isdigit, emoticon))
    return emoticon[0] in ":;=^-<" and (emoticon[0] == "<" or not has_digit)
