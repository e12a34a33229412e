from libc.stdint cimport uint32_t, uint64_t


# As spaCy declares them.
cdef struct LexemeC:
    uint64_t flags, lang, id, length, orth, lower, norm, shape, prefix, suffix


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


# For both of these, the caller ensures `is_direct`.

# A Doc of `size` tokens, whose structs go to `tokens`. The caller must then give every token its
# lexeme, its offset and its edges.
cdef object unfilled_doc(vocab, Py_ssize_t size, TokenC** tokens)
# The struct of a Lexeme.
cdef LexemeC* lexeme_struct(lexeme) noexcept
