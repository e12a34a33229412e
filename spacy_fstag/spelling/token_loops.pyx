"""The speller's loops over every token. In Python they cost it a tenth of its speed."""


def places_of(list labels not None, long wanted):
    return [place for place, label in enumerate(labels) if <long>label == wanted]


def join_tokens(words, spaces):
    cdef list pieces = []
    for word, space in zip(words, spaces):
        pieces.append(word)
        if space:
            pieces.append(" ")
    return "".join(pieces)


def cut_words(words, spaces, Py_ssize_t max_pieces):
    """Each run of a few tokens that have letters, and only letters or apostrophes between them."""
    cdef list runs = []
    cdef Py_ssize_t start = 0, end = 0, size = len(words)
    for space in spaces:
        end += 1
        if space or end == size or not is_joined(words[end - 1], words[end]):
            if 1 < end - start <= max_pieces:
                runs.append((start, end))
            start = end
    return runs


cdef inline bint is_joined(str left, str right) except -1:
    return bool(left and right) and is_inner(right, 0, 1) and is_inner(left, len(left) - 1, -1)


cdef inline bint is_inner(str word, Py_ssize_t place, int inward) except -1:
    cdef Py_UCS4 letter = word[place]
    if letter in "'’" and len(word) > 1:
        letter = word[place + inward]
    return letter.isalpha()


def distinct_consonants(str word not None):
    """A word without apostrophes, Latin, Cyrillic and Greek vowels, and then doubled letters."""
    cdef Py_UCS4 letter, last = 0
    cdef list kept = []
    for letter in word:
        if letter != last and letter not in "aeiouyıаеиоуыэюяієαεηιουω'":
            kept.append(letter)
            last = letter
    return "".join(kept)
