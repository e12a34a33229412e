"""`Doc.to_array` and `Doc.from_array` for many docs at once, and over ten times as fast.

spaCy's own components read and write a Doc's `TokenC` structs, and so do these. To tie a wheel to
no build of spaCy, the structs are declared here, and checked against the installed one on import.
If they differ, `is_direct` is false, and spaCy's methods do the work.
"""

from cpython.object cimport PyObject, PyTypeObject
from libc.stdint cimport int32_t, uint32_t, uint64_t, uintptr_t

import numpy as np
from spacy import attrs
from spacy.tokens import Doc
from spacy.vocab import Vocab


cdef struct LexemeC:
    uint64_t flags, lang, id, length, orth


cdef struct TokenC:
    const LexemeC* lex
    uint64_t morph
    int pos, spacy
    uint64_t tag
    int idx
    uint64_t lemma, norm
    int head
    uint64_t dep
    uint32_t l_kids, r_kids, l_edge, r_edge
    int sent_start, ent_iob
    uint64_t ent_type, ent_kb_id, ent_id


cdef struct DocFields:
    # Those after the header of a Python object.
    void* methods
    PyObject* objects[8]
    TokenC* tokens


cdef enum Field:
    ORTH, IDX, SENT_START, TAG, POS, MORPH, LEMMA, N_FIELDS

cdef enum:
    PADDING = 5  # tokens before a Doc's first, and after its last

cdef list ATTRIBUTES = [
    int(attribute) for attribute in
    (attrs.ORTH, attrs.IDX, attrs.SENT_START, attrs.TAG, attrs.POS, attrs.MORPH, attrs.LEMMA)
]
cdef object INT32 = np.dtype(np.int32), UINT64 = np.dtype(np.uint64)


def to_array(docs, attributes):
    """A row for each token of all the docs; and the first row of each doc, then their number."""
    cdef Field fields[<int>N_FIELDS]
    cdef Py_ssize_t width = find_fields(attributes, fields), number = 0, total = 0
    start_array = np.empty(len(docs) + 1, INT32)
    cdef int32_t[::1] starts = start_array
    for doc in docs:
        starts[number] = total
        number, total = number + 1, total + len(doc)
    starts[number] = total
    array = np.empty((total, width), UINT64)
    cdef uint64_t[:, ::1] rows = array
    for number, doc in enumerate(docs):
        if is_direct and type(doc) is Doc and len(doc) == starts[number + 1] - starts[number]:
            read(tokens_of(doc), len(doc), fields, width, &rows[starts[number], 0])
        else:
            found = doc.to_array(list(attributes))
            array[starts[number] : starts[number + 1]] = found.reshape(-1, width)
    return array, start_array


def from_array(docs, attributes, array):
    """The caller ensures that the docs' vocabularies have the strings and the morphologies."""
    cdef Field fields[<int>N_FIELDS]
    cdef Py_ssize_t width = find_fields(attributes, fields), start = 0, count
    cdef const uint64_t[:, ::1] rows = array
    for doc in docs:
        count = len(doc)
        if rows.shape[1] != width or start + count > rows.shape[0]:
            raise ValueError("the array does not match the docs")
        if is_direct and type(doc) is Doc:
            write(tokens_of(doc), count, fields, width, &rows[start, 0])
        else:
            doc.from_array(list(attributes), array[start : start + count])
        start += count


cdef Py_ssize_t find_fields(attributes, Field* fields) except -1:
    cdef Py_ssize_t count = 0
    for attribute in attributes[: <int>N_FIELDS]:
        fields[count] = <Field><int>ATTRIBUTES.index(attribute)
        count += 1
    return count


cdef inline TokenC* tokens_of(doc) noexcept:
    return (<DocFields*>(<PyObject*>doc + 1)).tokens


cdef void read(
    const TokenC* tokens, Py_ssize_t count, const Field* fields, Py_ssize_t width, uint64_t* rows
) noexcept:
    cdef Py_ssize_t column, i
    for column in range(width):
        for i in range(count):
            rows[i * width + column] = value_of(tokens + i, fields[column])


cdef inline uint64_t value_of(const TokenC* token, Field field) noexcept:
    if field == ORTH:
        return token.lex.orth
    elif field == IDX:
        return token.idx
    elif field == SENT_START:
        return token.sent_start
    elif field == TAG:
        return token.tag
    elif field == POS:
        return token.pos
    elif field == MORPH:
        return token.morph
    return token.lemma


cdef void write(
    TokenC* tokens, Py_ssize_t count, const Field* fields, Py_ssize_t width, const uint64_t* rows
) noexcept:
    cdef Py_ssize_t column, i
    for column in range(width):
        for i in range(count):
            set_value(tokens + i, fields[column], rows[i * width + column])


cdef inline void set_value(TokenC* token, Field field, uint64_t value) noexcept:
    if field == SENT_START:
        token.sent_start = <int>value
    elif field == TAG:
        token.tag = value
    elif field == POS:
        token.pos = <int>value
    elif field == MORPH:
        token.morph = value
    elif field == LEMMA:
        token.lemma = value


cdef bint matches_spacy() except -1:
    words, vocab = [f"word{number}" for number in range(32)], Vocab()
    with vocab.memory_zone() as pool:
        doc = Doc(
            vocab, words, tags=[word.upper() for word in words], lemmas=words[::-1],
            pos=["NOUN", "VERB"] * 16, morphs=["Case=Nom", "Case=Gen"] * 16,
            sent_starts=[True, False, None, False] * 8,
        )
        return reads_alike(doc, blocks_of(doc.mem), blocks_of(pool))


cdef bint reads_alike(doc, dict token_blocks, dict lexeme_blocks) except -1:
    # No address is followed before spaCy's memory pools have shown that it is one of theirs.
    if <size_t>(<PyTypeObject*>Doc).tp_basicsize < sizeof(PyObject) + sizeof(DocFields):
        return False
    cdef const TokenC* tokens = tokens_of(doc)
    cdef Py_ssize_t count = len(doc), i
    size = token_blocks.get(<uintptr_t>tokens - PADDING * sizeof(TokenC))
    if size != (count + 2 * PADDING) * sizeof(TokenC):
        return False
    for i in range(count):
        if lexeme_blocks.get(<uintptr_t>tokens[i].lex, 0) < sizeof(LexemeC):
            return False
    cdef Field fields[<int>N_FIELDS]
    cdef uint64_t[:, ::1] rows = np.zeros((count, N_FIELDS), UINT64)
    read(tokens, count, fields, find_fields(ATTRIBUTES, fields), &rows[0, 0])
    return np.array_equal(rows, doc.to_array(ATTRIBUTES))


cdef dict blocks_of(pool):
    # Sizes by address.
    return getattr(pool, "addresses", {})


is_direct = matches_spacy()
