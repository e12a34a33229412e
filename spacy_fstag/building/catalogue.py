"""The treebanks of Universal Dependencies, and finding one by its name or its language's."""

import re
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..errors import FstagError

RELEASE = "r2.17"
# A larger treebank takes many minutes and gigabytes, so it is used only by name.
_MAX_DEFAULT_WORDS = 500_000
# A smaller one makes a poor tagger, whatever else speaks for it.
_MIN_DEFAULT_WORDS = 25_000


class ListedTreebank(NamedTuple):
    lang: str
    language: str
    title: str  # such as "CCG"
    words: int
    licence: str
    text: str  # its kind, such as "prose"; treebanks.txt explains these
    lacks: tuple[str, ...]  # such as "lemmas", or "lemmas?" where that is unknown

    @property
    def code(self) -> str:
        return f"{self.lang}_{self.title.lower()}"

    @property
    def repository(self) -> str:
        return f"UD_{self.language.replace(' ', '_')}-{self.title}"


def is_non_commercial(licence: str) -> bool:
    return re.search(r"\bNC\b|non[- ]?commercial", licence, re.IGNORECASE) is not None


def forbids_derivatives(licence: str) -> bool:
    return re.search(r"\bND\b|\bno[- ]?deriv", licence, re.IGNORECASE) is not None


@cache
def listed_treebanks() -> list[ListedTreebank]:
    """By language, the largest first."""
    found = []
    for line in Path(__file__).with_name("treebanks.txt").read_text("utf-8").splitlines():
        if not line.startswith("#"):
            lang, language, title, size, licence, text, lacks = map(str.strip, line.split("|"))
            facts = round(float(size) * 1000), licence, text, tuple(lacks.split())
            found.append(ListedTreebank(lang, language, title, *facts))
    return found


@cache
def default_treebanks() -> dict[str, ListedTreebank]:
    """By language code."""
    return {each.lang: each for each in sorted(listed_treebanks(), key=_default_criteria)}


def _default_criteria(treebank: ListedTreebank) -> tuple[int, ...]:
    """The criteria for a default, the most important first. What is unknown counts against it."""
    lacking = {each.rstrip("?") for each in treebank.lacks}
    return (
        treebank.words <= _MAX_DEFAULT_WORDS,
        treebank.words >= _MIN_DEFAULT_WORDS,
        treebank.text == "prose",
        -len(lacking & {"spacing", "punctuation"}),
        -len(lacking & {"lemmas", "features"}),
        not forbids_derivatives(treebank.licence),
        not is_non_commercial(treebank.licence),
        treebank.words,
    )


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", name.strip().lower()).removeprefix("ud ")


@cache
def _by_name() -> dict[str, ListedTreebank]:
    names = {x: each for each in default_treebanks().values() for x in (each.lang, each.language)}
    names |= {x: each for each in listed_treebanks() for x in (each.code, each.repository)}
    # The two written forms of Norwegian have codes and names of their own.
    names |= dict.fromkeys(["nb", "nob", "Bokmaal", "Bokmål"], names["no_bokmaal"])
    return names | dict.fromkeys(["nn", "nno", "Nynorsk"], names["no_nynorsk"])


def look_up(name: str) -> ListedTreebank | None:
    """By a code or a name, of a treebank or of a language, in any letter case."""
    return {_plain(key): each for key, each in _by_name().items()}.get(_plain(name))


def find_treebank(name: str) -> ListedTreebank:
    if found := look_up(name):
        return found
    names, wanted = {_plain(key): key for key in _by_name()}, _plain(name[:100])
    containing = [plain for plain in names if wanted in plain.split()]
    close = dict.fromkeys([*containing, *get_close_matches(wanted, names, cutoff=0.7)])
    advice = f"; did you mean {' or '.join([names[x] for x in close][:3])}?" if close else "."
    cause = f"{name!r:.80} is no file, language or treebank{advice}"
    raise FstagError(f"{cause} `spacy fstag build --list` shows the treebanks")
