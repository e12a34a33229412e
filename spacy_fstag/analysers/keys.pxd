from libc.stdint cimport int32_t, uint32_t


cpdef enum:
    MAX_WEIGHED = 48  # readings of a word


cdef enum:
    MAX_KEYS = 64  # of a reading


cdef struct WordKeys:
    int32_t count  # of readings
    int32_t starts[MAX_WEIGHED + 1]
    uint32_t keys[MAX_WEIGHED * MAX_KEYS]


# The key of all a reading's tags, without those of a compound's earlier parts.
cpdef uint32_t reading_key(tags) except? 0
# Fills `described` with the keys of the best MAX_WEIGHED of some `Reading`s. The first key of each
# is its `reading_key`.
cdef int describe_word(str word, readings, WordKeys* described) except -1
