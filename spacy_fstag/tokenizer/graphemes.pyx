"""Text as graphemes: a base character with its marks, or an emoji sequence. None is ever cut.

The rules are those of Unicode's annex 29, and the properties come from the package regex, whose
tables are newer than Python's. An invisible character also stays with its neighbour.

A grapheme's key is the same in any letter case, composed or not, and for every digit.
"""

from libc.stdlib cimport calloc

from unicodedata import category, name, normalize as unicode_normalize

import regex

from ..core.maps import text_key
from ..text.normalize import normalize
from ..text.symbols import STOP_NAMES, is_emoji_character

cdef enum:
    N_CHARACTERS = 0x110000
    N_SCRIPTS = 200

cdef enum GraphemeRole:
    # The number of a character's group in `ROLES`, or 0 if it is in none.
    PREPENDED = 1, LEADING_JAMO, HANGUL_SYLLABLE, FLAG_LETTER, PICTOGRAPH, CONSONANT
    # These continue any grapheme. A linker, such as a virama, joins the next consonant too.
    JOINER, LINKER, MARK_IN_CONJUNCT, OTHER_MARK

cdef object ROLES = regex.compile(
    r"(\p{GCB=Prepend})|(\p{GCB=L})|([\p{GCB=LV}\p{GCB=LVT}])|(\p{GCB=Regional_Indicator})"
    r"|(\p{Extended_Pictographic})|(\p{InCB=Consonant})|(\p{GCB=ZWJ})|(\p{InCB=Linker})"
    r"|(\p{InCB=Extend})|([\p{GCB=Extend}\p{GCB=SpacingMark}\p{GCB=V}\p{GCB=T}])"
)
# Letters that can only end a syllable are marks to us: the vowels and finals of Hangul.
cdef object MARK = regex.compile(r"[\p{M}\p{Cf}\p{Emoji_Modifier}\p{GCB=V}\p{GCB=T}]")

cdef struct GraphemeState:
    uint8_t role  # of the last character; 0 if that completed a flag
    bint after_pictograph, after_linker  # with nothing but marks since

# Filled as characters are met; pages that are never touched take no memory.
cdef Character* characters = <Character*>calloc(N_CHARACTERS, sizeof(Character))
if characters == NULL:
    raise MemoryError

cdef dict KINDS = {"Nd": DIGIT, "Ps": OPENING, "Pe": CLOSING, "Pi": QUOTE, "Pf": QUOTE, "Pd": DASH}
cdef dict SAME_KEY = {"\u2010": "-", "\u2011": "-", "\u0130": "i"}


cpdef str fold(str text):
    return (<str>normalize(text)).lower()


cdef int kind_of(str text) except -1:
    cdef str group = category(text), called = name(text, "")
    if MARK.match(text):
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
    role = ROLES.match(char)
    found[0] = Character(key, kind, char.islower(), char.isupper(), role.lastindex if role else 0)
    return found


cdef inline bint continues_grapheme(GraphemeState* state, uint8_t role) noexcept:
    # Whether a character belongs to the grapheme before it. Moves `state` past the character.
    if not (role or state.role):
        return False
    cdef bint ends_flag = role == FLAG_LETTER == state.role
    cdef bint continues = (
        role >= JOINER
        or ends_flag
        or state.role == PREPENDED
        or (state.role == LEADING_JAMO and (role == LEADING_JAMO or role == HANGUL_SYLLABLE))
        or (role == PICTOGRAPH and state.role == JOINER and state.after_pictograph)
        or (role == CONSONANT and state.after_linker)
    )
    state.role = 0 if ends_flag else role
    state.after_pictograph = role == PICTOGRAPH or (state.after_pictograph and role >= JOINER)
    state.after_linker = role == LINKER or (state.after_linker and JOINER <= role < OTHER_MARK)
    return continues


cdef int read_graphemes(
    str text, Py_ssize_t start, Py_ssize_t end, int32_t following, Units* units
) except -1:
    cdef TextView view = view_of(text)
    cdef const Character* found
    cdef uint32_t* keys = units.keys + PAD
    cdef uint32_t* kinds = units.kinds + PAD
    cdef uint32_t code
    cdef int32_t count = 0, i
    cdef GraphemeState state = GraphemeState(0, False, False)
    cdef bint continues, after_small = False, has_accent = False
    cdef Py_ssize_t place
    for place in range(start, end):
        code = char_at(&view, place)
        found = characters + code if characters[code].kind else character(code)
        continues = continues_grapheme(&state, found.role)
        if count == 0 or not (
            found.kind == EXTENDER
            or kinds[count - 1] == EXTENDER
            or continues and not (is_alphanumeric(kinds[count - 1]) and is_alphanumeric(found.kind))
        ):
            keys[count], kinds[count], units.offsets[count] = 0, EXTENDER, place
            units.is_inside_grapheme[count] = continues
            count += 1
        keys[count - 1] += found.key
        if kinds[count - 1] == EXTENDER:
            kinds[count - 1] = INNER_CAPITAL if after_small and found.is_capital else found.kind
        # A keycap, or the request to draw a symbol as an emoji.
        if code == 0x20E3 or (code == 0xFE0F and kinds[count - 1] < LETTER):
            kinds[count - 1] = EMOJI
        after_small |= found.is_small
        has_accent |= code in (0x60, 0xB4)
    if kinds[count - 1] == EXTENDER:
        kinds[count - 1] = SYMBOL
    for i in range(PAD):
        keys[-1 - i] = kinds[-1 - i] = keys[count + i] = kinds[count + i] = EDGE
    for i in range(count if has_accent else 0):
        # People type ` and ´ for an apostrophe.
        code = char_at(&view, units.offsets[i])
        if code in (0x60, 0xB4) and min(kinds[i - 1], kinds[i + 1]) >= LETTER:
            keys[i], kinds[i] = character("'").key, QUOTE
    kinds[count] += following
    units.count, units.offsets[count] = count, end
    return 0


cdef Py_ssize_t last_grapheme_start(
    const TextView* text, Py_ssize_t start, Py_ssize_t end
) except -1:
    cdef GraphemeState state = GraphemeState(0, False, False)
    cdef const Character* found
    cdef Py_ssize_t place, last = end
    for place in range(start, end + 1):
        found = character(char_at(text, place))
        if not continues_grapheme(&state, found.role) and found.kind != EXTENDER:
            last = place
    return last if 2 * last > start + end else end


cdef int32_t what_follows(const TextView* text, Py_ssize_t end, Py_ssize_t next_start) except -1:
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
