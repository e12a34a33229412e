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

    # Writes each token's best candidate to `best`. False if memory ran out or `automaton` gave up.
    # The caller ensures that each token has a candidate, with tags and rows that `c` has.
    cdef bint run(
        self, const Costs* c, const SentenceView* sentence, Automaton automaton, int32_t* best
    ) noexcept nogil
    # Reserves nodes and arcs for this many steps. False if memory ran out.
    cdef bint _make_room(self, size_t steps) noexcept nogil
    # Adds a token's nodes, after `_look_ahead` and `_make_room`. False if `automaton` gave up.
    cdef bint _extend(
        self, const Costs* c, const SentenceView* sentence, int32_t token, Automaton automaton
    ) noexcept nogil
    # `_extend` with arcs, for at most MAX_ITEMS items and no automaton.
    cdef void _extend_with_arcs(
        self, const Costs* c, const SentenceView* sentence, int32_t token
    ) noexcept nogil
    # `_extend` without arcs, on the same conditions.
    cdef void _extend_plainly(
        self, const Costs* c, const SentenceView* sentence, int32_t token
    ) noexcept nogil
    # Makes the beam of the nodes from `first` on, at least one. False if memory ran out.
    cdef bint _prune(self, int32_t first) noexcept nogil
    # Fills in the beam's items, of which only the nodes are set.
    cdef void _look_ahead(self, const Costs* c, const SentenceView* sentence) noexcept nogil
    # Adds the node that ends all paths, after `_look_ahead`. False if memory ran out.
    cdef bint _finish(self, const Costs* c, Automaton automaton) noexcept nogil
