"""The interface through which a factor with memory, such as rules, joins the search."""


cdef class Automaton:
    """A deterministic weighted automaton over the candidates of one lattice.

    States and costs are never negative. Costs are in `costs.UNIT`s, and are multiples
    of `costs.HARD` for broken hard rules. One search uses an automaton at a time, so it may
    build its states on demand. This base class accepts everything for nothing.
    """

    cdef int32_t start(self, int32_t sentence) noexcept nogil:
        # No state of an earlier sentence is used after this call.
        return 0

    cdef int32_t step(self, int32_t state, int32_t candidate, int64_t* cost) noexcept nogil:
        # `candidate` indexes the lattice. Add to `cost`; return -1 if memory ran out.
        return 0

    cdef int64_t finish(self, int32_t state) noexcept nogil:
        return 0
