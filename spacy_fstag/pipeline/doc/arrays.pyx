"""`Doc.to_array` and `Doc.from_array` for many docs at once, and over ten times as fast.

spaCy's own components read and write a Doc's `TokenC` structs, and so do these. To tie a wheel to
no build of spaCy, we declare the structs ourselves, and check them against the installed one
on import. If they differ, `is_direct` is false, and spaCy's methods do the work.
"""

from cpython.object cimport PyObject, PyTypeObject
from libc.stdint cimport uint64_t, uintptr_t

import numpy as np
from spacy import attrs
from spacy.tokens import Doc, Span
from spacy.vocab import Vocab


cdef struct DocFields:
    # Those after the header of a Python object.
    void* methods
    PyObject* objects[8]
    TokenC* tokens
    float sentiment
    PyObject* hooks[3]
    int has_unknown_spaces
    PyObject* context
    int length, max_length


cdef enum Field:
    ORTH, SPACY, SENT_START, TAG, POS, MORPH, LEMMA
    ENT_IOB, ENT_TYPE, ENT_KB_ID, ENT_ID
    N_FIELDS

cdef enum:
    PADDING = 5  # tokens before a Doc's first, and after its last

cdef list ATTRIBUTES = [
    int(attribute) for attribute in
    (attrs.ORTH, attrs.SPACY, attrs.SENT_START, attrs.TAG, attrs.POS, attrs.MORPH, attrs.LEMMA)
    + (attrs.ENT_IOB, attrs.ENT_TYPE, attrs.ENT_KB_ID, attrs.ENT_ID)
]
cdef object UINT64 = np.dtype(np.uint64)


def to_array(docs, attributes):
    """A row for each token of all the docs; and the first row of each doc, then their number."""
    cdef Field fields[<int>N_FIELDS]
    cdef Py_ssize_t width = find_fields(attributes, fields), start = 0, count
    cdef list starts = [0]
    for doc in docs:
        start += len(doc)
        starts.append(start)
    array = np.empty((start, width), UINT64)
    cdef uint64_t[:, ::1] rows = array
    for doc, start, end in zip(docs, starts, starts[1:]):
        count = end - start
        if is_direct and type(doc) is Doc and len(doc) == count:
            read(fields_of(doc).tokens, count, fields, width, &rows[start, 0])
        else:
            array[start:end] = doc.to_array(list(attributes)).reshape(-1, width)
    return array, starts


def from_array(docs, attributes, array, bint overwrite=True):
    """Returns how many values were kept. Without `overwrite`, those that are set are.

    The caller ensures that the docs' vocabularies have the strings and the morphologies.
    """
    cdef Field fields[<int>N_FIELDS]
    cdef Py_ssize_t width = find_fields(attributes, fields), start = 0, count
    cdef const uint64_t[:, ::1] rows = array
    cdef Py_ssize_t n_kept = 0
    for doc in docs:
        count = len(doc)
        if rows.shape[1] != width or start + count > rows.shape[0]:
            raise ValueError("the array does not match the docs")
        if is_direct and type(doc) is Doc:
            tokens = fields_of(doc).tokens
            n_kept += write(tokens, count, fields, width, &rows[start, 0], overwrite)
        else:
            kept = to_array([doc], attributes)[0] * (not overwrite)
            doc.from_array(list(attributes), np.where(kept, kept, array[start : start + count]))
            n_kept += np.count_nonzero(kept)
        start += count
    return n_kept


cdef class Oversized(list):
    """An empty list that claims to have items, so that `Doc` makes room for them."""

    cdef Py_ssize_t size

    def __len__(self):
        return self.size


cdef object unfilled_doc(vocab, Py_ssize_t size, TokenC** tokens):
    cdef Oversized listed = Oversized.__new__(Oversized)
    listed.size = size
    doc = Doc(vocab, listed, listed)
    cdef DocFields* fields = fields_of(doc)
    if fields.length or fields.max_length < size:
        raise ValueError("spaCy has not made room for the tokens")
    fields.length, tokens[0] = size, fields.tokens
    return doc


cdef LexemeC* lexeme_struct(lexeme) noexcept:
    # The first field after the object's header and its methods.
    return (<LexemeC**>(<PyObject*>lexeme + 1))[1]


cdef Py_ssize_t find_fields(attributes, Field* fields) except -1:
    cdef Py_ssize_t count = 0
    for attribute in attributes[: <int>N_FIELDS]:
        fields[count] = <Field><int>ATTRIBUTES.index(attribute)
        count += 1
    return count


cdef inline DocFields* fields_of(doc) noexcept:
    return <DocFields*>(<PyObject*>doc + 1)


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
    elif field == SPACY:
        return token.spacy
    elif field == SENT_START:
        return token.sent_start
    elif field == TAG:
        return token.tag
    elif field == POS:
        return token.pos
    elif field == MORPH:
        return token.morph
    elif field == LEMMA:
        return token.lemma
    elif field == ENT_IOB:
        return token.ent_iob
    elif field == ENT_TYPE:
        return token.ent_type
    return token.ent_kb_id if field == ENT_KB_ID else token.ent_id


cdef Py_ssize_t write(
    TokenC* tokens, Py_ssize_t count, const Field* fields, Py_ssize_t width, const uint64_t* rows,
    bint overwrite,
) noexcept:
    cdef Py_ssize_t column, i, n_kept = 0
    cdef Field field
    for column in range(width):
        field = fields[column]
        for i in range(count):
            if overwrite or not value_of(tokens + i, field):
                set_value(tokens + i, field, rows[i * width + column])
            else:
                n_kept += 1
    return n_kept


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
    elif field == ENT_IOB:
        token.ent_iob = <int>value
    elif field == ENT_TYPE:
        token.ent_type = value
    elif field == ENT_KB_ID:
        token.ent_kb_id = value
    elif field == ENT_ID:
        token.ent_id = value


cdef bint matches_spacy() except -1:
    words, vocab = [f"word{number}" for number in range(32)], Vocab()
    with vocab.memory_zone() as pool:
        doc = Doc(
            vocab, words, tags=[word.upper() for word in words], lemmas=words[::-1],
            pos=["NOUN", "VERB"] * 16, morphs=["Case=Nom", "Case=Gen"] * 16,
            sent_starts=[True, False, None, False] * 8,
        )
        doc.ents = [Span(doc, 1, 3, "label", kb_id="entry", span_id="own")]
        if not reads_alike(doc, blocks_of(doc.mem), blocks_of(pool)):
            return False
        return fields_of(doc).length == len(words) and makes_room(vocab) and lexemes_match(doc)


cdef bint makes_room(vocab) except -1:
    cdef Oversized listed = Oversized()
    listed.size = 77
    try:
        doc = Doc(vocab, listed, listed)
    except (TypeError, ValueError):
        return False
    return len(doc) == fields_of(doc).length == 0 and fields_of(doc).max_length == 77


cdef bint lexemes_match(doc) except -1:
    lexeme = doc[0].lex
    cdef LexemeC* found = lexeme_struct(lexeme)
    if found != fields_of(doc).tokens[0].lex:
        return False
    found.flags, found.lang, found.lower, found.norm = 1, 2, 3, 4
    found.shape, found.prefix, found.suffix = 5, 6, 7
    names = "flags", "lang", "lower", "norm", "shape", "prefix", "suffix"
    return [getattr(lexeme, name) for name in names] == [1, 2, 3, 4, 5, 6, 7]


cdef bint reads_alike(doc, dict token_blocks, dict lexeme_blocks) except -1:
    # No address is followed before spaCy's memory pools have shown that it is one of theirs.
    if <size_t>(<PyTypeObject*>Doc).tp_basicsize < sizeof(PyObject) + sizeof(DocFields):
        return False
    cdef const TokenC* tokens = fields_of(doc).tokens
    cdef Py_ssize_t count = len(doc), i
    size = token_blocks.get(<uintptr_t>tokens - PADDING * sizeof(TokenC))
    if size != (count + 2 * PADDING) * sizeof(TokenC):
        return False
    for i in range(count):
        if lexeme_blocks.get(<uintptr_t>tokens[i].lex) != sizeof(LexemeC):
            return False
        if tokens[i].idx != doc[i].idx or not tokens[i].l_edge == tokens[i].r_edge == i:
            return False
    cdef Field fields[<int>N_FIELDS]
    cdef uint64_t[:, ::1] rows = np.zeros((count, N_FIELDS), UINT64)
    read(tokens, count, fields, find_fields(ATTRIBUTES, fields), &rows[0, 0])
    return np.array_equal(rows, doc.to_array(ATTRIBUTES))


cdef dict blocks_of(pool):
    # Sizes by address.
    return getattr(pool, "addresses", {})


is_direct = matches_spacy()
