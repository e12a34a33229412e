"""The loops that touch every token of a text."""

from libc.stdint cimport int64_t, uint64_t

cdef Py_ssize_t MAX_CACHED_LENGTH = 200


def read_tokens(const uint64_t[:, :] table not None, dict known not None, strings):
    """Words, spaces and sentence starts from the columns ORTH, SPACY and SENT_START.

    `known` caches the strings of `strings`.
    """
    if table.shape[1] != 3:
        raise ValueError("expected three columns")
    cdef list words = [], spaces = [], starts = []
    cdef Py_ssize_t i
    for i in range(table.shape[0]):
        key = <object>table[i, 0]
        word = known.get(key)
        if word is None:
            word = strings[key]
            if len(word) <= MAX_CACHED_LENGTH:
                known[key] = word
        words.append(word)
        spaces.append(table[i, 1] != 0)
        starts.append(<int64_t>table[i, 2])
    return words, spaces, starts


def find_labels(words, dict known not None, find_listed, describe):
    """The label of each word. `known` caches them.

    `find_listed` settles most new words at once, by their lower case; `describe` does the rest.
    """
    cdef list labels = []
    cdef str word
    for word in words:
        label = known.get(word)
        if label is None:
            label = find_listed(word.lower()) if word.isascii() else -1
            if label < 0:
                label = describe(word)
            if len(word) <= MAX_CACHED_LENGTH:
                known[word] = label
        labels.append(label)
    return labels


def places_of(list labels not None, long wanted):
    return [place for place, label in enumerate(labels) if <long>label == wanted]


def join_tokens(words, spaces):
    cdef list pieces = []
    for word, space in zip(words, spaces):
        pieces.append(word)
        if space:
            pieces.append(" ")
    return "".join(pieces)
