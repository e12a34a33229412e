"""Searching a whole lattice: best paths, and from the arcs that were kept, marginals and n-best."""

from libc.math cimport exp, log
from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.stdlib cimport free
from libc.string cimport memset

from ..core.memory cimport reserve
from .automaton cimport Automaton
from .tables cimport Tables
from .viterbi cimport Arc, Node, SentenceView, Viterbi

import numpy as np

from ..errors import FstagError
from .costs import HARD, UNIT
from .lattice import MAX_CANDIDATES, MAX_SENTENCE_LENGTH, Paths

MAX_N_BEST = 100

# A sentence whose best path broke a hard rule is searched again this widely.
RESCUE_STATES = 512

cdef double NAT = UNIT
cdef double LEAST_FLOW = 1e-250  # so that rescaling never cuts the best path


cdef struct RankedPath:
    int64_t cost
    int32_t source  # the rank that it extends, in the table of all nodes' ranks


def search(
    Tables tables not None,
    lattice,
    Automaton automaton=None,
    double beam=0,
    int32_t max_states=0,
    double margin=0,
    bint marginals=False,
    int32_t n_best=0,
):
    """Search each sentence. With `beam` and `max_states` at 0 the result is exact."""
    if not 0 <= n_best <= MAX_N_BEST:
        raise FstagError(f"n_best must be between 0 and {MAX_N_BEST}, not {n_best}")
    cdef const int32_t[::1] starts = np.ascontiguousarray(lattice.sentence_starts, np.int32)
    cdef const int32_t[::1] token_starts = np.ascontiguousarray(lattice.token_starts, np.int32)
    cdef const int32_t[::1] tags = np.ascontiguousarray(lattice.tags, np.int32)
    cdef const int32_t[::1] costs = np.ascontiguousarray(lattice.costs, np.int32)
    cdef const int32_t[::1] rows = np.ascontiguousarray(lattice.rows, np.int32)
    check_lattice(tables, starts, token_starts, tags, costs, rows)

    cdef bint keeps_arcs = marginals or n_best
    cdef Viterbi usual = Viterbi(beam, max_states, keeps_arcs)
    usual.margin = <int64_t>(min(max(margin, 0), 1e9) * UNIT)
    cdef Viterbi wide = Viterbi(0, max(max_states, RESCUE_STATES), keeps_arcs)
    cdef bint rescues = automaton is not None and max(beam, max_states, margin) > 0
    cdef bint rescued, fine = True
    cdef int64_t broken = HARD // 2
    cdef ArcPasses passes = ArcPasses()
    best_array = np.zeros(len(token_starts) - 1, np.int32)
    total_array = np.zeros(len(starts) - 1, np.int64)
    share_array = np.zeros(len(tags) if keeps_arcs else 0)
    cdef int32_t[::1] best = best_array
    cdef int64_t[::1] totals = total_array
    cdef double[::1] shares = share_array
    ranked = [] if n_best else None
    cdef SentenceView sentence = SentenceView(0, 0, NULL, &tags[0], &costs[0], &rows[0])
    cdef int32_t i
    with nogil:
        for i in range(starts.shape[0] - 1):
            sentence.index = i
            sentence.length = starts[i + 1] - starts[i]
            sentence.token_starts = &token_starts[starts[i]]
            fine = usual.run(&tables.c, &sentence, automaton, &best[starts[i]])
            rescued = fine and rescues and usual.nodes[usual.n_nodes - 1].cost > broken
            if rescued:
                fine = wide.run(&tables.c, &sentence, automaton, &best[starts[i]])
            if not fine:
                break
            if rescued:
                totals[i] = wide.nodes[wide.n_nodes - 1].cost
                fine = not keeps_arcs or passes.forward_backward(wide, &shares[0])
            else:
                totals[i] = usual.nodes[usual.n_nodes - 1].cost
                fine = not keeps_arcs or passes.forward_backward(usual, &shares[0])
            if not fine:
                break
            if n_best:
                with gil:
                    ranked.append(passes.rank(wide if rescued else usual, sentence.length, n_best))
    if automaton is not None:
        automaton.report()
    if not fine:
        raise MemoryError("the search ran out of memory; set a beam or lower max_states")
    return Paths(best_array, total_array, share_array if marginals else None, ranked)


cdef check_lattice(
    Tables tables,
    const int32_t[::1] starts,
    const int32_t[::1] token_starts,
    const int32_t[::1] tags,
    const int32_t[::1] costs,
    const int32_t[::1] rows,
):
    cdef Py_ssize_t count = tags.shape[0], i
    cdef bint sound = (
        cuts(starts, token_starts.shape[0] - 1, 0, MAX_SENTENCE_LENGTH)
        and cuts(token_starts, count, 1, MAX_CANDIDATES)
        and costs.shape[0] == count == rows.shape[0]
    )
    if sound:
        for i in range(count):
            sound &= (0 <= tags[i] < tables.c.size - 1) & (0 <= rows[i] < tables.n_contexts)
    if not sound:
        raise FstagError(
            f"the lattice is malformed: a sentence has at most {MAX_SENTENCE_LENGTH} tokens, "
            f"and a token 1 to {MAX_CANDIDATES} candidates with the model's tags"
        )


cdef bint cuts(const int32_t[::1] starts, Py_ssize_t total, int64_t least, int64_t most):
    cdef Py_ssize_t i
    for i in range(starts.shape[0] - 1):
        if not least <= <int64_t>starts[i + 1] - starts[i] <= most:
            return False
    return starts.shape[0] and starts[0] == 0 and starts[starts.shape[0] - 1] == total


cdef enum:
    STEP_BITS = 10
    N_STEPS = 2048  # of costs that carry any weight

cdef double STEP_WEIGHTS[N_STEPS + 1]
STEP_WEIGHTS = [*np.exp(-(np.arange(N_STEPS) << STEP_BITS) / UNIT), 0]


cdef inline double weight_of(int64_t cost) noexcept nogil:
    # exp(-cost), from a table and the first terms of its series.
    cdef double rest = (cost & (1 << STEP_BITS) - 1) * (1 / NAT)
    cdef double series = 1 - rest * (1 - rest * (0.5 - rest * (1 / 6.0 - rest * (1 / 24.0))))
    return STEP_WEIGHTS[min(cost >> STEP_BITS, <int64_t>N_STEPS)] * series


cdef class ArcPasses:
    """Scratch memory for passes over the arcs of a finished search, which are in path order."""

    cdef double* sums
    cdef double* flows
    cdef RankedPath* ranks
    cdef size_t sum_capacity, flow_capacity, rank_capacity
    cdef double log_total  # of the weights of all paths, as multiples of the best one's

    def __dealloc__(self):
        free(self.sums)
        free(self.flows)
        free(self.ranks)

    cdef bint forward_backward(self, Viterbi found, double* shares) noexcept nogil:
        # Forward-backward: adds to each candidate the share of the paths through it.
        # The caller ensures that the search kept its arcs.
        cdef int32_t count = found.n_nodes, i
        if not (
            reserve(&self.sums, &self.sum_capacity, 2 * <size_t>count, sizeof(double))
            and reserve(&self.flows, &self.flow_capacity, found.n_arcs, sizeof(double))
        ):
            return False
        memset(self.sums, 0, 2 * count * sizeof(double))
        cdef double* forward = self.sums
        cdef double* through = self.sums + count
        cdef double* flows = self.flows
        cdef const Node* nodes = found.nodes
        cdef const Arc* arc
        cdef int32_t first = 0, last = 0  # the nodes of the token that arcs lead to
        cdef int64_t excess
        cdef double scale = 1
        forward[0] = through[count - 1] = 1
        self.log_total = 0
        # forward[node] = the sum, over the arcs into it, of forward[source] * exp(-excess), where
        # the excess is what the arc costs beyond the best way there.
        for i in range(found.n_arcs):
            arc = found.arcs + i
            if arc.source >= first:
                scale = self.rescaling(forward, first, last)
                first = last + 1
            last = max(last, arc.target)
            excess = nodes[arc.source].cost + arc.cost - nodes[arc.target].cost
            flows[i] = max(forward[arc.source] * scale, LEAST_FLOW) * weight_of(excess)
            forward[arc.target] += flows[i]
        self.log_total += log(forward[count - 1])
        # The share of the paths through a node goes back along its arcs, as their flows came.
        for i in range(found.n_arcs - 1, -1, -1):
            arc = found.arcs + i
            through[arc.source] += through[arc.target] * (flows[i] / forward[arc.target])
        for i in range(1, count - 1):
            shares[nodes[i].candidate] += through[i]
        return True

    cdef inline double rescaling(self, double* sums, int32_t first, int32_t last) noexcept nogil:
        # Sums grow with the number of good paths, which a long sentence takes past any float.
        cdef double top = 0
        cdef int32_t node
        for node in range(first, last + 1):
            top = max(top, sums[node])
        if top < 1e100:
            return 1
        self.log_total += log(top)
        return 1 / top

    cdef list rank(self, Viterbi found, int32_t length, int32_t n):
        # Each node keeps its n cheapest paths. `forward_backward` must have run.
        cdef size_t size = <size_t>found.n_nodes * n, i
        cdef bint fits = size < 1U << 31
        if not (fits and reserve(&self.ranks, &self.rank_capacity, size, sizeof(RankedPath))):
            raise MemoryError("the n-best search ran out of memory; set a beam or lower n_best")
        cdef RankedPath* target
        cdef const Arc* arc
        cdef int32_t source, place, token
        cdef int64_t cost
        for i in range(size):
            self.ranks[i].cost = INT64_MAX
        self.ranks[0].cost = 0
        # ranks[node] = the n least of ranks[source] + cost, over the arcs into it, kept in order.
        for i in range(<size_t>found.n_arcs):
            arc = found.arcs + i
            target = self.ranks + arc.target * n
            for source in range(arc.source * n, arc.source * n + n):
                if self.ranks[source].cost == INT64_MAX:
                    break
                cost = self.ranks[source].cost + arc.cost
                if cost >= target[n - 1].cost:
                    break
                place = n - 1
                while place and target[place - 1].cost > cost:
                    target[place] = target[place - 1]
                    place -= 1
                target[place] = RankedPath(cost, source)
        paths = []
        cdef int32_t[::1] path
        for i in range(size - n, size):
            if self.ranks[i].cost == INT64_MAX:
                break
            path = candidates = np.zeros(length, np.int32)
            source = self.ranks[i].source
            for token in range(length - 1, -1, -1):
                path[token] = found.nodes[source // n].candidate
                source = self.ranks[source].source
            cost = self.ranks[i].cost - found.nodes[found.n_nodes - 1].cost
            paths.append((exp(-cost / NAT - self.log_total), candidates))
        return paths
