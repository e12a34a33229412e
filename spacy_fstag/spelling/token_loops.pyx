"""The speller's loops over every token. In Python they cost it a tenth of its speed."""

from libc.stdint cimport int64_t, uint64_t


def read_tokens(const uint64_t[:, :] table not None, strings):
    """Words, spaces and sentence marks from ORTH, SPACY and SENT_START; `strings` is a Memo."""
    if table.shape[1] != 3:
        raise ValueError("expected three columns")
    cdef Py_ssize_t i, size = table.shape[0]
    return (
        strings.get_all([table[i, 0] for i in range(size)]),
        [table[i, 1] != 0 for i in range(size)],
        [<int64_t>table[i, 2] for i in range(size)],
    )


def places_of(list labels not None, long wanted):
    return [place for place, label in enumerate(labels) if <long>label == wanted]


def join_tokens(words, spaces):
    cdef list pieces = []
    for word, space in zip(words, spaces):
        pieces.append(word)
        if space:
            pieces.append(" ")
    return "".join(pieces)
