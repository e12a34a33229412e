from libc.stdlib cimport realloc


cdef extern from "spacy_fstag/search/memory.h" nogil:
    const size_t HUGE_PAGE "FSTAG_HUGE_PAGE"
    void* allocate_table "fstag_allocate_table" (size_t size)
    void prefetch "FSTAG_PREFETCH" (const void* address)


cdef inline bint reserve(void* block, size_t* capacity, size_t count, size_t size) noexcept nogil:
    # `block` is the address of a pointer. False if memory ran out; the old block then stays.
    if count <= capacity[0]:
        return True
    cdef void* grown = realloc((<void**>block)[0], 2 * count * size)
    if grown == NULL:
        return False
    (<void**>block)[0] = grown
    capacity[0] = 2 * count
    return True
