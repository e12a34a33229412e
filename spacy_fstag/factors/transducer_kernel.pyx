"""Composing a transducer from words to tags with a sentence's words and its lattice."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport free

from ..core.maps cimport get
from ..core.memory cimport lower_bound, reserve
from ..fst.arcs cimport Graph, first_arc
from ..fst.lookup cimport Arcs
from ..search.composition cimport EPSILON, Composition

cdef enum:
    LOOKUP_STEPS = 4  # what searching one state's arcs counts for, even if none matches


cdef struct Configuration:
    # What a node stands for: the transducer's state, and how many words it has read.
    int32_t state, position


@cython.final
cdef class TransducerComposition(Composition):
    """`words` has the input symbol of each token, or -1. An acceptor reads none of them."""

    cdef Arcs transducer
    cdef bint reads_words
    cdef const int64_t[::1] costs, final_costs
    cdef const int32_t[::1] tags, words, symbol_starts, symbols
    cdef Configuration* configurations  # by node
    cdef size_t capacity

    def __init__(self, factor, lattice, words):
        super().__init__(factor.name, lattice)
        self.transducer, self.reads_words = factor.arcs, factor.reads_words
        self.costs, self.final_costs = factor.costs, factor.final_costs
        self.symbol_starts, self.symbols = factor.tag_symbols.starts, factor.tag_symbols.tags
        self.tags, self.words = lattice.tags, words

    def __dealloc__(self):
        free(self.configurations)

    cdef bint compose(self, int32_t first, int32_t length) noexcept nogil:
        # The nodes from `low` on have read `token` candidates. Words and tags need not stand on
        # the same arc, so a node may be ahead in the words, or behind.
        cdef const int32_t* words = &self.words[first]
        cdef const int32_t* starts = &self.token_starts[first]
        cdef int32_t n_words = length if self.reads_words else 0, low = 0
        cdef int32_t token, node, high, candidate
        cdef Configuration at
        if self._node(0, 0, 0) < 0:
            return False
        for token in range(length + 1):
            node = low
            while node < self.n_nodes:
                if not self._follow(node, words, n_words, token, EPSILON, 0):
                    return False
                node += 1
            if token == length:
                break
            high = self.n_nodes
            for node in range(low, high):
                for candidate in range(starts[token], starts[token + 1]):
                    if not self._read(node, words, n_words, token + 1, candidate):
                        return False
            low = high
        for node in range(low, self.n_nodes):
            at = self.configurations[node]
            if at.position == n_words and self.transducer.graph.accepting[at.state]:
                self.nodes[node].final = self.final_costs[at.state]
        return True

    cdef bint _read(
        self, int32_t node, const int32_t* words, int32_t n_words, int32_t token, int32_t candidate
    ) noexcept nogil:
        # `_follow` for each output symbol that names the candidate's tag.
        cdef int32_t tag = self.tags[candidate], item
        for item in range(self.symbol_starts[tag], self.symbol_starts[tag + 1]):
            if not self._follow(node, words, n_words, token, candidate, self.symbols[item]):
                return False
        return True

    cdef bint _follow(
        self, int32_t node, const int32_t* words, int32_t n_words, int32_t token,
        int32_t candidate, int32_t output,
    ) noexcept nogil:
        # Takes the arcs that write `output` and read nothing or the next word, to nodes at
        # `token`. The caller ensures that a state's arcs are sorted by input, then by output.
        cdef const Graph* graph = &self.transducer.graph
        cdef Configuration at = self.configurations[node]
        cdef int32_t reads, symbol, arc, end, target
        for reads in range(1 + (at.position < n_words)):
            symbol = words[at.position] if reads else 0
            end = first_arc(graph, at.state, symbol + 1)
            arc = lower_bound(graph.outputs, first_arc(graph, at.state, symbol), end, output)
            while arc < end and graph.outputs[arc] == output:
                target = self._node(token, graph.targets[arc], at.position + reads)
                if not self.add_arc(node, target, candidate, self.costs[arc]):
                    return False
                arc += 1
        return self.spend(LOOKUP_STEPS, 0)

    cdef int32_t _node(self, int32_t token, int32_t state, int32_t position) noexcept nogil:
        # Made if it is new; -1 if that fails. A sentence has fewer than 2**16 tokens.
        cdef uint64_t key = <uint64_t>state << 32 | <uint64_t>token << 16 | <uint64_t>position
        cdef int32_t node = <int32_t>get(self.numbers, key) - 1
        if node >= 0:
            return node
        node = self.add_node()
        if node < 0 or not (
            reserve(&self.configurations, &self.capacity, node + 1, sizeof(Configuration))
            and self.numbers.put(key, node + 1)
        ):
            return -1
        self.configurations[node] = Configuration(state, position)
        return node
