"""Text as graphemes: a base character with its marks, or an emoji sequence. None is ever cut.

A grapheme's key is the same in any letter case, composed or not, and for every digit.
"""

from libc.stdlib cimport calloc

from unicodedata import category, name, normalize as unicode_normalize

from ..core.maps import text_key
from ..text.normalize import normalize
from ..text.symbols import STOP_NAMES, is_emoji_character

cdef enum:
    N_CHARACTERS = 0x110000
    N_SCRIPTS = 200
    ZERO_WIDTH_JOINER = 0x200D

# Filled as characters are met; pages that are never touched take no memory.
cdef Character* characters = <Character*>calloc(N_CHARACTERS, sizeof(Character))
if characters == NULL:
    raise MemoryError

cdef dict KINDS = {
    "Nd": DIGIT, "Ps": OPENING, "Pe": CLOSING, "Pi": QUOTE, "Pf": QUOTE, "Pd": DASH,
    "Mn": EXTENDER, "Mc": EXTENDER, "Me": EXTENDER, "Cf": EXTENDER,
}
cdef dict SAME_KEY = {"\u2010": "-", "\u2011": "-", "\u0130": "i"}


cpdef str fold(str text):
    """The form under which a token's words are looked up."""
    return (text if text.isascii() else <str>normalize(text)).lower()


cdef inline bint is_flag_letter(uint32_t code) noexcept:
    return 0x1F1E6 <= code <= 0x1F1FF


cdef int kind_of(str text) except -1:
    cdef uint32_t code = ord(text)
    cdef str group = category(text), called = name(text, "")
    # Skin tones, and the vowels and finals of decomposed Hangul.
    if 0x1F3FB <= code <= 0x1F3FF or 0x1160 <= code <= 0x11FF:
        return EXTENDER
    if is_emoji_character(text):
        return EMOJI
    if text in "\"'":
        return QUOTE
    if group in KINDS:
        return KINDS[group]
    if group[0] == "P":
        if called.endswith(STOP_NAMES):
            return OPENING if called.startswith("INVERTED") else FULL_STOP
        return PUNCTUATION
    if group == "Lo":
        return UNCASED + text_key(called.partition(" ")[0]) % N_SCRIPTS
    return LETTER if group[0] == "L" or group in ("Co", "Cn") else SYMBOL


cdef const Character* character(Py_UCS4 char) except NULL:
    cdef Character* found = characters + <uint32_t>char
    if found.kind:
        return found
    cdef str text = normalize(char)
    cdef uint32_t key = 0
    cdef uint8_t kind = kind_of(text if len(text) == 1 else char)
    # A sum, so that a composed letter has the key of its parts.
    if category(char) != "Cf" and not 0xFE00 <= <uint32_t>char <= 0xFE0F:
        text = "0" if kind == DIGIT else SAME_KEY.get(text, text).upper().casefold()
        for part in unicode_normalize("NFD", text):
            key += feature(0, ord(part))
    found[0] = Character(key, kind, char.islower(), char.isupper())
    return found


cdef int read_graphemes(
    str text, Py_ssize_t start, Py_ssize_t end, int32_t following, Units* units
) except -1:
    # The caller ensures that there are 1 to MAX_UNITS characters.
    cdef const Character* found
    cdef uint32_t* keys = units.keys + PAD
    cdef uint32_t* kinds = units.kinds + PAD
    cdef uint32_t code, previous = 0
    cdef int32_t count = 0, i
    cdef bint continues, after_small = False, after_half_flag = False
    cdef Py_ssize_t place
    for place in range(start, end):
        code = text[place]
        found = character(code)
        continues = count > 0 and (
            found.kind == EXTENDER
            or kinds[count - 1] == EXTENDER
            or (previous == ZERO_WIDTH_JOINER and kinds[count - 1] == EMOJI == found.kind)
            or (after_half_flag and is_flag_letter(code))
        )
        if not continues:
            keys[count], kinds[count], units.offsets[count] = 0, EXTENDER, place
            count += 1
        keys[count - 1] += found.key
        if kinds[count - 1] == EXTENDER:
            kinds[count - 1] = INNER_CAPITAL if after_small and found.is_capital else found.kind
        # A keycap, or the request to draw a symbol as an emoji.
        if code == 0x20E3 or (code == 0xFE0F and kinds[count - 1] < LETTER):
            kinds[count - 1] = EMOJI
        after_half_flag = is_flag_letter(code) and not continues
        after_small |= found.is_small
        previous = code
    if kinds[count - 1] == EXTENDER:
        kinds[count - 1] = SYMBOL
    for i in range(PAD):
        keys[-1 - i] = kinds[-1 - i] = keys[count + i] = kinds[count + i] = EDGE
    kinds[count] += following
    units.count, units.offsets[count] = count, end
    return 0


cdef int32_t what_follows(const TextView* text, Py_ssize_t end, Py_ssize_t next_start) except -1:
    # For the chunk before `end`. `next_start` is -1 at the end of a paragraph.
    # Most chunks get 0, and so are cut alike wherever they stand.
    if character(char_at(text, end - 1)).kind != FULL_STOP:
        return 0
    if next_start < 0:
        return FOLLOWED_BY_NOTHING
    cdef const Character* found = character(char_at(text, next_start))
    if found.kind == EXTENDER and next_start + 1 < text.size:
        found = character(char_at(text, next_start + 1))
    if found.is_capital:
        return FOLLOWED_BY_CAPITAL
    return FOLLOWED_BY_SMALL if found.is_small else FOLLOWED_BY_OTHER
