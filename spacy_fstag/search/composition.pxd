from libc.stdint cimport int32_t, int64_t

from ..core.maps cimport HashTable
from .automaton cimport Automaton

cdef enum:
    EPSILON = -1  # in place of an arc's candidate


cdef struct ComposedNode:
    int64_t final  # the cost of ending here
    int64_t to_end  # the least cost of going on to an end
    int32_t first_epsilon, end_epsilon, first_arc, end_arc
    int32_t place  # among the members of the subset that is being made, if it is one


cdef struct ComposedArc:
    int64_t cost
    int32_t source, target, candidate


cdef struct Member:
    # A node of a subset, and by how much it is dearer than the cheapest. The head of a subset is
    # no member: its `node` is the number of those that follow.
    int64_t cost
    int32_t node


cdef class Composition(Automaton):
    cdef readonly str name
    cdef readonly bint has_rejected
    cdef const int32_t[::1] sentence_starts, token_starts
    cdef HashTable numbers  # `compose` may use it; afterwards it has the subsets
    cdef ComposedNode* nodes
    cdef ComposedArc* arcs
    cdef Member* members
    cdef size_t node_capacity, arc_capacity, member_capacity
    cdef int32_t n_nodes, n_arcs, n_members, head
    cdef int64_t work
    cdef bint is_too_large

    # A subclass builds the graph of these tokens here. False if `add_node` or `add_arc` fails.
    cdef bint compose(self, int32_t first, int32_t length) noexcept nogil
    # The number of a new node, or -1 if memory ran out or a limit is passed.
    cdef int32_t add_node(self) noexcept nogil
    # False if it fails likewise, or `target` is -1. The caller ensures |cost| <= 2 * HARD.
    cdef bint add_arc(
        self, int32_t source, int32_t target, int32_t candidate, int64_t cost
    ) noexcept nogil
    # Counts `steps` of work; returns whether that and `size` are within the sentence's limits.
    cdef bint spend(self, int64_t steps, size_t size) noexcept nogil
    # Pushes the finished graph's costs towards its start. False past the limit of work.
    cdef bint _push(self) noexcept nogil
    # Opens an empty subset, with room for every node. False if it fails.
    cdef bint _begin_subset(self) noexcept nogil
    # Adds a node to the open subset. True if it was there already, at a higher cost.
    cdef bint _offer(self, int32_t node, int64_t cost) noexcept nogil
    # Closes the subset, and adds its least cost to `cost`. Returns its state, or -1 if it fails.
    cdef int32_t _end_subset(self, int64_t* cost) noexcept nogil
