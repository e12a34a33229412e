"""Searching a whole lattice: best paths, and from the arcs that were kept, marginals and n-best."""

from libc.math cimport INFINITY, exp, log1p
from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.stdlib cimport free

from ..core.memory cimport reserve
from .automaton cimport Automaton
from .tables cimport Tables
from .viterbi cimport Arc, SentenceView, Viterbi

import numpy as np

from ..errors import FstagError
from .costs import HARD, UNIT
from .lattice import MAX_CANDIDATES, MAX_SENTENCE_LENGTH, Paths

MAX_N_BEST = 100

# A sentence whose best path broke a hard rule is searched again this widely.
RESCUE_STATES = 512

cdef double NAT = UNIT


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


cdef inline double log_add(double a, double b) noexcept nogil:
    if a < b:
        a, b = b, a
    return a if b == -INFINITY or b < a - 30 else a + log1p(exp(b - a))


cdef class ArcPasses:
    """Scratch memory for passes over the arcs of a finished search, which are in path order."""

    cdef double* sums
    cdef RankedPath* ranks
    cdef size_t sum_capacity, rank_capacity
    cdef double log_total

    def __dealloc__(self):
        free(self.sums)
        free(self.ranks)

    cdef bint forward_backward(self, Viterbi found, double* shares) noexcept nogil:
        # Forward-backward: adds to each candidate the share of the paths through it.
        # The caller ensures that the search kept its arcs.
        cdef int32_t count = found.n_nodes, i
        if not reserve(&self.sums, &self.sum_capacity, 2 * <size_t>count, sizeof(double)):
            return False
        cdef double* forward = self.sums
        cdef double* backward = self.sums + count
        cdef const Arc* arc
        for i in range(count):
            forward[i] = backward[i] = -INFINITY
        forward[0] = backward[count - 1] = 0
        # forward[node] = log of the sum, over the arcs into it, of exp(forward[source] - cost),
        # and `backward` likewise over the arcs out of it.
        for i in range(found.n_arcs):
            arc = found.arcs + i
            forward[arc.target] = log_add(forward[arc.target], forward[arc.source] - arc.cost / NAT)
        for i in range(found.n_arcs - 1, -1, -1):
            arc = found.arcs + i
            backward[arc.source] = log_add(
                backward[arc.source], backward[arc.target] - arc.cost / NAT
            )
        self.log_total = forward[count - 1]
        for i in range(1, count - 1):
            if backward[i] != -INFINITY:
                shares[found.nodes[i].candidate] += exp(forward[i] + backward[i] - self.log_total)
        return True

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
            paths.append((exp(-self.ranks[i].cost / NAT - self.log_total), candidates))
        return paths
