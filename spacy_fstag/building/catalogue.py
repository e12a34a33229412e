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
# Transcripts of small children, whose sentences and words are not those of written text.
_NEVER_DEFAULT = {"en_childes"}


class ListedTreebank(NamedTuple):
    lang: str
    language: str
    title: str  # such as "CCG"
    words: int

    @property
    def code(self) -> str:
        return f"{self.lang}_{self.title.lower()}"

    @property
    def repository(self) -> str:
        return f"UD_{self.language.replace(' ', '_')}-{self.title}"


@cache
def listed_treebanks() -> list[ListedTreebank]:
    """By language, the largest first."""
    found = []
    for line in Path(__file__).with_name("treebanks.txt").read_text("utf-8").splitlines():
        if not line.startswith("#"):
            names, _, treebanks = line.partition(": ")
            lang, _, language = names.partition(" ")
            for title, size in map(str.split, treebanks.split(", ")):
                found.append(ListedTreebank(lang, language, title, round(float(size) * 1000)))
    return found


@cache
def default_treebanks() -> dict[str, ListedTreebank]:
    """By language code."""
    defaults: dict[str, ListedTreebank] = {}
    for each in listed_treebanks():
        if each.words <= _MAX_DEFAULT_WORDS and each.code not in _NEVER_DEFAULT:
            defaults.setdefault(each.lang, each)
    return defaults


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", name.strip().lower()).removeprefix("ud ")


@cache
def _by_name() -> dict[str, ListedTreebank]:
    names = {x: each for each in default_treebanks().values() for x in (each.lang, each.language)}
    names |= {x: each for each in listed_treebanks() for x in (each.code, each.repository)}
    # spaCy's codes for the two written forms of Norwegian.
    return names | {"nb": names["no_bokmaal"], "nn": names["no_nynorsk"]}


def look_up(name: str) -> ListedTreebank | None:
    """By a code or a name, of a treebank or of a language, in any letter case."""
    return {_plain(key): each for key, each in _by_name().items()}.get(_plain(name))


def find_treebank(name: str) -> ListedTreebank:
    if found := look_up(name):
        return found
    names, wanted = {_plain(key): key for key in _by_name()}, _plain(name[:100])
    holding = [plain for plain in names if wanted in plain.split()]
    close = dict.fromkeys([*holding, *get_close_matches(wanted, names, cutoff=0.7)])
    advice = f"; did you mean {' or '.join([names[x] for x in close][:3])}?" if close else "."
    cause = f"{name!r:.80} is no file, language or treebank{advice}"
    raise FstagError(f"{cause} `spacy fstag build --list` shows the treebanks")
