"""What is cut by rule, whatever the treebank has: addresses, and the user's special cases."""

import re
from collections.abc import Iterable
from itertools import groupby
from unicodedata import category

# Thai to Myanmar, Khmer, and the scripts and punctuation of China and Japan: written without
# spaces, so that a letter of theirs beside a pattern does not continue it.
_UNSPACED = "\u0e00-\u109f\u1780-\u17ff\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef"
_LETTER = rf"[^\W{_UNSPACED}]"
_IN_URL = rf"[^<>\"«»“”‘’…{_UNSPACED}\U0001f000-\U0001faff]"
_LABEL = rf"{_LETTER}(?:{_LETTER}|-){{0,62}}"
_FILE = rf"\.?{_LABEL}(?:\.{_LABEL}){{0,6}}"
# Without a scheme or a path, other endings could as well be words after a full stop.
_DOMAINS = r"com|org|net|edu|gov|info|(?:co|ac|gov|org)\.[a-z]{2}"
_ADDRESS = re.compile(
    rf"""(?<!{_LETTER})(?:
        (?P<url>(?:[a-z]{{2,12}}://|www\.|mailto:){_IN_URL}+
            |(?:{_LABEL}\.){{1,6}}[a-z]{{2,6}}(?::\d+)?/{_IN_URL}+)
        |{_LETTER}(?:{_LETTER}|[.+'%-]){{0,63}}@{_LABEL}(?:\.{_LABEL}){{0,6}}
        |(?:{_LABEL}\.){{1,6}}(?:{_DOMAINS})(?!{_LETTER})
        |(?<![/\\.])(?:~|\.\.?)?(?:/{_FILE}){{2,}}/?|[a-z]:(?:\\{_FILE})+
        |(?:{_FILE}/){{1,20}}{_LABEL}\.[a-z]{{1,4}}(?!{_LETTER})
        |@{_LETTER}+(?:-{_LETTER}+)*
    )""",
    re.IGNORECASE | re.VERBOSE,
)
_BRACKETS = {")": "(", "]": "[", "}": "{"}


def find_addresses(chunk: str) -> list[tuple[int, int]]:
    """The spans of URLs, e-mail addresses, paths and handles in a text without whitespace."""
    if not chunk.isascii():
        # Web pages break long addresses with soft hyphens and zero-width spaces.
        places = [place for place, char in enumerate(chunk) if category(char) != "Cf"]
        if len(places) < len(chunk):
            spans = find_addresses("".join(map(chunk.__getitem__, places)))
            places.append(len(chunk))
            return [(places[start] if start else 0, places[end]) for start, end in spans]
    return [
        (found.start(), found.start() + _url_length(found[0]) if found["url"] else found.end())
        for found in _ADDRESS.finditer(chunk)
    ]


def _url_length(url: str) -> int:
    """Without the sentence's punctuation, and without brackets that opened before the URL."""
    extra = {last: url.count(last) - url.count(first) for last, first in _BRACKETS.items()}
    end = len(url)
    while url[end - 1] in ".,;:!?'*" or extra.get(url[end - 1], 0) > 0:
        end -= 1
        if url[end] in extra:
            extra[url[end]] -= 1
    return end


def special_case_pattern(strings: Iterable[str]) -> re.Pattern[str]:
    """Finds the longest of the strings wherever it is not part of a longer word or address."""
    before = rf"(?<!{_LETTER})(?<!{_LETTER}[-./@])"
    after = rf"(?!{_LETTER}|[\u0300-\u036f]|[-./@]{_LETTER})"
    ordered = sorted(strings)
    # An emoticon may touch a word.
    words = [string for string in ordered if re.match(_LETTER, string)]
    others = [string for string in ordered if not re.match(_LETTER, string)]
    choices = [start + _trie(group) for start, group in [(before, words), ("", others)] if group]
    return re.compile(rf"(?:{'|'.join(choices)})(?:(?<=[{_UNSPACED}])|{after})")


def _trie(strings: list[str]) -> str:
    """A pattern for sorted strings, whose time does not grow with their number."""
    if len(strings) == 1:
        return re.escape(strings[0])
    groups = groupby(filter(None, strings), key=lambda string: string[0])
    choices = [re.escape(first) + _trie([each[1:] for each in group]) for first, group in groups]
    return f"(?:{'|'.join(choices)}){'' if strings[0] else '?'}"
