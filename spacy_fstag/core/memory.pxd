from libc.stdint cimport int32_t, uint64_t
from libc.stdlib cimport realloc


cdef extern from "spacy_fstag/core/memory.h" nogil:
    const size_t HUGE_PAGE "FSTAG_HUGE_PAGE"
    const size_t CACHE_LINE "FSTAG_CACHE_LINE"
    void* allocate_table "fstag_allocate_table" (size_t size)  # as malloc; NULL if it fails
    void prefetch "FSTAG_PREFETCH" (const void* address)  # a hint; any address will do
    int lowest_bit "fstag_lowest_bit" (uint64_t bits)  # its place; `bits` must not be 0


cdef inline bint reserve(void* block, size_t* capacity, size_t count, size_t size) noexcept nogil:
    # Grows the array of the pointer at `block` to hold `count` items of `size` bytes. It may move.
    # False if memory ran out; the old array then stays.
    if count <= capacity[0]:
        return True
    cdef void* grown = realloc((<void**>block)[0], 2 * count * size)
    if grown == NULL:
        return False
    (<void**>block)[0] = grown
    capacity[0] = 2 * count
    return True


cdef inline int compare_int32(const void* first, const void* second) noexcept nogil:
    # For qsort, over numbers that are not negative.
    return (<const int32_t*>first)[0] - (<const int32_t*>second)[0]


cdef inline int32_t lower_bound(
    const int32_t* values, int32_t low, int32_t high, int32_t wanted
) noexcept nogil:
    # The first place from `low` on with `wanted` or more, or `high`. That stretch is sorted.
    cdef int32_t middle
    while low < high:
        middle = low + ((high - low) >> 1)
        if values[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low
