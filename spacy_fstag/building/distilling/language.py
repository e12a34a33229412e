"""Telling a file that is not in the teacher's language, by spaCy's lists of stop words."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from spacy.util import get_lang_class

from ...pipeline.tokenizer.language import language_codes
from .passages import TextPassage, count_words

_WORD = re.compile(r"[^\W\d_]+")
_MIN_WORDS, _SAMPLE_WORDS = 50, 5000
# A language's own text has at least this share of stop words, unless its list is a short one.
_USUAL_SHARE = 0.3
# Another language is named if its share is this large, and so many times the teacher's.
_MIN_SHARE, _MIN_LEAD = 0.2, 1.6
_MIN_SCRIPT_SHARE = 0.3


def foreign_files(passages: Sequence[TextPassage], lang: str) -> dict[Path, str]:
    """For each such file, what it seems to be in."""
    if not (stop_words := get_lang_class(lang).Defaults.stop_words):
        return {}
    scripts = set(_scripts(stop_words))
    by_file: dict[Path, list[TextPassage]] = defaultdict(list)
    for passage in passages:
        by_file[passage.file].append(passage)
    found = {}
    for file, own in by_file.items():
        words = _sampled_words(own)
        if words.total() < _MIN_WORDS or (share := _share(words, stop_words)) >= _USUAL_SHARE:
            continue
        (best, code), letters = _best_language(words), _scripts(words.elements())
        if best >= max(_MIN_SHARE, _MIN_LEAD * share):
            found[file] = get_lang_class(code).__name__
        elif sum(letters[script] for script in scripts) < _MIN_SCRIPT_SHARE * letters.total():
            found[file] = f"the {letters.most_common(1)[0][0].title()} script"
    return found


def likeliest_language(passages: Sequence[TextPassage]) -> str | None:
    share, code = _best_language(_sampled_words(passages))
    return code if share >= _USUAL_SHARE else None


def _sampled_words(passages: Sequence[TextPassage]) -> Counter[str]:
    sample = passages[:: count_words(passages) // _SAMPLE_WORDS + 1]
    return Counter(_WORD.findall(" ".join(each.text for each in sample).lower()))


def _best_language(words: Counter[str]) -> tuple[float, str]:
    return max((_share(words, get_lang_class(x).Defaults.stop_words), x) for x in language_codes())


def _share(words: Counter[str], stop_words: Collection[str]) -> float:
    return sum(count for word, count in words.items() if word in stop_words) / (words.total() or 1)


def _scripts(words: Iterable[str]) -> Counter[str]:
    """How many letters each has."""
    letters = filter(str.isalpha, "".join(words))
    return Counter(unicodedata.name(letter, "?").split()[0] for letter in letters)
