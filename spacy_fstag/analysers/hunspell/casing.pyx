"""Letter case as Hunspell sees it: one letter for one, and Turkic i where LANG asks for it."""

cimport cython
from cpython.unicode cimport Py_UNICODE_TOLOWER, Py_UNICODE_TOUPPER


cdef Py_UCS4 to_upper(Py_UCS4 letter) noexcept:
    return letter if letter == "ß" else Py_UNICODE_TOUPPER(letter)


@cython.final
cdef class Casing:
    def __init__(self, bint is_turkic):
        self.is_turkic = is_turkic

    cpdef Case case_of(self, str word):
        cdef Py_ssize_t capitals = 0, small = 0
        cdef Py_UCS4 letter
        for letter in word:
            if Py_UNICODE_TOLOWER(letter) != letter:
                capitals += 1
            elif to_upper(letter) != letter:
                small += 1
        if capitals == 0:
            return LOWER
        letter = word[0]
        if capitals == 1 and Py_UNICODE_TOLOWER(letter) != letter:
            return CAPITALIZED
        return MIXED if small else UPPER

    cpdef str lower(self, str word):
        if self.is_turkic:
            word = word.replace("I", "ı")
        return (word.replace("İ", "i") if "İ" in word else word).lower()

    cpdef str capitalize(self, str word):
        if not word:
            return word
        cdef Py_UCS4 first = word[0]
        first = "İ" if self.is_turkic and first == "i" else to_upper(first)
        return first + word[1:]

    cpdef str recapitalize(self, str word):
        return word[:1] + self.lower(word[1:])
