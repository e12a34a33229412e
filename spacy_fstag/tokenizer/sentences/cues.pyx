"""The cues of gaps: stops, quotations, footnotes and the items of lists, read from left to right.

A cue only names a situation. Whether a sentence starts there is the model's verdict.
"""

from libc.string cimport memset

from ..forms cimport (
    AFTER_SPACE, BULLET, CLOSING_BRACKET, CLOSING_QUOTE, COLON, DASH_MARK, ELLIPSIS, FUNCTION_WORD,
    LINE_SIGN, LONE_STOP, MOSTLY_CAPITAL, OPENING_BRACKET, OPENING_QUOTE, OTHER_STOP, OWN_STOP,
    PAUSE, QUESTION, SMALL_WORD, SPEECH_VERB, STARTS_LINE, STARTS_PARAGRAPH, STRAIGHT_QUOTE,
    TokenForm, form_at, has_capital,
)
from ..words.stops cimport (
    AMBIGUOUS, FUNCTION_CAPITAL, N_NEXT_WORDS, NAME, NO_CASE, NO_WORD, SMALL, NextWord, next_word,
    stop_context,
)
from .layout cimport (
    footnote_end, form_or_edge, is_heading, is_short_line, is_spaced, item_number, item_number_end,
)

cdef enum:
    MAX_SPEAKER = 3  # words of a name
    MAX_TO_VERB = 2  # words after it
    FIRST_SMALL_LETTER = 197  # the ordinal of "a"

cdef enum QuoteRole:
    UNCLEAR, OPENS, CLOSES


cdef int32_t cue_before(CueState* state, TokenSequence sequence, Py_ssize_t place) noexcept:
    cdef const TokenForm* form = form_at(sequence, place)
    cdef int32_t cue = NO_CUE
    if place < state.passed:
        return state.passed_cue
    if sequence.tokens[place].flags & STARTS_LINE:
        cue = line_cue(state, sequence, place)
        if cue:
            return cue
    if place == state.item_end:
        return AFTER_ITEM_NUMBER
    if state.opened:
        return AFTER_FIRST_DASH if state.opened == DASH_MARK else AFTER_OPENING_MARK
    if (state.item or state.bullet) and is_next_item(state, sequence, place):
        return NEXT_ITEM
    if not state.ending:
        return NO_CUE
    if form.mark == CLOSING_BRACKET or quote_role(state, sequence, place) == CLOSES:
        return BEFORE_CLOSING_MARK
    if form.mark in (COLON, PAUSE):
        return BEFORE_PAUSE
    if (end := footnote_end(sequence, place)) > place:
        state.passed, state.passed_cue, state.has_note = end, BEFORE_FOOTNOTE, True
        return BEFORE_FOOTNOTE
    return cue_after_ending(state, sequence, place)


cdef int32_t cue_after_ending(
    const CueState* state, TokenSequence sequence, Py_ssize_t place
) noexcept:
    cdef Py_ssize_t stop = state.ending - 1
    cdef uint8_t mark = form_at(sequence, stop).mark, own = form_at(sequence, place).mark
    cdef NextWord following = next_word(sequence, place)
    cdef bint is_capital = following <= NAME, is_stop = mark <= OWN_STOP
    if following == NO_WORD or (own == STRAIGHT_QUOTE and not quote_role(state, sequence, place)):
        return NO_CUE
    # Writers who start a sentence without a capital may do so again.
    if following == SMALL and next_word(sequence, state.sentence) == SMALL and not (
        is_stop and kind_before_stop(sequence, stop) > AMBIGUOUS
    ):
        return NO_CUE
    if is_stop and not (state.closed_by and mark != OWN_STOP):
        if mark != OWN_STOP and stop == state.sentence:
            return NO_CUE
        if kind_before_stop(sequence, stop) > AMBIGUOUS or not (
            (is_capital or following == NO_CASE) and state.has_note
            or is_capital and (state.open_brackets or place < state.quotation_end)
        ):
            if not sequence.tokens[place].flags & AFTER_SPACE and mark != OWN_STOP:
                return NO_CUE
            return AFTER_STOP + stop_context(sequence, word_of_stop(sequence, stop), following)
    if own == DASH_MARK:
        return DASH_THEN_CAPITAL if is_capital else DASH_THEN_SMALL * (following == SMALL)
    if following == SMALL:
        if state.closed_by:
            return CLOSED_THEN_SMALL
        return QUESTION_THEN_SMALL if mark == QUESTION else ELLIPSIS_THEN_SMALL * (mark == ELLIPSIS)
    if state.has_note and (is_capital or following == NO_CASE):
        return AFTER_FOOTNOTE
    if not is_capital or not sequence.tokens[place].flags & AFTER_SPACE:
        return NO_CUE
    if state.closed_by == CLOSING_BRACKET and state.ending > state.sentence + 1:
        # A remark such as (!) or (see above.) may stand inside a sentence.
        return CLOSED_THEN_CAPITAL * (following == FUNCTION_CAPITAL)
    if state.closed_by:
        is_speaker = not is_stop and own in (0, OWN_STOP)
        is_speaker = is_speaker and names_speaker(sequence, place, following)
        return SPEAKER if is_speaker else CLOSED_THEN_CAPITAL
    if state.open_brackets:
        return STOP_IN_BRACKETS
    if mark == ELLIPSIS:
        return NO_CUE
    if place < state.quotation_end:
        return STOP_IN_QUOTATION
    return QUESTION_THEN_CAPITAL * (following < NAME)


cdef inline Py_ssize_t word_of_stop(TokenSequence sequence, Py_ssize_t stop) noexcept:
    # A stop after a mark, or after another stop, stands for itself and so for a plain word.
    if not stop or form_at(sequence, stop).mark == OWN_STOP or form_at(sequence, stop - 1).mark:
        return stop
    return stop - 1


cdef inline int32_t kind_before_stop(TokenSequence sequence, Py_ssize_t stop) noexcept:
    cdef Py_ssize_t word = word_of_stop(sequence, stop)
    return stop_context(sequence, word, FUNCTION_CAPITAL) // (2 * N_NEXT_WORDS)


cdef bint names_speaker(TokenSequence sequence, Py_ssize_t place, NextWord following) noexcept:
    # As in "Why?" Nora asked. The verb is one of speech, or the only word before a mark.
    cdef Py_ssize_t verb = place + 1, i
    if following == FUNCTION_CAPITAL and form_at(sequence, place).usual_case < MOSTLY_CAPITAL:
        return False
    while verb < place + MAX_SPEAKER and has_capital(form_or_edge(sequence, verb)):
        verb += 1
    for i in range(verb, verb + MAX_TO_VERB):
        if form_or_edge(sequence, i).shape != SMALL_WORD:
            return i == verb + 1 and form_or_edge(sequence, i).mark in (LONE_STOP, PAUSE) and not (
                form_at(sequence, verb).kinds & FUNCTION_WORD
            )
        if form_at(sequence, i).kinds & SPEECH_VERB:
            return True
    return False


cdef QuoteRole quote_role(const CueState* state, TokenSequence sequence, Py_ssize_t place) noexcept:
    # Spacing tells more than the mark does, since languages turn their marks either way.
    cdef uint8_t mark = form_at(sequence, place).mark
    if not OPENING_QUOTE <= mark <= STRAIGHT_QUOTE:
        return UNCLEAR
    cdef bint is_free = is_spaced(sequence, place) or state.opened != 0
    cdef bint before_word = not is_spaced(sequence, place + 1) and (
        form_at(sequence, place + 1).mark in (0, OWN_STOP, OPENING_BRACKET)
        or is_free and form_at(sequence, place + 1).mark not in (LONE_STOP, PAUSE)
    )
    if is_free == before_word:
        return OPENS if is_free else CLOSES
    return UNCLEAR if mark == STRAIGHT_QUOTE else OPENS if mark == OPENING_QUOTE else CLOSES


cdef bint is_next_item(const CueState* state, TokenSequence sequence, Py_ssize_t place) noexcept:
    cdef const TokenForm* before = form_at(sequence, place - 1)
    if not is_spaced(sequence, place) or before.mark == PAUSE:
        return False
    if form_at(sequence, place).mark == BULLET:
        return state.bullet
    if not state.item or item_number(sequence, place) != state.item + 1:
        return False
    # Without a stop, only in a list whose items have none.
    return state.ending and before.mark != OWN_STOP or not (
        state.items_are_lines or before.kinds & FUNCTION_WORD or before.mark == OWN_STOP
        or state.item_end <= state.sentence or item_number(sequence, state.sentence) == 0
    )


cdef int32_t line_cue(const CueState* state, TokenSequence sequence, Py_ssize_t place) noexcept:
    cdef const TokenForm* form = form_at(sequence, place)
    cdef const TokenForm* last = form_at(sequence, place - 1)
    cdef const TokenForm* first = form_at(sequence, state.line)
    cdef NextWord following = next_word(sequence, place)
    cdef uint8_t number = item_number(sequence, place)
    if form.mark == BULLET or is_heading(sequence, state.line):
        return ITEM_ON_NEW_LINE
    if number or form.mark in (LINE_SIGN, DASH_MARK) and is_spaced(sequence, place + 1):
        # A wrapped line may start so by chance.
        if (
            state.ending and last.mark != OWN_STOP or last.mark == COLON
            or (number == state.item + 1 > 1 if number else state.is_in_list)
            or is_short_line(state, sequence, place, False)
        ):
            return ITEM_ON_NEW_LINE
    if following == SMALL or following == NO_WORD or state.opened or place == state.item_end:
        return NO_CUE
    if state.ending or last.mark in (PAUSE, DASH_MARK) and first.mark != last.mark:
        return NO_CUE
    if last.kinds & FUNCTION_WORD and last.is_small and following != FUNCTION_CAPITAL:
        return NO_CUE
    if following >= NAME and state.sentence != state.line:
        return NO_CUE
    return AFTER_SHORT_LINE * is_short_line(state, sequence, place, following < NAME)


cdef void pass_token(
    CueState* state, TokenSequence sequence, Py_ssize_t place, bint starts_sentence
) noexcept:
    read_token(state, sequence, place, starts_sentence)
    state.is_active = (
        state.ending | state.opened | state.item | state.bullet | (place < state.passed)
    ) != 0


cdef inline void read_token(
    CueState* state, TokenSequence sequence, Py_ssize_t place, bint starts_sentence
) noexcept:
    cdef const TokenForm* form = form_at(sequence, place)
    cdef int32_t flags = sequence.tokens[place].flags
    cdef uint8_t mark = form.mark
    if flags & STARTS_PARAGRAPH:
        memset(state, 0, sizeof(CueState))
        state.line = state.previous_line = place
    elif flags & STARTS_LINE:
        state.previous_line, state.line = state.line, place
    if starts_sentence:
        state.sentence, state.open_brackets, state.bullet = place, 0, mark == BULLET
        state.ending = 0
        if state.line == place and mark in (BULLET, LINE_SIGN, DASH_MARK):
            state.is_in_list, state.list_end = True, place + LONGEST_ITEM
    if place >= state.list_end:
        state.item = state.is_in_list = 0
    if place < state.passed:
        return
    if form.ordinal or mark == OPENING_BRACKET:
        note_item(state, sequence, place)
        if place < state.passed:
            state.ending = state.opened = 0
            return
    cdef QuoteRole role = quote_role(state, sequence, place)
    state.opened = 0
    if LONE_STOP <= mark <= OWN_STOP or OTHER_STOP <= mark <= ELLIPSIS:
        state.ending, state.closed_by, state.has_note = place + 1, 0, False
    elif mark == CLOSING_BRACKET:
        state.open_brackets, state.closed_by = max(state.open_brackets - 1, 0), CLOSING_BRACKET
    elif role == CLOSES:
        state.quotation_end, state.closed_by = 0, CLOSING_QUOTE
    else:
        state.ending = 0
        state.open_brackets += mark == OPENING_BRACKET
        if role == OPENS:
            state.quotation_end = place + LONGEST_QUOTATION
        if role == OPENS or mark == OPENING_BRACKET:
            state.opened = OPENING_QUOTE
        elif starts_sentence and (
            mark in (BULLET, LINE_SIGN) or mark == DASH_MARK and form.length < 3
        ):
            state.opened = DASH_MARK


cdef void note_item(CueState* state, TokenSequence sequence, Py_ssize_t place) noexcept:
    cdef bint starts = place == state.sentence or (place == state.sentence + 1 and state.opened)
    if not (starts or form_at(sequence, place - 1).mark == COLON):
        return
    cdef uint8_t number = item_number(sequence, place)
    if number and (starts or number in (1, FIRST_SMALL_LETTER)):
        state.item, state.items_are_lines = number, state.line == place and sequence.has_lines
        state.item_end = state.passed = item_number_end(sequence, place)
        state.passed_cue, state.list_end = IN_ITEM_NUMBER, place + LONGEST_ITEM
