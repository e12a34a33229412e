"""The plain form under which a word is counted and looked up."""

import re
import unicodedata

_QUOTES = {**dict.fromkeys("‘’‚‛ʼ", "'"), **dict.fromkeys("“”„‟", '"')}
CURLY_QUOTES = "".join(_QUOTES)
# Unicode's default ignorable characters that no spelling depends on: the soft hyphen, zero-width
# spaces, marks of direction, the byte order mark, and the choice between a symbol and its emoji.
_INVISIBLE = [
    *(0xAD, 0x61C, 0x200B, 0x200E, 0x200F, 0xFE0E, 0xFE0F, 0xFEFF),
    *range(0x202A, 0x202F),
    *range(0x2060, 0x2070),
]
# Latin digraphs, and the ligatures and positional shapes of Latin, Armenian, Hebrew and Arabic.
_PRESENTATION_FORMS = [
    *(0x132, 0x133, *range(0x1C4, 0x1CD), *range(0x1F1, 0x1F4)),
    *range(0xFB00, 0xFDF0),
    *range(0xFE80, 0xFEFD),
]
_LETTERS = {chr(code): unicodedata.normalize("NFKC", chr(code)) for code in _PRESENTATION_FORMS}
_PLAIN = {
    **{char: letters for char, letters in _LETTERS.items() if " " not in letters},
    **dict.fromkeys(map(chr, _INVISIBLE), ""),
    **_QUOTES,
}
_TO_PLAIN = str.maketrans(_PLAIN)
_JOINERS = re.compile("[\u200c\u200d]+")
_UNUSUAL = re.compile(f"[{''.join(_PLAIN)}\u200c\u200d]")
_ACCENT_AS_APOSTROPHE = re.compile(r"^(?=.?[^\W\d_])([^`´]*)[`´]([^`´]*)$")
_STRESS = re.compile("(?<=[аеёиоуыэюяєіїАЕЁИОУЫЭЮЯЄІЇ])\u0301")
# Letters of scripts without case, their marks, and emoji.
_JOINING_CATEGORIES = frozenset({"Lo", "Mn", "Mc", "So", "Sk"})

# Composing a long run of combining marks takes quadratic time.
_MAX_COMPOSED_LENGTH = 256


def normalize(str word):
    """Composed Unicode with straight quotes, and without ligatures or invisible characters.

    An accent that is typed for an apostrophe becomes one, and Cyrillic loses its stress marks.
    Joiners stay where a script needs them. A word of invisible characters alone stays as it is.
    """
    if is_surely_plain(word):
        return word
    if has_only_odd_quotes(word):
        return word.translate(_TO_PLAIN)
    word = _STRESS.sub("", _ACCENT_AS_APOSTROPHE.sub(r"\1'\2", word))
    if _UNUSUAL.search(word):
        plain = _JOINERS.sub(_needed_joiner, composed(word.translate(_TO_PLAIN)))
        word = plain if plain.strip() else word
    return composed(word)


def fold_case(str word):
    """What a plain word shares with its spellings in capitals, in any language."""
    if is_surely_folded(word):
        return word
    # Through capitals, so that ß meets ss, and the dotless ı meets i.
    return word.upper().replace("İ", "I").lower()


cdef bint is_surely_plain(str word) noexcept:
    cdef Py_UCS4 char
    for char in word:
        if not is_plain(char):
            return False
    return True


cdef bint has_only_odd_quotes(str word) noexcept:
    cdef Py_UCS4 char
    for char in word:
        if not (is_plain(char) or "‘" <= char <= "‟"):
            return False
    return True


cdef inline bint is_plain(Py_UCS4 char) noexcept:
    # Most Latin and Cyrillic letters, dashes and the ellipsis, which neither compose nor change.
    return char < 0x1C4 and char not in "`´\xadĲĳ" or 0x400 <= char < 0x483 or char in "–—…"


cdef bint is_surely_folded(str word) noexcept:
    # The small letters of Latin-1 that have a capital, and those of Russian.
    cdef Py_UCS4 char
    for char in word:
        if not (char < "A" or "Z" < char < 0x80 or 0xDF < char <= 0xFF or 0x430 <= char < 0x460):
            return False
    return True


cdef str composed(str word):
    return unicodedata.normalize("NFC", word) if len(word) <= _MAX_COMPOSED_LENGTH else word


def _needed_joiner(found):
    start, end = found.span()
    neighbours = found.string[max(start - 1, 0) : start] + found.string[end : end + 1]
    return "" if _JOINING_CATEGORIES.isdisjoint(map(unicodedata.category, neighbours)) else found[0]
