"""The subset construction, which makes an acceptor deterministic and free of epsilons."""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport qsort

from ..fst.arcs cimport Arcs, Graph

from array import array

import numpy as np

from ..fst.transducer import Transducer

# The most work for each arc of the source; real analysers need a small part of it.
cdef int64_t WORK_PER_ARC = 60


def determinize(acceptor):
    """An unweighted acceptor of the same strings, or None if it would grow out of bounds.

    Flag diacritics count as ordinary symbols, and outputs are ignored.
    """
    cdef Arcs arcs = Arcs(acceptor)
    cdef const Graph* graph = &arcs.graph
    cdef int64_t[::1] moves = np.empty(len(acceptor.inputs) + 1, np.int64)
    cdef int32_t[::1] members = np.empty(graph.state_count, np.int32)
    cdef int64_t[::1] stamps = np.zeros(graph.state_count, np.int64)
    cdef int64_t stamp = 1, work = 0, budget = WORK_PER_ARC * (moves.shape[0] + 1000)
    cdef Py_ssize_t i, size, count, state = 0, max_arcs = 4 * (moves.shape[0] + 1000)
    cdef int32_t arc, member, symbol
    cdef const int32_t* subset
    cdef bint accepts
    cdef bytes key
    members[0], stamps[0] = 0, stamp
    cdef list subsets = [close(graph, &members[0], 1, &stamps[0], stamp, &work)]
    cdef dict numbers = {subsets[0]: 0}
    starts, inputs, targets, accepting = array("i", [0]), array("i"), array("i"), array("B")
    while state < len(subsets):
        key = subsets[state]
        subset = <const int32_t*>PyBytes_AS_STRING(key)
        count, accepts = 0, False
        for i in range(len(key) // <Py_ssize_t>sizeof(int32_t)):
            member = subset[i]
            accepts |= graph.accepting[member] != 0
            for arc in range(graph.starts[member], graph.starts[member + 1]):
                if graph.inputs[arc]:
                    moves[count] = <int64_t>graph.inputs[arc] << 32 | graph.targets[arc]
                    count += 1
        qsort(&moves[0], count, sizeof(int64_t), compare_moves)
        work += count
        i = 0
        while i < count:
            symbol, size = <int32_t>(moves[i] >> 32), 0
            stamp += 1
            while i < count and moves[i] >> 32 == symbol:
                member = <int32_t>(moves[i] & 0x7FFFFFFF)
                if stamps[member] != stamp:
                    stamps[member], members[size] = stamp, member
                    size += 1
                i += 1
            key = close(graph, &members[0], size, &stamps[0], stamp, &work)
            if work > budget or len(inputs) > max_arcs:
                return None
            if key:
                target = numbers.setdefault(key, len(subsets))
                if target == len(subsets):
                    subsets.append(key)
                inputs.append(symbol)
                targets.append(target)
        starts.append(len(inputs))
        accepting.append(accepts)
        state += 1
    labels = np.array(inputs, np.int32)
    return Transducer(
        acceptor.symbols,
        np.array(starts, np.int32),
        labels,
        labels,
        np.array(targets, np.int32),
        np.zeros(len(labels), np.float32),
        np.array(accepting, np.uint8),
        np.zeros(len(accepting), np.float32),
    )


cdef bytes close(
    const Graph* graph, int32_t* members, Py_ssize_t size, int64_t* stamps, int64_t stamp,
    int64_t* work,
):
    """Follow epsilons from `members`; name the subset by the states that read or accept."""
    cdef Py_ssize_t i = 0, kept = 0
    cdef int32_t member, arc, end
    while i < size:
        member = members[i]
        arc, end = graph.starts[member], graph.starts[member + 1]
        while arc < end and not graph.inputs[arc]:
            if stamps[graph.targets[arc]] != stamp:
                stamps[graph.targets[arc]], members[size] = stamp, graph.targets[arc]
                size += 1
            arc += 1
        work[0] += 1 + arc - graph.starts[member]
        if arc < end or graph.accepting[member]:
            members[kept] = member
            kept += 1
        i += 1
    qsort(members, kept, sizeof(int32_t), compare_states)
    return PyBytes_FromStringAndSize(<const char*>members, kept * sizeof(int32_t))


cdef int compare_moves(const void* left, const void* right) noexcept nogil:
    cdef int64_t a = (<const int64_t*>left)[0], b = (<const int64_t*>right)[0]
    return (a > b) - (a < b)


cdef int compare_states(const void* left, const void* right) noexcept nogil:
    return (<const int32_t*>left)[0] - (<const int32_t*>right)[0]
