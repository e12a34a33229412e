cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t

from .automaton cimport Automaton
from .tables cimport Costs


cdef struct SentenceView:
    int32_t index
    int32_t length
    const int32_t* token_starts  # this sentence's part; the other arrays are whole
    const int32_t* tags
    const int32_t* costs
    const int32_t* rows


cdef struct Node:
    # The paths that agree in their last two candidates and in the automaton's state.
    int64_t cost
    int32_t back
    int32_t candidate
    int32_t state


cdef struct Arc:
    int64_t cost
    int32_t source
    int32_t target


cdef struct BeamItem:
    # A node inside the beam, with the rows that its next step will read.
    int64_t cost
    int32_t node
    int32_t candidate
    int32_t state
    int32_t starts_group  # of items with the same candidate
    int32_t tag
    uint32_t trigram
    uint32_t right
    uint32_t surround


@cython.final
cdef class Viterbi:
    cdef Node* nodes
    cdef Arc* arcs
    cdef BeamItem* items
    cdef int64_t* ranks
    cdef size_t node_capacity, arc_capacity, item_capacity, rank_capacity
    cdef int32_t n_nodes, n_arcs, n_items
    cdef int64_t beam
    cdef int32_t max_states
    cdef int64_t margin  # skips candidates so much dearer than their token's best; 0 for none
    cdef bint keeps_arcs, needs_cost

    cdef bint run(
        self, const Costs* c, const SentenceView* sentence, Automaton automaton, int32_t* best
    ) noexcept nogil
    cdef bint _make_room(self, size_t steps) noexcept nogil
    cdef bint _extend(
        self, const Costs* c, const SentenceView* sentence, int32_t token, Automaton automaton
    ) noexcept nogil
    cdef void _extend_with_arcs(
        self, const Costs* c, const SentenceView* sentence, int32_t token
    ) noexcept nogil
    cdef void _extend_plainly(
        self, const Costs* c, const SentenceView* sentence, int32_t token
    ) noexcept nogil
    cdef bint _prune(self, int32_t first) noexcept nogil
    cdef void _look_ahead(self, const Costs* c, const SentenceView* sentence) noexcept nogil
    cdef bint _finish(self, const Costs* c, Automaton automaton) noexcept nogil
