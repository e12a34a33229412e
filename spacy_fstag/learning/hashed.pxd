cimport cython
from libc.stdint cimport int32_t, uint32_t

cdef enum:
    COLUMN_BITS = 8
    COLUMN_MASK = (1 << COLUMN_BITS) - 1


cdef union PackedWeight:
    # A weight has half precision, so the low bits of its float are free to name its column.
    uint32_t bits
    float value


@cython.final
cdef class HashedWeights:
    cdef uint32_t mask
    cdef float[::1] values  # only while they are learned
    cdef const uint32_t[::1] offsets, cells  # only after that
    cdef bint is_packed
    cdef dict bundle


cdef inline float weight_of(HashedWeights weights, uint32_t key) noexcept nogil:
    # The weight of any key; 0 if it has none.
    if not weights.is_packed:
        return weights.values[key & weights.mask]
    cdef uint32_t row = (key & weights.mask) >> COLUMN_BITS, column = key & COLUMN_MASK
    cdef PackedWeight cell
    cell.bits = weights.cells[weights.offsets[row] + column]
    cell.bits = (cell.bits ^ column) & -<uint32_t>(cell.bits & COLUMN_MASK == column)
    return cell.value


cdef inline float score_of(
    HashedWeights weights, const uint32_t* keys, int32_t count
) noexcept nogil:
    # The sum of the weights of `count` keys.
    cdef float total = 0
    cdef int32_t i
    for i in range(count):
        total += weight_of(weights, keys[i])
    return total
