"""Making acceptors deterministic, and building minimal ones."""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcmp, memcpy

from ..core.maps cimport HashTable, extend_hash, get
from ..core.memory cimport compare_int32
from .arcs cimport Graph
from .lookup cimport Arcs

from array import array

import numpy as np

from .transducer import Transducer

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
    cdef list subsets = [epsilon_closure(graph, &members[0], 1, &stamps[0], stamp, &work)]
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
            key = epsilon_closure(graph, &members[0], size, &stamps[0], stamp, &work)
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
    labels, weights = np.array(inputs, np.int32), np.zeros(len(inputs), np.float32)
    table = np.array(starts, np.int32), labels, labels, np.array(targets, np.int32), weights
    finals = np.array(accepting, np.uint8), np.zeros(len(accepting), np.float32)
    return Transducer(acceptor.symbols, *table, *finals)


cdef bytes epsilon_closure(
    const Graph* graph, int32_t* members, Py_ssize_t size, int64_t* stamps, int64_t stamp,
    int64_t* work,
):
    """Follow epsilons from `members`; name the subset by the states that read or accept.

    `members` has a place for every state, and `stamps` holds `stamp` for just those in it.
    """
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
    qsort(members, kept, sizeof(int32_t), compare_int32)
    return PyBytes_FromStringAndSize(<const char*>members, kept * sizeof(int32_t))


cdef int compare_moves(const void* left, const void* right) noexcept nogil:
    cdef int64_t a = (<const int64_t*>left)[0], b = (<const int64_t*>right)[0]
    return (a > b) - (a < b)


cdef class _Register:
    """The finished states, each kept once. An arc is a label and a target."""

    cdef int32_t[::1] starts
    cdef HashTable numbers  # by the hash of a state: 1 + its number
    cdef int32_t[:, ::1] arcs
    cdef uint8_t[::1] accepting
    cdef int32_t count

    def __cinit__(self, Py_ssize_t max_arcs):
        # Pages that are never written cost no memory.
        self.starts = np.zeros(max_arcs + 3, np.int32)
        self.accepting = np.zeros(max_arcs + 2, np.uint8)
        self.arcs = np.empty((max_arcs + 1, 2), np.int32)
        self.numbers = HashTable()

    cdef int32_t add(self, const int32_t* arcs, int32_t size, uint8_t accepting) except -1:
        # The number of the state with these arcs, which is new if no equal one has been added.
        cdef uint64_t key = accepting
        cdef int32_t state, i
        for i in range(2 * size):
            key = extend_hash(key, arcs[i])
        while (state := <int32_t>get(self.numbers, key) - 1) >= 0:
            if (
                self.accepting[state] == accepting
                and self.starts[state + 1] - self.starts[state] == size
                and memcmp(&self.arcs[self.starts[state], 0], arcs, 8 * <size_t>size) == 0
            ):
                return state
            key += 1  # two states have one hash
        state = self.count
        memcpy(&self.arcs[self.starts[state], 0], arcs, 8 * <size_t>size)
        self.starts[state + 1] = self.starts[state] + size
        self.accepting[state] = accepting
        self.count += 1
        if not self.numbers.put(key, self.count):
            raise MemoryError
        return state


def minimize(const int32_t[::1] labels, const int64_t[::1] starts):
    """Return the arcs (sources, targets, labels) and the accepting states; 0 is the start.

    `starts` cuts `labels`, fewer than 2^30, into sequences in lexicographic order. The automaton
    is built in one pass (Daciuk et al. 2000).
    """
    cdef Py_ssize_t total = labels.shape[0], longest = np.diff(starts).max(initial=0)
    cdef _Register register = _Register(total)
    # The states on the path of the last sequence are open: their arcs lie on a stack.
    cdef int32_t[:, ::1] stack = np.empty((total + 1, 2), np.int32)
    cdef int32_t[::1] bases = np.zeros(longest + 1, np.int32)
    cdef uint8_t[::1] accepts = np.zeros(longest + 1, np.uint8)
    cdef Py_ssize_t index, shared, length, depth = 0, count = starts.shape[0] - 1
    cdef int32_t top = 0, state
    for index in range(count + 1):
        length = starts[index + 1] - starts[index] if index < count else 0
        shared = 0
        while shared < min(depth, length):
            if labels[starts[index] + shared] != stack[bases[shared + 1] - 1, 0]:
                break
            shared += 1
        while depth > shared:
            state = register.add(&stack[bases[depth], 0], top - bases[depth], accepts[depth])
            top = bases[depth]
            stack[top - 1, 1] = state
            depth -= 1
        while depth < length:
            stack[top, 0] = labels[starts[index] + depth]
            top += 1
            depth += 1
            bases[depth] = top
            accepts[depth] = False
        if index < count:
            accepts[depth] = True
    # No other state of a finite language equals the start, so it is registered last.
    cdef int32_t last = register.add(&stack[0, 0], top, accepts[0])
    sizes = np.diff(register.starts[: last + 2])
    arcs = np.asarray(register.arcs)[: register.starts[last + 1]]
    sources = np.repeat(np.arange(last, -1, -1, dtype=np.int32), sizes)
    return sources, last - arcs[:, 1], arcs[:, 0], np.asarray(register.accepting)[last::-1] > 0
