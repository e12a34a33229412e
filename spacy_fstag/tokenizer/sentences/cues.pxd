from libc.stdint cimport int32_t, uint8_t

from ..forms cimport TokenSequence


cpdef enum Cue:
    # What typography says about a gap. Saved models depend on the values.
    NO_CUE
    BEFORE_CLOSING_MARK
    AFTER_OPENING_MARK
    BEFORE_FOOTNOTE
    AFTER_FOOTNOTE
    IN_ITEM_NUMBER
    AFTER_ITEM_NUMBER
    NEXT_ITEM
    AFTER_FIRST_DASH
    ITEM_ON_NEW_LINE
    AFTER_SHORT_LINE
    STOP_IN_QUOTATION
    STOP_IN_BRACKETS
    CLOSED_THEN_CAPITAL
    CLOSED_THEN_SMALL
    SPEAKER
    DASH_THEN_CAPITAL
    DASH_THEN_SMALL
    QUESTION_THEN_CAPITAL
    QUESTION_THEN_SMALL
    ELLIPSIS_THEN_SMALL
    BEFORE_PAUSE
    AFTER_STOP = 64  # plus a `stop_context`
    N_CUES = 272


cdef enum:
    LONGEST_QUOTATION = 100  # tokens, so that one stray mark does not turn all later ones
    LONGEST_ITEM = 100  # tokens


cdef struct CueState:
    # What a reader from left to right has met. All 0 at the start of a paragraph.
    Py_ssize_t sentence, line, previous_line  # the places where these start
    Py_ssize_t ending  # 1 + the place of the stop that only closing marks have followed, or 0
    Py_ssize_t passed  # before this place, gaps lie inside a footnote's mark or an item's number
    Py_ssize_t item_end, list_end  # the second is where a list without a next item is given up
    Py_ssize_t quotation_end  # the place at which an open quotation is given up, or 0
    int32_t open_brackets
    uint8_t passed_cue  # that of the gaps before `passed`
    uint8_t item  # the `ordinal` of the list's last item, or 0
    uint8_t closed_by  # CLOSING_BRACKET or CLOSING_QUOTE if one has followed that stop, or 0
    uint8_t bullet, has_note, is_in_list, items_are_lines
    uint8_t opened  # the MarkRole of the last token, if it opens something
    uint8_t is_active  # whether a plain word inside a line may have a cue or change the state


# The cue of the gap before a token that starts no paragraph.
cdef int32_t cue_before(CueState* state, TokenSequence sequence, Py_ssize_t place) noexcept
# Moves the state past a token, after `cue_before`.
cdef void pass_token(
    CueState* state, TokenSequence sequence, Py_ssize_t place, bint starts_sentence
) noexcept
