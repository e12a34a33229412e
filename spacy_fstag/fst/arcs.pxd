from libc.stdint cimport int32_t, uint8_t

from ..core.memory cimport lower_bound


cdef enum FlagOperator:
    FLAG_SET, FLAG_SET_NEGATIVE, FLAG_REQUIRE, FLAG_DISALLOW, FLAG_CLEAR, FLAG_UNIFY, FLAG_EQUAL


cdef struct Flag:
    int32_t operation
    int32_t feature
    int32_t value


# The arrays of a `Transducer`, which documents them.
cdef struct Graph:
    const int32_t* starts
    const int32_t* inputs
    const int32_t* outputs
    const int32_t* targets
    const float* weights
    const uint8_t* accepting
    const float* final_weights
    const Flag* flags  # by symbol, for 0 < symbol < first_letter
    int32_t first_letter
    int32_t feature_count
    int32_t state_count


cdef inline int32_t first_arc(const Graph* graph, int32_t state, int32_t symbol) noexcept nogil:
    # The first arc of `state` whose input is `symbol` or greater; the end of its arcs if none.
    return lower_bound(graph.inputs, graph.starts[state], graph.starts[state + 1], symbol)


cdef inline bint pass_flag(const Flag* flag, int32_t* features) noexcept nogil:
    # Whether a flag passes. `features` has `feature_count` values: 0 is unset, -v "anything but v".
    # Only features[flag.feature] changes, and only on success: restore it to backtrack.
    cdef int32_t held = features[flag.feature]
    if flag.operation == FLAG_EQUAL:
        return held == features[flag.value]
    if flag.operation == FLAG_REQUIRE:
        return held == flag.value if flag.value else held != 0
    if flag.operation == FLAG_DISALLOW:
        return held != flag.value if flag.value else held == 0
    if flag.operation == FLAG_UNIFY:
        if held != 0 and held != flag.value and (held > 0 or held == -flag.value):
            return False
    if flag.operation == FLAG_CLEAR:
        features[flag.feature] = 0
    else:
        features[flag.feature] = -flag.value if flag.operation == FLAG_SET_NEGATIVE else flag.value
    return True
