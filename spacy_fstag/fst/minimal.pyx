"""The minimal automaton of sorted sequences, built in one pass (Daciuk et al. 2000)."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcmp, memcpy


cdef class _Register:
    """The finished states, each kept once. An arc is a label and a target."""

    cdef int32_t[::1] starts, slots
    cdef int32_t[:, ::1] arcs
    cdef uint8_t[::1] accepting
    cdef int32_t count

    def __cinit__(self, Py_ssize_t most_arcs):
        # Pages that are never written cost no memory.
        self.starts = np.zeros(most_arcs + 3, np.int32)
        self.accepting = np.zeros(most_arcs + 2, np.uint8)
        self.arcs = np.empty((most_arcs + 1, 2), np.int32)
        self.slots = np.full(1024, -1, np.int32)

    cdef Py_ssize_t find(self, const int32_t* arcs, int32_t size, uint8_t accepting) noexcept:
        cdef uint64_t code = accepting
        cdef Py_ssize_t index, mask = self.slots.shape[0] - 1
        cdef int32_t state
        for index in range(2 * size):
            code = (code + <uint64_t>arcs[index] + 1) * 0x9E3779B97F4A7C15ULL
            code ^= code >> 29
        index = <Py_ssize_t>(code & <uint64_t>mask)
        while self.slots[index] >= 0:
            state = self.slots[index]
            if (
                self.accepting[state] == accepting
                and self.starts[state + 1] - self.starts[state] == size
                and memcmp(&self.arcs[self.starts[state], 0], arcs, 8 * <size_t>size) == 0
            ):
                break
            index = (index + 1) & mask
        return index

    cdef int32_t add(self, const int32_t* arcs, int32_t size, uint8_t accepting) except -1:
        cdef Py_ssize_t slot = self.find(arcs, size, accepting)
        cdef int32_t state = self.count
        if self.slots[slot] >= 0:
            return self.slots[slot]
        memcpy(&self.arcs[self.starts[state], 0], arcs, 8 * <size_t>size)
        self.starts[state + 1] = self.starts[state] + size
        self.accepting[state] = accepting
        self.slots[slot] = state
        self.count += 1
        if self.count > self.slots.shape[0] // 2:
            self.grow()
        return state

    cdef int grow(self) except -1:
        cdef int32_t state, first, size
        self.slots = np.full(4 * self.slots.shape[0], -1, np.int32)
        for state in range(self.count):
            first = self.starts[state]
            size = self.starts[state + 1] - first
            self.slots[self.find(&self.arcs[first, 0], size, self.accepting[state])] = state
        return 0


def minimize(const int32_t[::1] labels, const int64_t[::1] starts):
    """Return the arcs (sources, targets, labels) and the accepting states; 0 is the start.

    `starts` cuts `labels`, fewer than 2^30, into sequences in lexicographic order.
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
