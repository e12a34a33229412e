from libc.stdint cimport int32_t, int64_t


cdef class Automaton:
    cdef public double reach  # nats that a beam must span for its costs to act
    cdef readonly bint needs_wide_search  # its costs may overturn any of the model's choices

    # The first state for this sentence of the lattice, or -1 to give up. Earlier states expire.
    cdef int32_t start(self, int32_t sentence) noexcept nogil
    # Adds to `cost` and returns the next state, or -1 to give up. `candidate` indexes the lattice.
    # The caller takes the tokens in order.
    cdef int32_t step(self, int32_t state, int32_t candidate, int64_t* cost) noexcept nogil
    # The cost of ending the sentence in a state that `start` or `step` gave.
    cdef int64_t finish(self, int32_t state) noexcept nogil
