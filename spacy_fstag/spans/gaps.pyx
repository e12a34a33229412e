"""The features of the gap between two tokens. Saved models depend on them."""

from libc.stdint cimport uint64_t

from ..text.salts cimport Salt
from .keys cimport KeyList, add_if, add_key, joined
from .tokens cimport IS_LISTED

cdef enum:
    MAX_RUN = 5  # words with capitals that are followed on each side


cdef int32_t gap_keys(const SpanToken* after, bint finds_names, uint32_t* keys) noexcept nogil:
    cdef const SpanToken* before = after - 1
    cdef KeyList found = KeyList(keys, 0, Salt.SPAN_TAG_GAP_FEATURES)
    cdef uint64_t classes
    add_key(&found, joined(before.word.identity, after.word.identity), 0)
    if after.tag != NULL:
        classes = joined(before.tag.kind, after.tag.kind)
        add_key(&found, classes, agreement(before.tag.ending, after.tag.ending))
        add_key(&found, classes, (before - 1).tag.kind)
        add_key(&found, classes, (after + 1).tag.kind)
        if not finds_names:
            add_key(&found, classes, joined((before - 1).tag.kind, (after + 1).tag.kind))
            add_key(&found, joined(before.tag.identity, after.tag.identity), 0)
            add_key(&found, classes, before.word.identity)
            add_key(&found, classes, after.word.identity)
            return found.count
    found.salt = Salt.SPAN_WORD_GAP_FEATURES
    add_key(&found, joined(before.word.kind, after.word.kind), 0)
    add_key(&found, joined(before.word.identity, after.word.kind), 0)
    add_key(&found, joined(before.word.kind, after.word.identity), 0)
    add_if(&found, not finds_names, joined(before.word.ending, after.word.ending), 0)
    add_if(&found, after.name, after.name & ~IS_LISTED, after.name_place << 2 | after.context)
    add_if(&found, after.name, after.name & ~IS_LISTED, joined(after.name_place, after.word.kind))
    if after.word.is_capital:
        add_capitals(&found, after)
    return found.count


cdef inline void add_capitals(KeyList* found, const SpanToken* token) noexcept nogil:
    # A run of words with capitals is likely one name, so each sees its ends and its neighbours.
    cdef const SpanToken* first = token
    cdef const SpanToken* last = token
    while (first - 1).word.is_capital and token - first < MAX_RUN:
        first -= 1
    while (last + 1).word.is_capital and last - token < MAX_RUN:
        last += 1
    cdef uint64_t place = joined(first < token, token < last)
    add_key(found, place, (first - 1).word.identity)
    add_key(found, place, (last + 1).word.identity)
    add_key(found, place, first.word.identity)
    add_key(found, place, last.word.identity)
    add_key(found, joined(first.word.kind, last.word.kind), last - first)


cdef inline uint64_t agreement(uint32_t first, uint32_t second) noexcept nogil:
    # For each feature: 0 if either tag lacks it, 1 if they differ in it, and 2 if they agree.
    cdef uint32_t state = 0, a, b, shift
    for shift in range(0, 24, 8):
        a, b = first >> shift & 0xFF, second >> shift & 0xFF
        state = state << 2 | (0 if a == 0 or b == 0 else 1 + (a == b))
    return state
