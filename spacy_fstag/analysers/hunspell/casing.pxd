cimport cython


cpdef enum Case:
    LOWER
    CAPITALIZED
    UPPER
    MIXED


@cython.final
cdef class Casing:
    cdef readonly bint is_turkic

    # Letters without case do not count, so a word without capitals is LOWER.
    cpdef Case case_of(self, str word)
    # İ becomes i, and in a Turkic language I becomes ı.
    cpdef str lower(self, str word)
    # Only the first letter changes.
    cpdef str capitalize(self, str word)
    # The first letter stays, and the others become small.
    cpdef str recapitalize(self, str word)


# One letter for one, so ß stays as it is.
cdef Py_UCS4 to_upper(Py_UCS4 letter) noexcept
