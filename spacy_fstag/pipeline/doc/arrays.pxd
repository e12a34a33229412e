from libc.stdint cimport uint32_t, uint64_t


# As spaCy declares them.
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


# A Doc of `size` tokens, whose structs go to `tokens`. The first have the lexemes of `words`.
# The caller ensures `is_direct`, and must then give every token a lexeme, an offset and edges.
cdef object unfilled_doc(vocab, list words, Py_ssize_t size, TokenC** tokens)
