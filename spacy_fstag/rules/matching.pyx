"""Compiled rules as a weighted automaton for the search.

The patterns form a nondeterministic automaton. It is made deterministic on demand: a state of
the search is a set of threads, each a place in a pattern and the token that the pattern is about.
A pass backwards over the sentence first finds the places from which its candidates can still
complete a pattern. Other threads are never started, so paths merge nearly as they do without rules.
"""

cimport cython
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from ..search.automaton cimport Automaton
from ..search.memory cimport reserve
from .cohorts cimport Cohorts, has_bit

import numpy as np

cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    static int fstag_lowest_bit(uint64_t x) { unsigned long i; _BitScanForward64(&i, x); return i; }
    #else
    #define fstag_lowest_bit __builtin_ctzll
    #endif
    """
    int lowest_bit "fstag_lowest_bit" (uint64_t word) nogil

cdef enum:  # the rows of Machine.masks
    LOOPS, FINAL, TARGET, STARTS, OPENS, CLOSES

cdef enum:
    # A thread is its state, above the target's place in the window (from 1; 0 before the target).
    PLACE_BITS = 10
    PLACE_MASK = 1023
    NO_THREADS = 0

cdef struct Gate:
    uint64_t condition, has, word, mask

cdef struct Step:
    int32_t source, reached
    int64_t cost


@cython.final
cdef class Matcher(Automaton):
    """`rows` is `Machine.rows` for the cohorts' classes; `costs` has one for each rule.

    Rules of cost 0 are left out. Row 2c + 1 serves class c at the end of a window.
    """

    cdef Cohorts cohorts
    cdef const uint64_t[:, ::1] rows, masks, gates
    cdef const int32_t[::1] rules, sentence_starts
    cdef const int64_t[::1] costs
    cdef uint64_t[::1] active, offered, waiting
    cdef int32_t[::1] places, ends, entry_words, entered
    cdef Py_ssize_t width
    # For each token of the sentence, the states that can read it on the way to a breach.
    cdef uint64_t* viable
    # Sets of threads, each as a hash, a count and the threads in order. A state is an offset here.
    cdef int32_t* pool
    cdef int32_t* fired
    cdef size_t viable_room, pool_room, fired_room
    cdef int32_t pool_end, candidate_start, n_threads, n_fired, n_entry_words, n_entered
    cdef int32_t first, token, candidate
    cdef const uint64_t* row
    cdef const uint64_t* token_viable
    cdef const uint64_t* entries
    cdef Step from_nothing, latest

    def __init__(self, machine, rows, Cohorts cohorts, sentence_starts, costs):
        self.cohorts, self.rows, self.costs = cohorts, rows, costs
        self.masks, self.gates, self.rules = machine.masks, machine.gates, machine.rules
        self.sentence_starts = sentence_starts
        self.width = self.masks.shape[1]
        if len(rows) < cohorts.members.shape[0] or np.max(sentence_starts) != cohorts.tokens:
            raise ValueError("the rows or the sentences are not those of the cohorts")
        flags = np.asarray(costs)[machine.rules] != 0
        self.active = np.packbits(flags, bitorder="little").view("<u8").astype(np.uint64)
        self.offered, self.waiting = np.zeros((2, self.rows.shape[1] + 1), np.uint64)
        self.entry_words = np.zeros(self.width, np.int32)
        self.entered = np.zeros(64 * self.width, np.int32)
        self.places, self.ends = np.zeros((2, cohorts.tokens), np.int32)
        cdef int32_t window, token
        for window in range(cohorts.window_count):
            for token in range(cohorts.windows[window], cohorts.windows[window + 1]):
                self.places[token] = token - cohorts.windows[window] + 1
            self.ends[cohorts.windows[window + 1] - 1] = True

    def __dealloc__(self):
        free(self.viable)
        free(self.pool)
        free(self.fired)

    def breaches(self, const int32_t[::1] path):
        """Rows of (token, rule): where a path, given as a candidate for each token, breaks one."""
        starts, chosen = np.asarray(self.cohorts.token_starts), np.asarray(path)
        if not np.array_equal(np.searchsorted(starts, chosen, "right"), np.arange(1, len(starts))):
            raise ValueError("the path is not one of this lattice")
        cdef list found = []
        cdef int32_t sentence, token, state, index
        for sentence in range(self.sentence_starts.shape[0] - 1):
            state = self.start(sentence)
            for token in range(self.sentence_starts[sentence], self.sentence_starts[sentence + 1]):
                if state >= 0:
                    self.meet(path[token])
                    state = self.follow(state).reached
                if state < 0:
                    raise MemoryError
                for index in range(self.n_fired):
                    found.append(token - self.places[token] + (self.fired[index] & PLACE_MASK))
                    found.append(self.fired[index] >> PLACE_BITS)
        return np.array(found, np.int32).reshape(len(found) // 2, 2)

    cdef int32_t start(self, int32_t sentence) noexcept nogil:
        if sentence + 1 >= self.sentence_starts.shape[0]:
            return -1
        self.first = self.sentence_starts[sentence]
        cdef int32_t token, end = self.sentence_starts[sentence + 1]
        cdef size_t size = (end - self.first) * self.width
        if not (
            reserve(&self.viable, &self.viable_room, size, sizeof(uint64_t))
            and reserve(&self.pool, &self.pool_room, 2, sizeof(int32_t))
        ):
            return -1
        for token in range(end - 1, self.first - 1, -1):
            self.look_back(token)
        self.pool[0], self.pool[1], self.pool_end = 0, 0, 2
        self.token, self.candidate = self.first - 1, -1
        return NO_THREADS

    cdef void look_back(self, int32_t token) noexcept nogil:
        # `waiting` has the states in which a thread may stand after this token; then, before it.
        cdef Py_ssize_t width = self.width, whole = self.rows.shape[1], word, index
        cdef uint64_t* offered = &self.offered[0]
        cdef uint64_t* waiting = &self.waiting[0]
        cdef uint64_t* viable = self.viable + (token - self.first) * width
        cdef const uint64_t* loops = &self.masks[LOOPS, 0]
        cdef const uint64_t* final = &self.masks[FINAL, 0]
        cdef const uint64_t* active = &self.active[0]
        cdef const uint64_t* row
        cdef const Gate* gate
        cdef int32_t candidate, low = self.cohorts.token_starts[token]
        if self.ends[token]:
            memcpy(waiting, &self.masks[CLOSES, 0], width * sizeof(uint64_t))
        memcpy(offered, self.row_of(low, token), whole * sizeof(uint64_t))
        for candidate in range(low + 1, self.cohorts.token_starts[token + 1]):
            row = self.row_of(candidate, token)
            for word in range(whole):
                offered[word] |= row[word]
        for index in range(self.gates.shape[0]):
            gate = <const Gate*>&self.gates[index, 0]
            offered[gate.word] &= ~(
                gate.mask * (has_bit(offered + width, <int32_t>gate.condition) ^ gate.has)
            )
        for word in range(width):
            viable[word] = offered[word] & active[word] & (
                final[word]
                | waiting[word] & loops[word]
                | (waiting[word] >> 1 | waiting[word + 1] << 63) & ~loops[word]
            )
        for word in range(width - 1):
            waiting[word] = viable[word] | (viable[word] >> 1 | viable[word + 1] << 63) & loops[word]
        word = width - 1
        waiting[word] = viable[word] | viable[word] >> 1 & loops[word]

    cdef inline const uint64_t* row_of(self, int32_t candidate, int32_t token) noexcept nogil:
        return &self.rows[2 * self.cohorts.classes[candidate] + self.ends[token], 0]

    cdef int32_t step(self, int32_t state, int32_t candidate, int64_t* cost) noexcept nogil:
        if candidate != self.candidate:
            if candidate >= self.cohorts.classes.shape[0]:
                return -1
            self.meet(candidate)
        cdef Step* known = &self.from_nothing if state == NO_THREADS else &self.latest
        if known.source != state:
            known[0] = self.follow(state)
        cost[0] += known.cost
        return known.reached

    cdef inline void meet(self, int32_t candidate) noexcept nogil:
        # The search takes tokens in order, and one candidate at a time.
        cdef int32_t index, word
        cdef uint64_t bits
        while candidate >= self.cohorts.token_starts[self.token + 1]:
            self.token += 1
            self.token_viable = self.viable + (self.token - self.first) * self.width
            self.entries = &self.masks[<int>OPENS if self.places[self.token] == 1 else <int>STARTS, 0]
            self.n_entry_words = 0
            for word in range(self.width):
                self.entry_words[self.n_entry_words] = word
                self.n_entry_words += (self.token_viable[word] & self.entries[word]) != 0
        self.candidate, self.candidate_start = candidate, self.pool_end
        self.row = self.row_of(candidate, self.token)
        self.latest.source = self.from_nothing.source = -1
        self.n_entered = 0
        for index in range(self.n_entry_words):
            word = self.entry_words[index]
            bits = self.token_viable[word] & self.entries[word] & self.row[word]
            while bits:
                self.entered[self.n_entered] = 64 * word + lowest_bit(bits)
                self.n_entered += 1
                bits &= bits - 1
        if not self.n_entered:
            self.from_nothing = Step(NO_THREADS, NO_THREADS, 0)

    cdef Step follow(self, int32_t state) noexcept nogil:
        cdef int32_t count = self.pool[state + 1], index, thread, cell
        cdef size_t most = 2 * <size_t>count + self.n_entered
        cdef Step step = Step(state, -1, 0)
        if not (
            self.pool_end + most < INT32_MAX // 2
            and reserve(&self.pool, &self.pool_room, self.pool_end + 2 + most, sizeof(int32_t))
            and reserve(&self.fired, &self.fired_room, most, sizeof(int32_t))
        ):
            return step
        self.n_threads = self.n_fired = 0
        for index in range(count):
            thread = self.pool[state + 2 + index]
            cell = thread >> PLACE_BITS
            if has_bit(&self.masks[LOOPS, 0], cell):
                if self.accepts(cell):
                    self.advance(cell, thread & PLACE_MASK)
                cell += 1
            if self.accepts(cell):
                self.advance(cell, thread & PLACE_MASK)
        for index in range(self.n_entered):
            self.advance(self.entered[index], 0)
        for index in range(self.n_fired):
            step.cost += self.costs[self.fired[index] >> PLACE_BITS]
        step.reached = self.settle() if self.n_threads else NO_THREADS
        return step

    cdef inline bint accepts(self, int32_t cell) noexcept nogil:
        return (self.row[cell >> 6] & self.token_viable[cell >> 6]) >> (cell & 63) & 1

    cdef inline void advance(self, int32_t cell, int32_t target) noexcept nogil:
        if has_bit(&self.masks[TARGET, 0], cell):
            target = self.places[self.token]
        if self.ends[self.token] or has_bit(&self.masks[FINAL, 0], cell):
            insert(self.fired, &self.n_fired, self.rules[cell] << PLACE_BITS | target)
        else:
            cell += not has_bit(&self.masks[LOOPS, 0], cell)
            insert(self.pool + self.pool_end + 2, &self.n_threads, cell << PLACE_BITS | target)

    cdef inline int32_t settle(self) noexcept nogil:
        # A rule is broken once at a token, so its other threads there end. Returns the state.
        cdef int32_t* threads = self.pool + self.pool_end + 2
        cdef int32_t count = 0, index, thread, other, state = self.candidate_start
        cdef uint32_t code = 0
        for index in range(self.n_threads):
            thread = threads[index]
            if self.n_fired and contains(
                self.fired,
                self.n_fired,
                self.rules[thread >> PLACE_BITS] << PLACE_BITS | thread & PLACE_MASK,
            ):
                continue
            threads[count] = thread
            count += 1
            code = (code + <uint32_t>thread) * 0x9E3779B1U
        if not count:
            return NO_THREADS
        while state < self.pool_end:
            if self.pool[state] == <int32_t>code and self.pool[state + 1] == count:
                other = 0
                while other < count and self.pool[state + 2 + other] == threads[other]:
                    other += 1
                if other == count:
                    return state
            state += 2 + self.pool[state + 1]
        self.pool[state], self.pool[state + 1] = <int32_t>code, count
        self.pool_end += 2 + count
        return state


cdef inline void insert(int32_t* values, int32_t* count, int32_t value) noexcept nogil:
    # Into an ordered set.
    cdef int32_t place = count[0], index
    while place and values[place - 1] > value:
        place -= 1
    if place and values[place - 1] == value:
        return
    for index in range(count[0], place, -1):
        values[index] = values[index - 1]
    values[place] = value
    count[0] += 1


cdef inline bint contains(const int32_t* values, int32_t count, int32_t value) noexcept nogil:
    cdef int32_t low = 0, high = count, middle
    while low < high:
        middle = (low + high) // 2
        if values[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low < count and values[low] == value
