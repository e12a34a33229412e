"""Any weighted automaton as a factor, by composing it with one sentence's lattice at a time.

The result is a graph whose arcs read candidates. Its weights are pushed towards the start, which
leaves none negative, trims dead ends, and charges each choice its least later cost before pruning.
The search then walks it as a deterministic automaton whose states are weighted subsets of nodes,
so each path of the lattice pays for its cheapest way through, once.
"""

cimport cython
from libc.stdint cimport INT64_MAX, uint64_t
from libc.stdlib cimport free

from ..core.maps cimport extend_hash, get
from ..core.memory cimport reserve

import warnings

import numpy as np

from ..errors import FstagError
from .costs import HARD

cpdef enum:
    # For one sentence. These also keep all sums of costs within 64 bits.
    MAX_SIZE = 4_000_000  # nodes, arcs, and members of subsets
    MAX_WORK = 200_000_000

cdef enum:
    REJECTED = 0  # the empty subset, in which every step is free

cdef int64_t NEVER = INT64_MAX, FORBIDDEN = HARD


cdef class Composition(Automaton):
    """A subclass gives `compose`. A sentence of which it accepts no path is charged nothing."""

    def __init__(self, str name not None, lattice):
        """The caller ensures that `search` gets this same lattice; `search` checks its arrays."""
        self.name, self.numbers, self.needs_wide_search = name, HashTable(), True
        self.sentence_starts, self.token_starts = lattice.sentence_starts, lattice.token_starts

    def __dealloc__(self):
        free(self.nodes)
        free(self.arcs)
        free(self.members)

    cdef bint compose(self, int32_t first, int32_t length) noexcept nogil:
        # Builds the graph for these tokens with `add_node` and `add_arc`, and sets `final` where
        # a path may end. Node 0 is the start. Token by token, it adds the epsilon arcs and then
        # those that read a candidate, each kind in the order of their sources. No cycle may have
        # a negative cost. False as soon as one of those calls fails.
        return False

    cdef int32_t add_node(self) noexcept nogil:
        # -1 if it fails.
        if not (
            self.spend(1, self.n_nodes)
            and reserve(&self.nodes, &self.node_capacity, self.n_nodes + 1, sizeof(ComposedNode))
        ):
            return -1
        self.nodes[self.n_nodes] = ComposedNode(NEVER, NEVER, 0, 0, 0, 0, -1)
        self.n_nodes += 1
        return self.n_nodes - 1

    cdef bint add_arc(
        self, int32_t source, int32_t target, int32_t candidate, int64_t cost
    ) noexcept nogil:
        # `target` may be the -1 of a failed `add_node`. The caller ensures |cost| <= 2 * HARD.
        if target < 0 or not (
            self.spend(1, self.n_arcs)
            and reserve(&self.arcs, &self.arc_capacity, self.n_arcs + 1, sizeof(ComposedArc))
        ):
            return False
        cdef ComposedNode* node = self.nodes + source
        if candidate == EPSILON:
            node.first_epsilon = node.first_epsilon if node.end_epsilon else self.n_arcs
            node.end_epsilon = self.n_arcs + 1
        else:
            node.first_arc = node.first_arc if node.end_arc else self.n_arcs
            node.end_arc = self.n_arcs + 1
        self.arcs[self.n_arcs] = ComposedArc(cost, source, target, candidate)
        self.n_arcs += 1
        return True

    cdef bint spend(self, int64_t steps, size_t size) noexcept nogil:
        # Whether the sentence is still within both limits.
        self.work += steps
        self.is_too_large |= self.work > MAX_WORK or size >= MAX_SIZE
        return not self.is_too_large

    cdef int32_t start(self, int32_t sentence) noexcept nogil:
        cdef int32_t first = self.sentence_starts[sentence]
        cdef int64_t unused = 0
        self.n_nodes = self.n_arcs = self.n_members = self.work = 0
        if not (
            self.numbers.clear()
            and self.compose(first, self.sentence_starts[sentence + 1] - first)
            and self._push()
            and self.numbers.clear()
            and self._begin_subset()  # which stays empty, as REJECTED
            and self._begin_subset()
        ):
            return -1
        self._offer(0, 0)
        self.has_rejected |= self.nodes[0].to_end == NEVER
        return self._end_subset(&unused)

    cdef bint _push(self) noexcept nogil:
        # to_end[node] = the least of final[node] and, over its arcs, cost + to_end[target].
        # An arc then costs cost + to_end[target] - to_end[source], which is never negative.
        cdef int32_t end = self.n_arcs, first, i
        cdef ComposedArc* arc
        cdef int64_t cost
        cdef bint is_epsilon, changed
        for i in range(self.n_nodes):
            self.nodes[i].to_end = self.nodes[i].final
        while end:
            # One arc, or a run of epsilon arcs, which lead into each other and so are repeated.
            first, is_epsilon, changed = end - 1, self.arcs[end - 1].candidate == EPSILON, True
            while first and is_epsilon and self.arcs[first - 1].candidate == EPSILON:
                first -= 1
            while changed:
                if not self.spend(end - first, 0):
                    return False
                changed = False
                for i in range(end - 1, first - 1, -1):
                    arc = self.arcs + i
                    cost = self.nodes[arc.target].to_end
                    if cost != NEVER and cost + arc.cost < self.nodes[arc.source].to_end:
                        self.nodes[arc.source].to_end, changed = cost + arc.cost, is_epsilon
            end = first
        for i in range(self.n_arcs):
            arc = self.arcs + i
            if self.nodes[arc.target].to_end != NEVER:
                arc.cost += self.nodes[arc.target].to_end - self.nodes[arc.source].to_end
        return True

    cdef int32_t step(self, int32_t state, int32_t candidate, int64_t* cost) noexcept nogil:
        if state == REJECTED:
            return REJECTED
        cdef Member member
        cdef const ComposedNode* node
        cdef int32_t i, arc
        if not self._begin_subset():
            return -1
        for i in range(state + 1, state + 1 + self.members[state].node):
            member = self.members[i]
            node = self.nodes + member.node
            self.work += node.end_arc - node.first_arc
            for arc in range(node.first_arc, node.end_arc):
                if self.arcs[arc].candidate == candidate:
                    self._offer(self.arcs[arc].target, member.cost + self.arcs[arc].cost)
        return self._end_subset(cost)

    cdef int64_t finish(self, int32_t state) noexcept nogil:
        # Also charges what pushing took off every path.
        cdef int64_t least = NEVER, shared = self.nodes[0].to_end
        cdef const ComposedNode* node
        cdef int32_t i
        for i in range(state + 1, state + 1 + self.members[state].node):
            node = self.nodes + self.members[i].node
            if node.final != NEVER:
                least = min(least, self.members[i].cost + node.final - node.to_end)
        return (0 if least == NEVER else least) + (0 if shared == NEVER else shared)

    cdef bint _begin_subset(self) noexcept nogil:
        # Room for every node, so that `_offer` need not ask.
        cdef size_t size = self.n_members + 1
        if not (
            self.spend(1, size)
            and reserve(&self.members, &self.member_capacity, size + self.n_nodes, sizeof(Member))
        ):
            return False
        self.head, self.n_members = self.n_members, size
        self.members[self.head] = Member(0, 0)
        return True

    cdef bint _offer(self, int32_t node, int64_t cost) noexcept nogil:
        # Adds a node to the subset unless it is a dead end. True if it was there, but dearer.
        cdef int32_t place = self.nodes[node].place
        if self.nodes[node].to_end == NEVER:
            return False
        if not (self.head < place < self.n_members and self.members[place].node == node):
            self.members[self.n_members] = Member(cost, node)
            self.nodes[node].place = self.n_members
            self.n_members += 1
        elif cost < self.members[place].cost:
            self.members[place].cost = cost
            return True
        return False

    cdef int32_t _end_subset(self, int64_t* cost) noexcept nogil:
        # Follows epsilon arcs, moves the members' least cost to `cost`, and returns the state.
        cdef int32_t head = self.head, i, arc
        cdef const ComposedNode* node
        cdef int64_t least = NEVER
        cdef uint64_t key = 0
        cdef bint changed = True
        while changed:
            changed, i = False, head + 1
            while i < self.n_members:
                node = self.nodes + self.members[i].node
                if not self.spend(1 + node.end_epsilon - node.first_epsilon, 0):
                    return -1
                for arc in range(node.first_epsilon, node.end_epsilon):
                    changed |= self._offer(
                        self.arcs[arc].target, self.members[i].cost + self.arcs[arc].cost
                    )
                least = min(least, self.members[i].cost)
                i += 1
        if least == NEVER:
            self.n_members = head
            cost[0] += FORBIDDEN
            return REJECTED
        cost[0] += least
        # A sum, so that the order does not matter. 64 bits tell a sentence's subsets apart.
        for i in range(head + 1, self.n_members):
            self.members[i].cost -= least
            key += extend_hash(extend_hash(0, self.members[i].node), self.members[i].cost)
        cdef int32_t known = <int32_t>get(self.numbers, key)
        if known:
            self.n_members = head
            return known
        self.members[head].node = self.n_members - head - 1
        return head if self.numbers.put(key, head) else -1

    def report(self):
        if self.is_too_large:
            raise FstagError(
                f"the factor {self.name!r} is too large to run: on one sentence it takes over "
                f"{MAX_SIZE:,} arcs or {MAX_WORK:,} steps. Determinize and minimize it"
            )
        if self.has_rejected:
            message = "accepts no tagging of some sentences, which were tagged without it"
            warnings.warn(f"the factor {self.name!r} {message}", stacklevel=2)

    def swap_costs(self, const int32_t[::1] path):
        """What a path through the first sentence pays with each candidate in turn put into it."""
        cdef Py_ssize_t length = self.sentence_starts[1], token, i
        if path.shape[0] != length:
            raise ValueError("the path is not one of the first sentence")
        found = np.zeros(self.token_starts[length], np.int64)
        cdef int64_t[::1] costs = found
        cdef int32_t start = self.start(0), state = start, candidate
        for token in range(length):
            for candidate in range(self.token_starts[token], self.token_starts[token + 1]):
                state, self.work = start, 0
                for i in range(length):
                    if state >= 0:
                        state = self.step(
                            state, candidate if i == token else path[i], &costs[candidate]
                        )
                if state < 0:
                    self.report()
                    raise MemoryError
                costs[candidate] += self.finish(state)
        return found


@cython.final
cdef class PairCosts(Composition):
    """A cost for each candidate, and for each pair of a token's and the next token's.

    `pairs` has those of a token from its place in `pair_starts` on, a row for each candidate.
    """

    cdef const int64_t[::1] own, pairs, pair_starts

    def __init__(self, name, lattice, own, pairs, pair_starts):
        super().__init__(name, lattice)
        self.own, self.pairs, self.pair_starts = own, pairs, pair_starts

    cdef bint compose(self, int32_t first, int32_t length) noexcept nogil:
        # After the start, a node for each candidate: that of `candidate` is `candidate + shift`.
        cdef const int32_t* starts = &self.token_starts[first]
        cdef int32_t shift = 1 - starts[0], token, before, candidate
        cdef int64_t pair, cost
        cdef int32_t previous = starts[0] - 1  # the first candidate of the token before
        for candidate in range(previous, starts[length]):
            if self.add_node() < 0:
                return False
        for token in range(length):
            pair = self.pair_starts[first + token - 1] if token else 0
            for before in range(previous, starts[token]):
                for candidate in range(starts[token], starts[token + 1]):
                    cost = self.own[candidate] + (self.pairs[pair] if token else 0)
                    pair += 1
                    if not self.add_arc(before + shift, candidate + shift, candidate, cost):
                        return False
            previous = starts[token]
        for candidate in range(previous, starts[length]):
            self.nodes[candidate + shift].final = 0
        return True
