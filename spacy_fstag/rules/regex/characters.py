"""Classes of characters, as tests of one character. Nothing here walks all of Unicode."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Callable
from functools import cache

from ..syntax.problems import Unsupported
from .unicode_ranges import OTHER_ALPHABETIC, SCRIPTS

CharacterTest = Callable[[str], bool]

LINE_ENDS = "\n\v\f\r\x85\u2028\u2029"
_LAST_CASED = 0x1E943
_CATEGORIES = (
    "L Letter, Lu UppercaseLetter, Ll LowercaseLetter, Lt TitlecaseLetter, Lm ModifierLetter, "
    "Lo OtherLetter, M Mark, Mn NonspacingMark, Mc SpacingMark, Me EnclosingMark, N Number, "
    "Nd DecimalNumber digit, Nl LetterNumber, No OtherNumber, P Punctuation punct, "
    "Pc ConnectorPunctuation, Pd DashPunctuation, Ps OpenPunctuation, Pe ClosePunctuation, "
    "Pi InitialPunctuation, Pf FinalPunctuation, Po OtherPunctuation, S Symbol, Sm MathSymbol, "
    "Sc CurrencySymbol, Sk ModifierSymbol, So OtherSymbol, Z Separator, Zs SpaceSeparator, "
    "Zl LineSeparator, Zp ParagraphSeparator, C Other, Cc Control cntrl, Cf Format, "
    "Cs Surrogate, Co PrivateUse, Cn Unassigned"
)


def in_category(*categories: str) -> CharacterTest:
    return lambda character: unicodedata.category(character).startswith(categories)


def any_of(*tests: CharacterTest) -> CharacterTest:
    if len(tests) == 1:
        return tests[0]
    return lambda character: any(test(character) for test in tests)


def none_of(*tests: CharacterTest) -> CharacterTest:
    test = any_of(*tests)
    return lambda character: not test(character)


def between(first: str, last: str) -> CharacterTest:
    return lambda character: first <= character <= last


def in_any_case(test: CharacterTest) -> CharacterTest:
    """Also the characters with the same case folding, which keeps dotless i apart from i."""
    return lambda character: any(map(test, _by_folding().get(character.casefold(), character)))


@cache
def _by_folding() -> dict[str, str]:
    groups: dict[str, str] = {}
    for character in map(chr, range(_LAST_CASED + 1)):
        if (folded := character.casefold()) != character:
            groups[folded] = groups.get(folded, folded if len(folded) == 1 else "") + character
    return groups


def _in_ranges(text: str) -> CharacterTest:
    ranges = [[int(bound, 16) for bound in each.split("-")] for each in text.split()]
    bounds = [bound for each in ranges for bound in (each[0], each[-1] + 1)]
    return lambda c: bisect_right(bounds, ord(c)) % 2 == 1 and unicodedata.category(c) != "Cn"


is_digit = in_category("Nd")
is_space = any_of(in_category("Z"), "\t\n\v\f\r\x85".__contains__)
is_blank = any_of(in_category("Zs"), "\t".__eq__)
is_alphabetic = any_of(in_category("L", "Nl"), _in_ranges(OTHER_ALPHABETIC))
is_word = any_of(is_alphabetic, in_category("M", "Nd", "Pc"), "\u200c\u200d".__contains__)
_is_graphic = none_of(is_space, in_category("Cc", "Cs", "Cn"))
_joins_previous = in_category("Mn", "Me", "Cf")

_PROPERTIES: dict[str, CharacterTest] = {
    name.lower(): test
    for names, test in [
        *((each.split(), in_category(each.split()[0])) for each in _CATEGORIES.split(", ")),
        *((names, _in_ranges(ranges)) for names, ranges in SCRIPTS.items()),
        (("LC", "CasedLetter"), in_category("Lu", "Ll", "Lt")),
        (("Alphabetic", "alpha"), is_alphabetic),
        (("Uppercase", "upper"), str.isupper),
        (("Lowercase", "lower"), str.islower),
        (("WhiteSpace", "WSpace", "space"), is_space),
        (("blank",), is_blank),
        (("alnum",), any_of(is_alphabetic, is_digit)),
        (("xdigit",), any_of(is_digit, _in_ranges("41-46 61-66 ff21-ff26 ff41-ff46"))),
        (("graph",), _is_graphic),
        (("print",), any_of(_is_graphic, in_category("Zs"))),
        (("word",), is_word),
        (("ASCII",), str.isascii),
        (("Any",), none_of()),
    ]
    for name in names
}


def with_property(name: str) -> CharacterTest:
    """What `\\p{name}` and `[:name:]` hold. Letter case, spaces, _ and - do not count."""
    loose = re.sub(r"[\s_-]", "", name).lower()
    loose = re.sub("^(gc=|generalcategory=|sc=|script=|is)", "", loose)
    if loose not in _PROPERTIES:
        raise Unsupported("a character property", name)
    return _PROPERTIES[loose]


def is_word_boundary(text: str, position: int) -> bool:
    """A combining mark belongs to the character before it."""
    after = text[position : position + 1]
    if after and _joins_previous(after):
        return False
    while position and _joins_previous(text[position - 1]):
        position -= 1
    return bool(position and is_word(text[position - 1])) != bool(after and is_word(after))


def is_end(text: str, position: int) -> bool:
    """The end, or before a last line end."""
    left = len(text) - position
    return not left or (left == 1 and text[-1] in LINE_ENDS)
