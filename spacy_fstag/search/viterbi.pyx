"""The shortest path through one sentence's lattice, composed with every factor on the fly."""

cimport cython
from libc.stdint cimport INT32_MAX, INT64_MAX
from libc.stdlib cimport free

from .memory cimport prefetch, reserve
from .tables cimport Context, cell_cost, cell_link

from .costs import UNIT

cdef int64_t NO_BEAM = INT64_MAX // 4

cdef enum:
    # Without an automaton a path costs under 2**42, which leaves room for these bits.
    HEAD_BITS = 16
    MAX_HEADS = 1 << HEAD_BITS


cdef inline int64_t step_cost(const Costs* c, const Head* head, int32_t tag) noexcept nogil:
    # Everything that the past charges for the next tag.
    return (
        c.pairs[head.tag * c.size + tag] * 256
        + <int64_t>cell_cost(c, head.trigram, tag) * c.trigram_scale
        + <int64_t>cell_cost(c, head.right, tag) * c.right_scale
        + <int64_t>cell_cost(c, head.surround, tag) * c.surround_scale
    )


cdef inline int64_t miss_cost(const Costs* c, const Context* context) noexcept nogil:
    return (
        <int64_t>context.miss_left * c.left_scale
        + <int64_t>context.miss_right * c.right_scale
        + <int64_t>context.miss_surround * c.surround_scale
    )


cdef inline void fetch_contexts(const Costs* c, const Sentence* sentence) noexcept nogil:
    # The search would otherwise wait for memory at each word. Common tags come first in a row.
    cdef const Context* context
    cdef int32_t candidate
    for candidate in range(sentence.token_starts[0], sentence.token_starts[sentence.length]):
        context = c.contexts + sentence.rows[candidate]
        prefetch(c.cells + context.left + 2)
        prefetch(c.cells + context.right + 2)


cdef int64_t select(int64_t* values, int32_t count, int32_t rank) noexcept nogil:
    # The value that would stand at `rank` if they were sorted.
    cdef int32_t low = 0, high = count - 1, i, j
    cdef int64_t pivot
    while low < high:
        pivot, i, j = values[rank], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i += 1
                j -= 1
        if j < rank:
            low = i
        if rank < i:
            high = j
    return values[rank]


@cython.final
cdef class Viterbi:
    """The search and its scratch memory, for one thread at a time.

    A path is dropped when it costs `beam` nats more than the best one so far, or is not among
    the best `max_states`. Zero turns either limit off. Without `needs_cost`, the steps that all
    paths share are not charged.
    """

    def __init__(
        self, double beam, int32_t max_states, bint keeps_arcs=False, bint needs_cost=True
    ):
        self.beam = <int64_t>(min(beam, 1e9) * UNIT) if beam > 0 else NO_BEAM
        self.max_states = max_states if max_states > 0 else INT32_MAX
        self.keeps_arcs, self.needs_cost = keeps_arcs, needs_cost or keeps_arcs

    def __dealloc__(self):
        free(self.nodes)
        free(self.arcs)
        free(self.heads)
        free(self.ranks)

    cdef bint run(
        self, const Costs* c, const Sentence* sentence, Automaton automaton, int32_t* best
    ) noexcept nogil:
        # Writes each token's candidate to `best`; the last node is then the end of all paths.
        # False if memory ran out.
        cdef int32_t token, first, node
        if not (
            reserve(&self.nodes, &self.node_room, 1, sizeof(Node))
            and reserve(&self.heads, &self.head_room, 1, sizeof(Head))
        ):
            return False
        cdef int32_t state = 0 if automaton is None else automaton.start(sentence.index)
        if state < 0:
            return False
        self.nodes[0] = Node(0, -1, -1, state)
        self.heads[0].node = 0
        self.n_nodes, self.n_heads, self.n_arcs = 1, 1, 0
        cdef bint skips = automaton is None and not self.needs_cost
        cdef const int32_t* starts = sentence.token_starts
        fetch_contexts(c, sentence)
        for token in range(sentence.length):
            first = self.n_nodes
            if skips and self.n_heads == 1 and starts[token + 1] - starts[token] == 1:
                if not reserve(&self.nodes, &self.node_room, first + 1, sizeof(Node)):
                    return False
                self.nodes[first] = Node(0, self.heads[0].node, starts[token], 0)
                self.heads[0].node, self.n_nodes = first, first + 1
                continue
            self._look_ahead(c, sentence)
            if automaton is None and not self.keeps_arcs and self.n_heads <= MAX_HEADS:
                if not self._extend_plainly(c, sentence, token):
                    return False
            elif not self._extend(c, sentence, token, automaton):
                return False
            if not self._narrow(c, sentence, first):
                return False
        self._look_ahead(c, sentence)
        if not self._finish(c, automaton):
            return False
        node = self.nodes[self.n_nodes - 1].back
        for token in range(sentence.length - 1, -1, -1):
            best[token] = self.nodes[node].candidate
            node = self.nodes[node].back
        return True

    cdef inline bint _extend(
        self, const Costs* c, const Sentence* sentence, int32_t token, Automaton automaton
    ) noexcept nogil:
        cdef int32_t low = sentence.token_starts[token], high = sentence.token_starts[token + 1]
        cdef size_t steps = <size_t>(high - low) * self.n_heads
        if self.n_nodes + self.n_arcs + steps > INT32_MAX // 2:
            return False
        if not reserve(&self.nodes, &self.node_room, self.n_nodes + steps, sizeof(Node)):
            return False
        if self.keeps_arcs and not reserve(
            &self.arcs, &self.arc_room, self.n_arcs + steps, sizeof(Arc)
        ):
            return False
        cdef Node* nodes = self.nodes
        cdef const Head* end = self.heads + self.n_heads
        cdef const Head* head
        cdef const Context* context
        cdef int32_t count = self.n_nodes, candidate, tag, previous, group, node, state = 0
        cdef int64_t own, shared, cost, limit = 2 * NO_BEAM
        cdef int64_t dearest = INT32_MAX
        for candidate in range(low, high if self.margin else low):
            dearest = min(dearest, sentence.costs[candidate] + self.margin)
        for candidate in range(low, high):
            if sentence.costs[candidate] > dearest:
                continue
            tag = sentence.tags[candidate]
            context = c.contexts + sentence.rows[candidate]
            own = sentence.costs[candidate] + miss_cost(c, context)
            head = self.heads
            while head < end:
                # Heads come grouped by candidate, and only those of one group can merge.
                previous, group = head.candidate, count
                shared = own + <int64_t>cell_cost(c, context.left, head.tag) * c.left_scale
                while head < end and head.candidate == previous:
                    cost = shared + step_cost(c, head, tag)
                    # An automaton only adds, so it need not see what the beam will drop.
                    if head.cost + cost > limit:
                        head += 1
                        continue
                    node = group
                    if automaton is not None:
                        state = automaton.step(head.state, candidate, &cost)
                        if state < 0:
                            return False
                        while node < count and nodes[node].state != state:
                            node += 1
                    if node == count:
                        nodes[node] = Node(head.cost + cost, head.node, candidate, state)
                        count += 1
                    elif head.cost + cost < nodes[node].cost:
                        nodes[node].cost = head.cost + cost
                        nodes[node].back = head.node
                    if self.keeps_arcs:
                        self.arcs[self.n_arcs] = Arc(cost, head.node, node)
                        self.n_arcs += 1
                    else:
                        limit = min(limit, head.cost + cost + self.beam)
                    head += 1
        self.n_nodes = count
        return True

    cdef inline bint _extend_plainly(
        self, const Costs* c, const Sentence* sentence, int32_t token
    ) noexcept nogil:
        # `_extend` without an automaton or arcs, and so without a branch to mispredict.
        cdef int32_t low = sentence.token_starts[token], high = sentence.token_starts[token + 1]
        cdef size_t steps = <size_t>(high - low) * self.n_heads
        if self.n_nodes + steps > INT32_MAX // 2:
            return False
        if not reserve(&self.nodes, &self.node_room, self.n_nodes + steps, sizeof(Node)):
            return False
        cdef Costs costs = c[0]  # a copy, which stores to nodes cannot alias
        cdef Node* node = self.nodes + self.n_nodes - 1
        cdef const Head* heads = self.heads
        cdef const Head* head
        cdef Context context
        cdef int32_t n_heads = self.n_heads, candidate, tag, i
        cdef int64_t own, cost, least = 0
        for candidate in range(low, high):
            tag, context = sentence.tags[candidate], costs.contexts[sentence.rows[candidate]]
            own = sentence.costs[candidate] + miss_cost(&costs, &context)
            for i in range(n_heads):
                head = heads + i
                cost = head.cost + own + step_cost(&costs, head, tag)
                cost += <int64_t>cell_cost(&costs, context.left, head.tag) * costs.left_scale
                # The low bits name the head, so that one minimum finds the cost and the way back.
                cost = cost * MAX_HEADS + i
                node += head.starts_group
                least = min(least + (head.starts_group * (INT64_MAX // 2 - least)), cost)
                node[0] = Node(least >> HEAD_BITS, heads[least & (MAX_HEADS - 1)].node, candidate, 0)
        self.n_nodes = <int32_t>(node + 1 - self.nodes)
        return True

    cdef inline bint _narrow(
        self, const Costs* c, const Sentence* sentence, int32_t first
    ) noexcept nogil:
        cdef const Node* nodes = self.nodes
        cdef int32_t count = self.n_nodes - first, ties = INT32_MAX, kept = 0, i
        cdef int64_t limit = nodes[first].cost
        if not reserve(&self.heads, &self.head_room, count, sizeof(Head)):
            return False
        for i in range(first + 1, self.n_nodes):
            limit = min(limit, nodes[i].cost)
        limit += self.beam
        if count > self.max_states:
            if not reserve(&self.ranks, &self.rank_room, count, sizeof(int64_t)):
                return False
            for i in range(first, self.n_nodes):
                self.ranks[kept] = nodes[i].cost
                kept += nodes[i].cost <= limit
            if kept > self.max_states:
                limit = select(self.ranks, kept, self.max_states - 1)
                ties = self.max_states
                for i in range(kept):
                    ties -= self.ranks[i] < limit
        cdef Head* heads = self.heads
        kept = 0
        for i in range(first, self.n_nodes):
            heads[kept].node = i
            ties -= nodes[i].cost == limit
            kept += (nodes[i].cost < limit) | ((nodes[i].cost == limit) & (ties >= 0))
        self.n_heads = kept
        return True

    cdef inline void _look_ahead(self, const Costs* c, const Sentence* sentence) noexcept nogil:
        # Fills in the heads, of which only the nodes are set.
        cdef const Node* node
        cdef const Context* context
        cdef Head* head
        cdef int32_t boundary = c.size - 1, previous = -2, i, before, tag
        for i in range(self.n_heads):
            head = self.heads + i
            node, context, before, tag = self.nodes + head.node, c.contexts, boundary, boundary
            if head.node:
                tag = sentence.tags[node.candidate]
                context += sentence.rows[node.candidate]
                if node.back:
                    before = sentence.tags[self.nodes[node.back].candidate]
            head.cost = node.cost
            head.candidate = node.candidate
            head.starts_group = node.candidate != previous
            previous = node.candidate
            head.state = node.state
            head.tag = tag
            head.trigram = cell_link(c, c.bigram_rows[before], tag)
            head.right = context.right
            head.surround = cell_link(c, context.left, before) if c.surround_scale else 0

    cdef inline bint _finish(self, const Costs* c, Automaton automaton) noexcept nogil:
        if not (
            reserve(&self.nodes, &self.node_room, self.n_nodes + 1, sizeof(Node))
            and reserve(&self.arcs, &self.arc_room, self.n_arcs + self.n_heads, sizeof(Arc))
        ):
            return False
        cdef Node* last = self.nodes + self.n_nodes
        cdef const Head* head
        cdef int64_t cost
        cdef int32_t i
        last[0] = Node(INT64_MAX, 0, -1, 0)
        for i in range(self.n_heads):
            head = self.heads + i
            cost = step_cost(c, head, c.size - 1)
            if automaton is not None:
                cost += automaton.finish(head.state)
            if head.cost + cost < last.cost:
                last.cost, last.back = head.cost + cost, head.node
            self.arcs[self.n_arcs] = Arc(cost, head.node, self.n_nodes)
            self.n_arcs += 1
        self.n_nodes += 1
        return True
