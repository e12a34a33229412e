from libc.stdint cimport uint8_t

from ..forms cimport AFTER_SPACE, STARTS_PARAGRAPH, TokenForm, TokenSequence, form_at
from .cues cimport CueState


# The place after the mark of a footnote that starts at `place`, or `place` if none does.
cdef Py_ssize_t footnote_end(TokenSequence sequence, Py_ssize_t place) noexcept
# The same for the number of a list's item, such as "2.", "b)" or "(c)".
cdef Py_ssize_t item_number_end(TokenSequence sequence, Py_ssize_t place) noexcept
# That number's `ordinal`, or 0.
cdef uint8_t item_number(TokenSequence sequence, Py_ssize_t place) noexcept
# Whether the line that starts at `place` is a heading of Markdown.
cdef bint is_heading(TokenSequence sequence, Py_ssize_t place) noexcept
# Whether the line that ends before `place` was ended on purpose, and not by wrapping.
# `before_capital`: the next word has a capital that it would not have inside a sentence.
cdef bint is_short_line(
    const CueState* state, TokenSequence sequence, Py_ssize_t place, bint before_capital
) noexcept


cdef inline const TokenForm* form_or_edge(TokenSequence sequence, Py_ssize_t place) noexcept:
    # For looking ahead: the edge's form, if the paragraph has ended at `place`.
    if place >= sequence.count or sequence.tokens[place].flags & STARTS_PARAGRAPH:
        return sequence.table.forms
    return form_at(sequence, place)


cdef inline bint is_spaced(TokenSequence sequence, Py_ssize_t place) noexcept:
    return place >= sequence.count or sequence.tokens[place].flags & AFTER_SPACE
