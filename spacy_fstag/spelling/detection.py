"""Which tokens are words of running text, as opposed to numbers, addresses and code."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Sequence, Set
from itertools import accumulate

_JOINERS = "'’ʼ-‐‑\u200c\u200d\xad"

_CHUNK_CHARACTERS = 40  # the most that are read of each token of a chunk

# A backtick may also be an apostrophe, a quotation mark or a key. Two open a quotation in TeX.
_CODE = re.compile(
    r"""
      (?<!`)(`{3,20})(?!`) (?s:.*?) (?<!`)\1(?!`)         # a fence
    | (?<!`)` [^`\s]+ `(?!`)                              # one word, which may get an ending
    | (?<![\w`])` [^`\s][^`\n]{0,1000}(?<!\s) `(?![\w`])  # several, within a paragraph
    """,
    re.VERBOSE,
)

_TECHNICAL = re.compile(
    r"""
      [_=\\@{}|^]                   # identifiers, assignments, addresses
    | \w\.[a-z]                     # file names, hosts, attributes
    | \w\((?!e?s\)) | \w\[          # calls and subscripts, but not "word(s)"
    | :: | -> | :/ | </?\w | /> | &\w+;
    | ^\W*(?:--|[~.]*/|[#$%])\w     # options, paths, hashtags, variables
    | ^[-.][^\W\d]
    | /.*/
    | [^\W\d]\d | \d[^\W\d]
    """,
    re.VERBOSE,
)


def is_word_part(text: str) -> bool:
    """Whether the text has only letters, their marks, and what joins them inside a word."""
    return text.isalpha() or all(
        letter in _JOINERS or unicodedata.category(letter)[0] in "LM" for letter in set(text)
    )


def is_word(text: str) -> bool:
    """Whether a token has the shape of a word."""
    if text.isalpha():
        return True
    return (
        text[:1].isalpha()
        and text[-1] not in "'’-‐‑"
        and "--" not in text
        and is_word_part(text)
        # The letter "ℹ" with a variation selector is an emoji.
        and "\ufe0f" not in text
    )


def is_checked(text: str) -> bool:
    """Whether a token is a word that a dictionary should have: not an initial or camelCase."""
    if len(text) < 2 or not is_word(text):
        return False
    if text.islower() or text.isupper() or text.istitle():
        return True
    # Two capitals at the start are a slip of the shift key, and other scripts have no case.
    return not any(a.islower() and b.isupper() for a, b in zip(text, text[1:], strict=False))


def is_technical(chunk: Sequence[str]) -> bool:
    """Whether tokens written without spaces are a piece of code, a path or an address."""
    return bool(_TECHNICAL.search("".join(word[:_CHUNK_CHARACTERS] for word in chunk)))


def code_spans(words: Sequence[str], spaces: Sequence[bool], paragraphs: Set[int]) -> set[int]:
    """The tokens between backticks, as Markdown marks code. `paragraphs` has their first tokens."""
    pieces = [
        "\n" * (index in paragraphs) + word + " " * space
        for index, (word, space) in enumerate(zip(words, spaces, strict=True))
    ]
    ends = list(accumulate(map(len, pieces)))
    inside: set[int] = set()
    for found in _CODE.finditer("".join(pieces)):
        inside.update(range(bisect_right(ends, found.start()), bisect_left(ends, found.end()) + 1))
    return inside
