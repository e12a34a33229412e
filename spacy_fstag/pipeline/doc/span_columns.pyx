"""The loops between Docs and the span columns of a token batch."""

from libc.stdint cimport int32_t, uint8_t, uint64_t

from ...text.batch cimport MARK_UNKNOWN, BatchRow, TokenBatch

import numpy as np

from .noun_chunks import OFFSET

cdef enum EntityMark:  # spaCy's ENT_IOB
    MISSING, INSIDE, OUTSIDE, BEGINS


cdef inline bint is_preset(uint64_t mark) noexcept:
    # A blocked token BEGINS an entity without a label.
    return mark == INSIDE or mark == BEGINS


def lacks_marks(TokenBatch batch not None):
    """Whether it is unknown of some row if it starts a sentence."""
    cdef Py_ssize_t i
    for i in range(batch.count):
        if batch.data[i].mark == MARK_UNKNOWN:
            return True
    return False


def are_full(dict columns, list names):
    """Whether every row has a value in each of these columns."""
    cdef const int32_t[::1] forms
    cdef Py_ssize_t gaps = 0, i
    for name in names:
        if name not in columns:
            return False
        forms = columns[name]
        for i in range(forms.shape[0]):
            gaps += forms[i] == 0
    return not gaps


def taken_rows(TokenBatch batch not None, const uint64_t[:, ::1] entities):
    """Which rows have an entity, or are barred from one; None if there are none.

    `entities` has the ENT_IOB and the ENT_TYPE of each token.
    """
    cdef uint8_t[::1] is_taken = None
    cdef Py_ssize_t token = -1, i
    for i in range(batch.count):
        token += batch.data[i].token != 0
        if 0 <= token < entities.shape[0] and is_preset(entities[token, 0]):
            if is_taken is None:
                is_taken = np.zeros(batch.count, np.uint8)
            is_taken[i] = True
    return None if is_taken is None else np.asarray(is_taken).view(bool)


def add_entities(
    TokenBatch batch not None, const int32_t[::1] codes, const uint64_t[::1] label_ids,
    uint64_t[:, ::1] entities,
):
    """To the tokens that have none."""
    cdef Py_ssize_t token = 0, i
    cdef int32_t code
    for i in range(min(batch.count, codes.shape[0])):
        if not batch.data[i].token:
            continue
        code = codes[i]
        if token == entities.shape[0] or not 0 <= code <= 2 * label_ids.shape[0]:
            raise ValueError("these entities are not those of these docs")
        if not is_preset(entities[token, 0]):
            entities[token, 0] = OUTSIDE if not code else BEGINS if code % 2 else INSIDE
            entities[token, 1] = label_ids[(code - 1) // 2] if code else 0
        token += 1


def chunk_offsets(TokenBatch batch not None, const int32_t[::1] codes):
    """For each text, the characters at which its spans start and end, as bytes of OFFSET."""
    cdef const BatchRow* rows = batch.data
    cdef Py_ssize_t count = 0, first = 0, end, i
    if codes.shape[0] != batch.count:
        raise ValueError("a column does not match its batch")
    array = np.empty(2 * batch.count + 2, np.int32)
    cdef int32_t[::1] offsets = array
    cdef list cuts = [0]
    for end in batch.text_starts[1:]:
        for i in range(first, end):
            # Without branches, which would be hard to predict. The first two items are spare.
            offsets[count + 2 if codes[i] % 2 else 0] = rows[i].start
            count += 2 * (codes[i] % 2)
            offsets[count + 1 if codes[i] else 1] = rows[i].end
        cuts.append(count * sizeof(int32_t))
        first = end
    cdef bytes data = array[2 : count + 2].astype(OFFSET, copy=False).tobytes()
    return [data[cuts[i] : cuts[i + 1]] for i in range(len(cuts) - 1)]
