"""What is known of a language beside its corpus: from spaCy, untagged text and a dictionary."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from ...text.normalize import normalize
from ...text.privacy import MIN_COUNT
from ..words.norms import NormedWords

# What fewer languages list as an abbreviation may as well be a word of this one.
MIN_LANGUAGES = 4
MAX_TEXT_TOKENS = 5_000_000
_MAX_TEXT_WORDS = 50_000
_MAX_ABBREVIATION = 8  # letters
# A word is an abbreviation if this share of its uses has a stop (Kiss and Strunk, 2006).
_STOP_SHARE = 0.9
# In some languages a verb ends every sentence. So the text must go on after this share of the
# stops, unless the word is a short one with a capital, as titles are, and is this common.
_INNER_SHARE = 0.2
_MAX_TITLE, _MIN_TITLE_COUNT = 5, 5
# A verb of speech follows the end of a quotation in this share of its uses.
MIN_SPEECH_SHARE = 0.03
END_OF_SPEECH = re.compile(r"[,?!] ['\"”’“»«—–-]+|['\"”’“»«]+ ,")
_SPEECH_TAG = re.compile(r"(?:[,?!] ['\"”’“»«—–]|[»”] ,) ([^\W\d]+)")


@dataclass(frozen=True)
class LanguageData:
    """Words are in their plain form, and abbreviations are without their last stop."""

    exceptions: Sequence[NormedWords] = ()
    abbreviations: frozenset[str] = frozenset()  # the language's own
    # In small letters, with the number of languages that have each.
    foreign_abbreviations: Mapping[str, int] = field(default_factory=dict)
    function_words: frozenset[str] = frozenset()
    units: frozenset[str] = frozenset()
    emoticons: frozenset[str] = frozenset()
    is_word: Callable[[str], bool] | None = None  # by a dictionary
    # From untagged text: for a word in small letters, how often it has a capital in a sentence.
    capital_shares: Mapping[str, float] = field(default_factory=dict)
    speech_verbs: frozenset[str] = frozenset()


def with_untagged(data: LanguageData, lines: Iterable[Sequence[str]]) -> LanguageData:
    """Adds what a text shows, whose lines are cut into words. Its rare words are left out."""
    reporting: Counter[str] = Counter()
    bare: Counter[str] = Counter()  # uses without a stop
    inside: Counter[str] = Counter()  # those of them that follow a word or a comma
    stopped: Counter[str] = Counter()
    continued: Counter[str] = Counter()
    size = 0
    for line in lines:
        words = [part for token in line for part in _apart_from_stop(token)]
        for (before, word), (after, later) in zip(
            pairwise(["", *words]), pairwise([*words[1:], "", ""]), strict=False
        ):
            if not word.isalpha():
                continue
            if after == ".":
                stopped[word] += 1
                continued[word] += later[:1].islower() or later[:1].isdigit() or later == ","
            else:
                bare[word] += 1
                inside[word] += before.isalpha() or before == ","
        reporting.update(_SPEECH_TAG.findall(" ".join(words)))
        if (size := size + len(words)) >= MAX_TEXT_TOKENS:
            break
    abbreviations = frozenset(
        normalize(word)
        for word, count in stopped.items()
        if count >= max(MIN_COUNT, _STOP_SHARE * (count + bare[word]))
        and 1 < len(word) <= _MAX_ABBREVIATION
        and (
            continued[word] >= max(2, _INNER_SHARE * count)
            or (word.istitle() and len(word) <= _MAX_TITLE and count >= _MIN_TITLE_COUNT)
        )
        and bare[word.lower()] < count
    )
    totals: Counter[str] = Counter()
    capitals: Counter[str] = Counter()
    for word, count in inside.items():
        totals[small := normalize(word).lower()] += count
        capitals[small] += count * word[0].isupper()
    common = totals.most_common(_MAX_TEXT_WORDS)
    verbs = {x for x, n in reporting.items() if n >= max(MIN_COUNT, MIN_SPEECH_SHARE * bare[x])}
    return replace(
        data,
        abbreviations=data.abbreviations | abbreviations,
        capital_shares={word: capitals[word] / n for word, n in common if n >= MIN_COUNT},
        speech_verbs=frozenset(filter(str.islower, verbs)) - data.function_words,
    )


def _apart_from_stop(token: str) -> tuple[str, ...]:
    return (token[:-1], ".") if token[-1:] == "." and token[:-1].isalpha() else (token,)
