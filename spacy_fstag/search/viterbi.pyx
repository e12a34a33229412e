"""The shortest path through one sentence's lattice, composed with every factor on the fly."""

cimport cython
from libc.stdint cimport INT32_MAX, INT64_MAX
from libc.stdlib cimport free

from ..core.memory cimport prefetch, reserve
from .tables cimport PAIR_SCALE, ContextRows, cell_cost, cell_link

from .costs import UNIT

cdef int64_t NO_BEAM = INT64_MAX // 4

cdef enum:
    # Without an automaton a path costs under 2**42, which leaves room for these bits.
    ITEM_BITS = 16
    MAX_ITEMS = 1 << ITEM_BITS
    AHEAD = 3  # how many tokens early cells are asked for; at least 2


cdef inline int64_t pair_cost(const Costs* c, const BeamItem* item, int32_t tag) noexcept nogil:
    # What the last candidate charges for the next tag: the same for all items of a group.
    return (
        c.pairs[item.tag * c.size + tag] * PAIR_SCALE
        + <int64_t>cell_cost(c, item.right, tag) * c.right_scale
    )


cdef inline int64_t triple_cost(const Costs* c, const BeamItem* item, int32_t tag) noexcept nogil:
    # What the last two charge together.
    cdef int64_t cost = <int64_t>cell_cost(c, item.trigram, tag) * c.trigram_scale
    if c.surround_scale:
        cost += <int64_t>cell_cost(c, item.surround, tag) * c.surround_scale
    return cost


cdef inline int64_t step_cost(const Costs* c, const BeamItem* item, int32_t tag) noexcept nogil:
    return pair_cost(c, item, tag) + triple_cost(c, item, tag)


cdef inline int64_t miss_cost(const Costs* c, const ContextRows* context) noexcept nogil:
    return (
        <int64_t>context.miss_left * c.left_scale
        + <int64_t>context.miss_right * c.right_scale
        + <int64_t>context.miss_surround * c.surround_scale
    )


cdef inline void fetch_contexts(const Costs* c, const SentenceView* sentence) noexcept nogil:
    cdef int32_t candidate
    for candidate in range(sentence.token_starts[0], sentence.token_starts[sentence.length]):
        prefetch(c.contexts + sentence.rows[candidate])


cdef inline void fetch_cells(
    const Costs* c, const SentenceView* sentence, int32_t token
) noexcept nogil:
    # Asks for what the steps to a later token will read, or the search would mostly wait for it.
    # Only two candidates on each side count, since a loop over all would mispredict its end.
    cdef const int32_t* starts = sentence.token_starts + token
    cdef int32_t earlier = sentence.tags[starts[-2]], i, j, previous, candidate, before, tag
    for i in range(2):
        previous = min(starts[-1] + i, starts[0] - 1)
        before = c.cell_tags[sentence.tags[previous]]
        prefetch(c.cells + c.bigram_rows[earlier] + before)
        for j in range(2):
            candidate = min(starts[0] + j, starts[1] - 1)
            tag = c.cell_tags[sentence.tags[candidate]]
            prefetch(c.cells + c.contexts[sentence.rows[candidate]].left + before)
            prefetch(c.cells + c.contexts[sentence.rows[previous]].right + tag)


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
        free(self.items)
        free(self.ranks)

    cdef bint run(
        self, const Costs* c, const SentenceView* sentence, Automaton automaton, int32_t* best
    ) noexcept nogil:
        # Writes each token's candidate to `best`; the last node is then the end of all paths.
        # False if memory ran out. The caller ensures that each token has a candidate, and that
        # all tags and rows are those of `c`.
        cdef int32_t token, first, node
        if not (
            reserve(&self.nodes, &self.node_capacity, 1, sizeof(Node))
            and reserve(&self.items, &self.item_capacity, 1, sizeof(BeamItem))
        ):
            return False
        cdef int32_t state = 0 if automaton is None else automaton.start(sentence.index)
        if state < 0:
            return False
        self.nodes[0] = Node(0, -1, -1, state)
        self.items[0].node = 0
        self.n_nodes, self.n_items, self.n_arcs = 1, 1, 0
        cdef bint skips = automaton is None and not self.needs_cost
        cdef const int32_t* starts = sentence.token_starts
        fetch_contexts(c, sentence)
        for token in range(sentence.length):
            first = self.n_nodes
            if token + AHEAD < sentence.length:
                fetch_cells(c, sentence, token + AHEAD)
            if skips and self.n_items == 1 and starts[token + 1] - starts[token] == 1:
                if not reserve(&self.nodes, &self.node_capacity, first + 1, sizeof(Node)):
                    return False
                self.nodes[first] = Node(0, self.items[0].node, starts[token], 0)
                self.items[0].node, self.n_nodes = first, first + 1
                continue
            self._look_ahead(c, sentence)
            if not self._make_room(<size_t>(starts[token + 1] - starts[token]) * self.n_items):
                return False
            if automaton is not None or self.n_items > MAX_ITEMS:
                if not self._extend(c, sentence, token, automaton):
                    return False
            elif self.keeps_arcs:
                self._extend_with_arcs(c, sentence, token)
            else:
                self._extend_plainly(c, sentence, token)
            if not self._prune(first):
                return False
        self._look_ahead(c, sentence)
        if not self._finish(c, automaton):
            return False
        node = self.nodes[self.n_nodes - 1].back
        for token in range(sentence.length - 1, -1, -1):
            best[token] = self.nodes[node].candidate
            node = self.nodes[node].back
        return True

    cdef inline bint _make_room(self, size_t steps) noexcept nogil:
        cdef size_t n_arcs = self.n_arcs + steps * self.keeps_arcs
        return (
            self.n_nodes + self.n_arcs + steps <= INT32_MAX // 2
            and reserve(&self.nodes, &self.node_capacity, self.n_nodes + steps, sizeof(Node))
            and reserve(&self.arcs, &self.arc_capacity, n_arcs, sizeof(Arc))
        )

    cdef inline bint _extend(
        self, const Costs* c, const SentenceView* sentence, int32_t token, Automaton automaton
    ) noexcept nogil:
        cdef int32_t low = sentence.token_starts[token], high = sentence.token_starts[token + 1]
        cdef Node* nodes = self.nodes
        cdef const BeamItem* end = self.items + self.n_items
        cdef const BeamItem* item
        cdef const ContextRows* context
        cdef int32_t count = self.n_nodes, candidate, tag, previous, group, node, state = 0
        cdef int64_t own, shared, cost, limit = 2 * NO_BEAM
        cdef int64_t dearest = INT32_MAX
        if self.margin:
            for candidate in range(low, high):
                dearest = min(dearest, sentence.costs[candidate] + self.margin)
        # With candidates i, j, k at the last three tokens:
        #   cost(j, k, state) = the least, over i and the earlier states that lead to it, of
        #       cost(i, j, earlier) + own(k) + tables(i, j, k) + automaton(earlier, k)
        for candidate in range(low, high):
            if sentence.costs[candidate] > dearest:
                continue
            tag = sentence.tags[candidate]
            context = c.contexts + sentence.rows[candidate]
            own = sentence.costs[candidate] + miss_cost(c, context)
            item = self.items
            while item < end:
                # Items come grouped by candidate, and only those of one group can merge.
                previous, group = item.candidate, count
                shared = own + <int64_t>cell_cost(c, context.left, item.tag) * c.left_scale
                shared += pair_cost(c, item, tag)
                while item < end and item.candidate == previous:
                    cost = shared + triple_cost(c, item, tag)
                    # An automaton only adds, so it need not see what the beam will drop.
                    if item.cost + cost > limit:
                        item += 1
                        continue
                    node = group
                    if automaton is not None:
                        state = automaton.step(item.state, candidate, &cost)
                        if state < 0:
                            return False
                        while node < count and nodes[node].state != state:
                            node += 1
                    if node == count:
                        nodes[node] = Node(item.cost + cost, item.node, candidate, state)
                        count += 1
                    elif item.cost + cost < nodes[node].cost:
                        nodes[node].cost = item.cost + cost
                        nodes[node].back = item.node
                    if self.keeps_arcs:
                        self.arcs[self.n_arcs] = Arc(cost, item.node, node)
                        self.n_arcs += 1
                    else:
                        limit = min(limit, item.cost + cost + self.beam)
                    item += 1
        self.n_nodes = count
        return True

    cdef inline void _extend_plainly(
        self, const Costs* c, const SentenceView* sentence, int32_t token
    ) noexcept nogil:
        # `_extend` without an automaton, a margin or arcs, and so with no branch to mispredict.
        cdef int32_t low = sentence.token_starts[token], high = sentence.token_starts[token + 1]
        cdef Costs costs = c[0]  # a copy, which stores to nodes cannot alias
        cdef Node* node = self.nodes + self.n_nodes - 1
        cdef const BeamItem* items = self.items
        cdef const BeamItem* item
        cdef ContextRows context
        cdef int32_t n_items = self.n_items, candidate, tag, i
        cdef int64_t own, cost, least = 0
        for candidate in range(low, high):
            tag, context = sentence.tags[candidate], costs.contexts[sentence.rows[candidate]]
            own = sentence.costs[candidate] + miss_cost(&costs, &context)
            for i in range(n_items):
                item = items + i
                cost = item.cost + own + step_cost(&costs, item, tag)
                cost += <int64_t>cell_cost(&costs, context.left, item.tag) * costs.left_scale
                node += item.starts_group
                # The low bits name the item, so that one minimum finds the cost and the way back.
                cost = cost * MAX_ITEMS + i
                least = min(least + (item.starts_group * (INT64_MAX // 2 - least)), cost)
                item = items + (least & (MAX_ITEMS - 1))
                node[0] = Node(least >> ITEM_BITS, item.node, candidate, 0)
        self.n_nodes = <int32_t>(node + 1 - self.nodes)

    cdef inline void _extend_with_arcs(
        self, const Costs* c, const SentenceView* sentence, int32_t token
    ) noexcept nogil:
        # The same for a wide beam, whose groups are long enough to share their lookups.
        cdef Costs costs = c[0]
        cdef const BeamItem* items = self.items
        cdef Node* nodes = self.nodes
        cdef Arc* arcs = self.arcs
        cdef ContextRows context
        cdef int32_t n_items = self.n_items, n_nodes = self.n_nodes, n_arcs = self.n_arcs
        cdef int32_t candidate, tag, first, back, is_kept, i
        cdef int64_t own, shared, cost, least, beam = self.beam, limit = 2 * NO_BEAM
        for candidate in range(sentence.token_starts[token], sentence.token_starts[token + 1]):
            tag, context = sentence.tags[candidate], costs.contexts[sentence.rows[candidate]]
            own, i = sentence.costs[candidate] + miss_cost(&costs, &context), 0
            while i < n_items:
                shared = own + pair_cost(&costs, items + i, tag)
                shared += <int64_t>cell_cost(&costs, context.left, items[i].tag) * costs.left_scale
                first, least = i, INT64_MAX
                while i == first or (i < n_items and not items[i].starts_group):
                    cost = shared + triple_cost(&costs, items + i, tag)
                    arcs[n_arcs + i - first] = Arc(cost, items[i].node, n_nodes)
                    least = min(least, (items[i].cost + cost) * MAX_ITEMS + i)
                    i += 1
                cost, back = least >> ITEM_BITS, items[least & (MAX_ITEMS - 1)].node
                nodes[n_nodes] = Node(cost, back, candidate, 0)
                # What the beam is sure to drop is overwritten, with its arcs.
                is_kept, limit = cost <= limit, min(limit, cost + beam)
                n_nodes += is_kept
                n_arcs += is_kept * (i - first)
        self.n_nodes, self.n_arcs = n_nodes, n_arcs

    cdef inline bint _prune(self, int32_t first) noexcept nogil:
        # Keeps as the beam's items those nodes from `first` on that are within both limits.
        cdef const Node* nodes = self.nodes
        cdef int32_t count = self.n_nodes - first, ties = INT32_MAX, kept = 0, i
        cdef int64_t limit = nodes[first].cost
        if not reserve(&self.items, &self.item_capacity, count, sizeof(BeamItem)):
            return False
        for i in range(first + 1, self.n_nodes):
            limit = min(limit, nodes[i].cost)
        limit += self.beam
        if count > self.max_states:
            if not reserve(&self.ranks, &self.rank_capacity, count, sizeof(int64_t)):
                return False
            for i in range(first, self.n_nodes):
                self.ranks[kept] = nodes[i].cost
                kept += nodes[i].cost <= limit
            if kept > self.max_states:
                limit = select(self.ranks, kept, self.max_states - 1)
                ties = self.max_states
                for i in range(kept):
                    ties -= self.ranks[i] < limit
        cdef BeamItem* items = self.items
        kept = 0
        for i in range(first, self.n_nodes):
            items[kept].node = i
            ties -= nodes[i].cost == limit
            kept += (nodes[i].cost < limit) | ((nodes[i].cost == limit) & (ties >= 0))
        self.n_items = kept
        return True

    cdef inline void _look_ahead(self, const Costs* c, const SentenceView* sentence) noexcept nogil:
        # Fills in the items, of which only the nodes are set.
        cdef const Node* node
        cdef const ContextRows* context
        cdef BeamItem* item
        cdef int32_t boundary = c.size - 1, previous = -2, i, before, tag
        for i in range(self.n_items):
            item = self.items + i
            node, context, before, tag = self.nodes + item.node, c.contexts, boundary, boundary
            if item.node:
                tag = sentence.tags[node.candidate]
                context += sentence.rows[node.candidate]
                if node.back:
                    before = sentence.tags[self.nodes[node.back].candidate]
            item.cost = node.cost
            item.candidate = node.candidate
            item.starts_group = node.candidate != previous
            previous = node.candidate
            item.state = node.state
            item.tag = tag
            item.trigram = cell_link(c, c.bigram_rows[before], tag)
            item.right = context.right
            item.surround = cell_link(c, context.left, before) if c.surround_scale else 0

    cdef inline bint _finish(self, const Costs* c, Automaton automaton) noexcept nogil:
        if not (
            reserve(&self.nodes, &self.node_capacity, self.n_nodes + 1, sizeof(Node))
            and reserve(&self.arcs, &self.arc_capacity, self.n_arcs + self.n_items, sizeof(Arc))
        ):
            return False
        cdef Node* last = self.nodes + self.n_nodes
        cdef const BeamItem* item
        cdef int64_t cost
        cdef int32_t i
        last[0] = Node(INT64_MAX, 0, -1, 0)
        for i in range(self.n_items):
            item = self.items + i
            cost = step_cost(c, item, c.size - 1)
            if automaton is not None:
                cost += automaton.finish(item.state)
            if item.cost + cost < last.cost:
                last.cost, last.back = item.cost + cost, item.node
            self.arcs[self.n_arcs] = Arc(cost, item.node, self.n_nodes)
            self.n_arcs += 1
        self.n_nodes += 1
        return True
