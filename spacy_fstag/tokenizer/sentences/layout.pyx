"""What a page has beside sentences: marks of footnotes, numbers of items, and lines."""

from libc.stdint cimport uint32_t

from ..forms cimport (
    CLOSING_BRACKET, LINE_SIGN, LONE_STOP, NOTE_SIGN, OPENING_BRACKET, OWN_STOP, STARTS_LINE,
    TextToken, has_capital,
)
from ..graphemes cimport DIGIT, character

cdef enum:
    MAX_NOTE = 8  # tokens, as in [citation needed] or [1, 4, 7]
    MAX_NOTE_DIGITS = 3
    LINES_AHEAD = 2
    MAX_WIDTH = 200  # characters; no text is wrapped so wide
    # Unless the lines around are seen to be wrapped, text is taken to be at least this wide:
    # before a capital that only a sentence explains, and before any other.
    NARROW_WIDTH = 30
    USUAL_WIDTH = 48

# How much of the width a line and the next word may take, if the line is short. The lines of
# print differ in their number of characters.
cdef float SHORT = 0.75, SHORT_BEFORE_CAPITAL = 0.85
cdef uint32_t SQUARE = character("[").key, BRACKET = character(")").key
cdef uint32_t HASH = character("#").key, STAR = character("*").key


cdef Py_ssize_t footnote_end(TokenSequence sequence, Py_ssize_t place) noexcept:
    cdef const TokenForm* form = form_at(sequence, place)
    cdef bint touches = not is_spaced(sequence, place)
    cdef Py_ssize_t end
    if sequence.tokens[place].flags & STARTS_LINE:
        return place
    if form.mark == OPENING_BRACKET and form.ending == SQUARE:
        if touches or form_or_edge(sequence, place + 1).shape == DIGIT:
            for end in range(place + 1, place + MAX_NOTE + 1):
                if not form_or_edge(sequence, end).length:
                    break
                if form_at(sequence, end).mark == CLOSING_BRACKET:
                    return end + 1
        return place
    if form.shape == DIGIT:
        touches &= form.length <= MAX_NOTE_DIGITS and has_capital(form_or_edge(sequence, place + 1))
    elif form.mark != NOTE_SIGN and form.ending != STAR:
        return place
    return place + touches


cdef Py_ssize_t item_number_end(TokenSequence sequence, Py_ssize_t place) noexcept:
    cdef Py_ssize_t number = place + (form_at(sequence, place).mark == OPENING_BRACKET)
    cdef const TokenForm* form = form_or_edge(sequence, number) if number > place else (
        form_at(sequence, place)
    )
    if not form.ordinal:
        return place
    cdef Py_ssize_t end = number + 1
    cdef bint has_bracket = form.ending == BRACKET
    cdef bint has_stop = form.mark == OWN_STOP
    if not (has_stop or has_bracket or is_spaced(sequence, end)):
        has_stop = form_at(sequence, end).mark == LONE_STOP
        end += has_stop
    if not (has_bracket or is_spaced(sequence, end)):
        has_bracket = form_at(sequence, end).mark == CLOSING_BRACKET
        end += has_bracket
    # A capital with a stop is an initial.
    if not (has_bracket or has_stop and number == place and not has_capital(form)):
        return place
    return end if is_spaced(sequence, end) and form_or_edge(sequence, end).length else place


cdef uint8_t item_number(TokenSequence sequence, Py_ssize_t place) noexcept:
    if item_number_end(sequence, place) == place:
        return 0
    return form_at(sequence, place + (form_at(sequence, place).mark == OPENING_BRACKET)).ordinal


cdef bint is_heading(TokenSequence sequence, Py_ssize_t place) noexcept:
    cdef const TokenForm* form = form_at(sequence, place)
    while form.mark == LINE_SIGN and form.ending == HASH:
        place += 1
        if is_spaced(sequence, place):
            return True
        form = form_at(sequence, place)
    return False


cdef bint is_short_line(
    const CueState* state, TokenSequence sequence, Py_ssize_t place, bint before_capital
) noexcept:
    cdef const TextToken* tokens = sequence.tokens
    cdef int length = tokens[place - 1].end - tokens[state.line].start, width = 0, lines = 0
    cdef int word = 0
    cdef bint is_wrapped = False
    cdef Py_ssize_t first = place, i
    if state.previous_line < state.line:
        width = tokens[state.line - 1].end - tokens[state.previous_line].start
        is_wrapped = form_at(sequence, state.line).is_small
    for i in range(place, sequence.count):
        if i > place and tokens[i].flags & (STARTS_LINE | STARTS_PARAGRAPH):
            first, lines = i, lines + 1
            is_wrapped |= form_or_edge(sequence, i).is_small
            if lines == LINES_AHEAD or tokens[i].flags & STARTS_PARAGRAPH:
                break
        width = max(width, tokens[i].end - tokens[first].start)
        if not word and is_spaced(sequence, i + 1):
            word = tokens[i].end - tokens[place].start
        if width >= MAX_WIDTH:
            break
    if not is_wrapped:
        if before_capital and length + 1 + word <= max(width, <int>NARROW_WIDTH):
            return True
        width = max(width, <int>USUAL_WIDTH)
    return length + 1 + word <= width * (SHORT_BEFORE_CAPITAL if before_capital else SHORT)
