"""ICONV and OCONV: rewriting a word from left to right, the longest match first."""

cimport cython
from libc.stdint cimport uint8_t


@cython.final
cdef class Conversion:
    """In a pattern, "_" is the edge of the word at either end, and a space elsewhere."""

    cdef dict rows, sizes
    # A pattern cannot match without its rarest letter, for which the highest code stands in.
    cdef uint8_t is_rarest_letter[4096]

    def __init__(self, pairs):
        self.rows, sizes = {}, {}
        for pattern, result in pairs:
            text = pattern.removeprefix("_").removesuffix("_").replace("_", " ")
            if text:
                edges = pattern.startswith("_"), pattern.endswith("_")
                self.rows[(text, *edges)] = result.replace("_", " ")
                sizes.setdefault(text[0], set()).add(len(text))
                self.is_rarest_letter[ord(max(text)) % sizeof(self.is_rarest_letter)] = True
        self.sizes = {letter: sorted(found, reverse=True) for letter, found in sizes.items()}

    def __call__(self, str word):
        cdef Py_UCS4 letter
        cdef Py_ssize_t place = 0
        for letter in word:
            if self.is_rarest_letter[<size_t>letter % sizeof(self.is_rarest_letter)]:
                break
        else:
            return word
        cdef list pieces = []
        while place < len(word):
            pieces.append(self.match(word, &place))
        return "".join(pieces)

    cdef str match(self, str word, Py_ssize_t* place):
        cdef Py_ssize_t start = place[0], size
        cdef bint first = start == 0, last
        cdef str text = word[start:start + 1]
        for size in self.sizes.get(text, ()):
            place[0] = start + size
            if place[0] <= len(word):
                key, last = word[start:place[0]], place[0] == len(word)
                for edges in (first, last), (first, False), (False, last), (False, False):
                    if (result := self.rows.get((key, edges[0], edges[1]))) is not None:
                        return result
        place[0] = start + 1
        return text
