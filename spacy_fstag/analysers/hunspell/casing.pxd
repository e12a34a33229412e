cimport cython


cpdef enum Case:
    LOWER
    CAPITALIZED
    UPPER
    MIXED


@cython.final
cdef class Casing:
    cdef readonly bint is_turkic

    cpdef Case case_of(self, str word)
    cpdef str lower(self, str word)
    cpdef str capitalize(self, str word)
    cpdef str recapitalize(self, str word)


cdef Py_UCS4 to_upper(Py_UCS4 letter) noexcept
