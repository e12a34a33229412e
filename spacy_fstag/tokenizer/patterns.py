"""What is told by its shape, whatever the treebank has: addresses, marks and special cases."""

import re
from collections.abc import Iterable
from itertools import groupby
from unicodedata import category, name

import regex

from ..text.symbols import PAUSE_NAMES, STOP_NAMES

# Thai to Myanmar, Khmer, and the scripts and punctuation of China and Japan: written without
# spaces, so that a letter of theirs beside a pattern does not continue it.
_UNSPACED = "\u0e00-\u109f\u1780-\u17ff\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef"
_LETTER = rf"[^\W{_UNSPACED}]"
_IN_URL = rf"[^<>\"`«»“”‘’…—–{_UNSPACED}\U0001f000-\U0001faff]"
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
    )|&(?-i:[a-z]{{2,6}}|\#\d{{2,5}});""",
    re.IGNORECASE | re.VERBOSE,
)
_BRACKETS = {")": "(", "]": "[", "}": "{"}
# What ends a URL before its chunk does: the next address of a list, a word, or a footnote's mark.
_AFTER_URL = re.compile(
    r"[,;|](?=[a-z]{2,12}://|www\.)|(?:(?:\.{3}|--)[^\W\d]+|\.?\[\d{1,3}\])\W*$"
)

# Without its last stop, such as U.S, z.B, Ph.D or J.-C.
INITIALISM = regex.compile(r"(?:\p{LC}|\p{Lu}\p{LC})\p{M}*(?:\.-?(?:\p{LC}|\p{Lu}\p{LC})\p{M}*)+")
NUMBER_WITH_LETTERS = regex.compile(r"\d+(?:[.,]\d+)*(\p{LC}{1,4})")
_CONSONANTS = re.compile("[b-df-hj-np-tv-xzб-джзк-нп-тф-щβ-δζθκ-ξπ-τφ-ψ]+")
_SECTION = re.compile(r"\d{1,2}(?:\.\d{1,2})+")
_FIRST_LETTER, _SECTION_NUMBER = 100, 255
_ROLES = {
    ".": "LONE_STOP",
    **dict.fromkeys("•◦▪▫●○■□‣⁃∙►▸➢➤✓✔☐☑", "BULLET"),
    **dict.fromkeys("*+#|·", "LINE_SIGN"),
    **dict.fromkeys("†‡⁰¹²³⁴⁵⁶⁷⁸⁹", "NOTE_SIGN"),
    **dict.fromkeys("\"'`", "STRAIGHT_QUOTE"),
    **dict.fromkeys("„‚", "OPENING_QUOTE"),
}
_CATEGORY_ROLES = {
    "Ps": "OPENING_BRACKET",
    "Pe": "CLOSING_BRACKET",
    "Pi": "OPENING_QUOTE",
    "Pf": "CLOSING_QUOTE",
    "Pd": "DASH_MARK",
}


def mark_role_name(token: str) -> str:
    """That of a MarkRole, or "", for a token that has no letters or ends in a stop."""
    if token[-1] == "." and token[-2:-1].isalnum():
        return "OWN_STOP"
    if token[0] == "." and len(token) > 1:
        return "" if token[1].isalnum() else "ELLIPSIS" if token == "..." else "STOP_AND_MORE"
    if token[0] in _ROLES:
        return "" if any(map(str.isdecimal, token)) else _ROLES[token[0]]
    called = name(token[0], "")
    if called.endswith(STOP_NAMES) and not called.startswith("INVERTED"):
        is_question = "QUESTION" in called or "EXCLAMATION" in called
        return "QUESTION" if is_question else "ELLIPSIS" if "ELLIPSIS" in called else "OTHER_STOP"
    if len(set(token)) > 1:
        return ""
    if called.endswith(PAUSE_NAMES):
        return "COLON" if token == ":" else "PAUSE"
    return _CATEGORY_ROLES.get(category(token[0]), "")


def ordinal_of(token: str) -> int:
    """For what may number an item. Two items that follow each other differ by 1."""
    token = token.removesuffix(")").removesuffix(".")
    if token.isdecimal():
        return int(token) if len(token) <= 2 else 0
    if len(token) == 1:
        return _FIRST_LETTER + ord(token) % 128 if token.islower() or token.isupper() else 0
    return _SECTION_NUMBER if _SECTION.fullmatch(token) else 0


def lacks_vowels(word: str) -> bool:
    """In an alphabet that writes them, and not in capitals, which make an acronym."""
    return not word.isupper() and _CONSONANTS.fullmatch(word.lower()) is not None


def find_addresses(chunk: str) -> list[tuple[int, int]]:
    """The spans of URLs, e-mail addresses, paths, handles and HTML's entities in a chunk."""
    if not chunk.isascii():
        # Web pages break long addresses with soft hyphens and zero-width spaces.
        places = [place for place, char in enumerate(chunk) if category(char) != "Cf"]
        if len(places) < len(chunk):
            spans = find_addresses("".join(map(chunk.__getitem__, places)))
            places.append(len(chunk))
            return [(places[start] if start else 0, places[end]) for start, end in spans]
    spans, end = [], 0
    while found := _ADDRESS.search(chunk, end):
        end = found.start() + _url_length(found[0]) if found["url"] else found.end()
        spans.append((found.start(), end))
    return spans


def _url_length(url: str) -> int:
    """Without the sentence's punctuation, and without brackets that opened before the URL."""
    end = later.start() if (later := _AFTER_URL.search(url)) else len(url)
    opened = dict.fromkeys(_BRACKETS.values(), 0)
    for found in re.finditer(r"[][(){}]", url[:end]):
        first = _BRACKETS.get(found[0], found[0])
        opened[first] += 1 if first == found[0] else -1
        if opened[first] < 0:
            end = found.start()
            break
    return max(len(url[:end].rstrip(".,;:!?'*([{")), 1)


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
