"""Compiled rules as a weighted automaton for the search.

The patterns form a nondeterministic automaton. It is made deterministic on demand: a state of
the search is a set of threads, each a place in a pattern and the token that the pattern is about.
A pass backwards over the sentence first finds the places from which its candidates can still
complete a pattern, and those from which they must. Threads start only in the first, and are
charged at once in the second. So few stay open, and the beam sees a breach as early as it can.
"""

cimport cython
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport free, qsort
from libc.string cimport memcpy

from ...core.memory cimport compare_int32, lower_bound, lowest_bit, reserve
from ...search.automaton cimport Automaton
from ..cohorts cimport Cohorts, has_bit

import numpy as np

cdef enum:  # the rows of RuleNfa.masks
    LOOPS, FINAL, AIMED, STARTS, OPENS, CLOSES

cdef enum:
    # A thread is its state, above the target's place in the window (from 1; 0 before the target).
    PLACE_BITS = 10
    PLACE_MASK = 1023
    NO_THREADS = 0

cdef struct GateMask:
    uint64_t condition, has, word, mask

cdef struct NfaState:  # compiler.NFA_STATE
    int32_t rule
    uint8_t loops, is_target, overlaps, padding

cdef struct KnownState:
    uint64_t code
    int32_t state

cdef struct Transition:
    int32_t source, reached
    int64_t cost


@cython.final
cdef class Matcher(Automaton):
    """`rows` is `RuleNfa.rows` for the cohorts' classes; `costs` has one for each rule.

    Rules of cost 0 are left out. Row 2c + 1 serves class c at the end of a window.
    """

    cdef Cohorts cohorts
    cdef const uint64_t[:, ::1] rows, masks, gates
    cdef object nfa
    cdef const NfaState* cells
    cdef const int32_t[::1] sentence_starts
    cdef const int64_t[::1] costs
    cdef uint64_t[::1] active, offered, may_complete, must_complete, stamps, row_places
    cdef int32_t[::1] places, ends, entry_words, entered
    cdef Py_ssize_t width
    # For each token of the sentence: the states that can read it on the way to a breach, and
    # then those whose reading it settles one.
    cdef uint64_t* viable
    # Sets of threads, each as a count and the threads, after this token and before it.
    # A state is an offset into one of the two.
    cdef int32_t* pool
    cdef int32_t* old_pool
    cdef int32_t* taken
    cdef int32_t* fired  # as threads, but with the rule in place of the state
    cdef KnownState* known  # the states that the current candidate has led to
    cdef size_t viable_capacity, pool_capacity, old_pool_capacity
    cdef size_t taken_capacity, fired_capacity, known_capacity
    cdef int32_t pool_end, n_fired, n_known, n_entry_words, n_entered
    cdef uint64_t clock
    cdef int32_t first, token, candidate
    cdef const uint64_t* row
    cdef const uint64_t* token_viable
    cdef const uint64_t* entries
    cdef Transition latest

    def __init__(self, nfa, rows, Cohorts cohorts, sentence_starts, costs):
        self.cohorts, self.rows, self.costs = cohorts, rows, costs
        self.nfa, self.masks, self.gates = nfa, nfa.masks, nfa.gates
        cdef const uint8_t[::1] cells = nfa.cells.view(np.uint8)
        self.cells = <const NfaState*>&cells[0]
        self.sentence_starts = sentence_starts
        self.width = self.masks.shape[1]
        if len(rows) < cohorts.members.shape[0] or np.max(sentence_starts) != cohorts.tokens:
            raise ValueError("the rows or the sentences are not those of the cohorts")
        flags = np.asarray(costs)[nfa.cells["rule"]] != 0
        self.active = np.packbits(flags, bitorder="little").view("<u8").astype(np.uint64)
        scratch = np.zeros((3, self.rows.shape[1] + 1), np.uint64)
        self.offered, self.may_complete, self.must_complete = scratch
        self.entry_words = np.zeros(self.width, np.int32)
        self.entered = np.zeros(64 * self.width, np.int32)
        self.row_places = np.zeros(np.diff(cohorts.token_starts).max(initial=1), np.uint64)
        self.stamps = np.zeros(64 * self.width, np.uint64)
        self.places, self.ends = np.zeros((2, cohorts.tokens), np.int32)
        cdef int32_t window, token
        for window in range(cohorts.window_count):
            for token in range(cohorts.windows[window], cohorts.windows[window + 1]):
                self.places[token] = token - cohorts.windows[window] + 1
            self.ends[cohorts.windows[window + 1] - 1] = True

    def __dealloc__(self):
        free(self.viable)
        free(self.pool)
        free(self.old_pool)
        free(self.taken)
        free(self.fired)
        free(self.known)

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
                    self.prepare(path[token])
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
        cdef size_t size = (end - self.first) * 2 * self.width + 1
        if not (
            reserve(&self.viable, &self.viable_capacity, size, sizeof(uint64_t))
            and reserve(&self.pool, &self.pool_capacity, 1, sizeof(int32_t))
            and reserve(&self.old_pool, &self.old_pool_capacity, 1, sizeof(int32_t))
        ):
            return -1
        for token in range(end - 1, self.first - 1, -1):
            self.look_back(token)
        self.pool[NO_THREADS] = self.old_pool[NO_THREADS] = 0
        self.token, self.candidate = self.first - 1, -1
        return NO_THREADS

    cdef void look_back(self, int32_t token) noexcept nogil:
        # Of the states that a thread waits in, those from which it may and must complete its
        # pattern. On entry that is said of the gap after the token, and on return of that before:
        #   viable[t] = states that some candidate of t enters, and that lead to may_complete[t + 1]
        #   may_complete[t] = states that wait for one of viable[t]
        # and likewise must_complete, with every candidate in place of some.
        cdef Py_ssize_t width = self.width, whole = self.rows.shape[1], word, index
        cdef uint64_t* offered = &self.offered[0]
        cdef uint64_t* may_complete = &self.may_complete[0]
        cdef uint64_t* must_complete = &self.must_complete[0]
        cdef uint64_t* viable = self.viable + (token - self.first) * 2 * width
        cdef uint64_t* completing = viable + width
        cdef const uint64_t* loops = &self.masks[LOOPS, 0]
        cdef const uint64_t* aimed = &self.masks[AIMED, 0]
        cdef const uint64_t* active = &self.active[0]
        cdef const uint64_t** rows = <const uint64_t**>&self.row_places[0]
        cdef const GateMask* gate
        cdef uint64_t some, every, bits, here, later, loop
        cdef int32_t candidate, low = self.cohorts.token_starts[token]
        cdef int32_t count = self.cohorts.token_starts[token + 1] - low
        if self.ends[token]:
            memcpy(may_complete, &self.masks[CLOSES, 0], width * sizeof(uint64_t))
            memcpy(must_complete, may_complete, width * sizeof(uint64_t))
        self.leading_to(may_complete, viable)
        self.leading_to(must_complete, completing)
        for word in range(width):
            completing[word] &= aimed[word]
        for candidate in range(count):
            rows[candidate] = self.row_of(low + candidate, token)
        for word in range(width):
            some, every = 0, aimed[word]
            here, later, loop = completing[word], completing[word + 1], loops[word]
            for candidate in range(count):
                bits = rows[candidate][word]
                some |= bits
                every &= waiting_for(bits & here, rows[candidate][word + 1] & later, loop)
            offered[word], must_complete[word] = some, every
        for word in range(width, whole):
            some = 0
            for candidate in range(count):
                some |= rows[candidate][word]
            offered[word] = some
        for index in range(self.gates.shape[0]):
            gate = <const GateMask*>&self.gates[index, 0]
            offered[gate.word] &= ~(
                gate.mask * (has_bit(offered + width, <int32_t>gate.condition) ^ gate.has)
            )
        for word in range(width):
            viable[word] &= offered[word] & active[word]
        for word in range(width):
            may_complete[word] = waiting_for(viable[word], viable[word + 1], loops[word])

    cdef inline void leading_to(self, const uint64_t* waiting, uint64_t* states) noexcept nogil:
        # The states whose reading a token ends a pattern, or leaves a thread in one of `waiting`.
        cdef const uint64_t* loops = &self.masks[LOOPS, 0]
        cdef const uint64_t* final = &self.masks[FINAL, 0]
        cdef Py_ssize_t word
        for word in range(self.width):
            states[word] = (
                final[word]
                | waiting[word] & loops[word]
                | (waiting[word] >> 1 | waiting[word + 1] << 63) & ~loops[word]
            )

    cdef inline const uint64_t* row_of(self, int32_t candidate, int32_t token) noexcept nogil:
        return &self.rows[2 * self.cohorts.classes[candidate] + self.ends[token], 0]

    cdef int32_t step(self, int32_t state, int32_t candidate, int64_t* cost) noexcept nogil:
        if candidate != self.candidate:
            if candidate >= self.cohorts.classes.shape[0]:
                return -1
            self.prepare(candidate)
        if self.latest.source != state:
            self.latest = self.follow(state)
        cost[0] += self.latest.cost
        return self.latest.reached

    cdef inline void prepare(self, int32_t candidate) noexcept nogil:
        # The search takes tokens in order, and one candidate at a time.
        cdef int32_t index, word
        cdef uint64_t bits
        while candidate >= self.cohorts.token_starts[self.token + 1]:
            self.token += 1
            self.token_viable = self.viable + (self.token - self.first) * 2 * self.width
            self.pool, self.old_pool, self.pool_end = self.old_pool, self.pool, 1
            self.pool_capacity, self.old_pool_capacity = self.old_pool_capacity, self.pool_capacity
            self.entries = &self.masks[STARTS + (self.places[self.token] == 1), 0]
            self.n_entry_words = 0
            for word in range(self.width):
                self.entry_words[self.n_entry_words] = word
                self.n_entry_words += (self.token_viable[word] & self.entries[word]) != 0
        self.candidate, self.n_known = candidate, 0
        self.row = self.row_of(candidate, self.token)
        self.latest.source = -1
        self.n_entered = 0
        for index in range(self.n_entry_words):
            word = self.entry_words[index]
            bits = self.token_viable[word] & self.entries[word] & self.row[word]
            while bits:
                self.entered[self.n_entered] = (64 * word + lowest_bit(bits)) << PLACE_BITS
                self.n_entered += 1
                bits &= bits - 1
        if not self.n_entered:
            self.latest = Transition(NO_THREADS, NO_THREADS, 0)

    cdef Transition follow(self, int32_t state) noexcept nogil:
        # Reads the prepared candidate in `state`, which a step at the token before returned.
        # The loops have no branches, which the processor could not predict.
        cdef size_t most = 2 * <size_t>self.old_pool[state] + self.n_entered + 1
        if not (
            self.pool_end + most < INT32_MAX // 2
            and reserve(&self.pool, &self.pool_capacity, self.pool_end + 1 + most, sizeof(int32_t))
            and reserve(&self.taken, &self.taken_capacity, most, sizeof(int32_t))
            and reserve(&self.fired, &self.fired_capacity, most, sizeof(int32_t))
            and reserve(&self.known, &self.known_capacity, self.n_known + 1, sizeof(KnownState))
        ):
            return Transition(state, -1, 0)
        cdef int32_t* threads = self.pool + self.pool_end + 1
        cdef int32_t* fired = self.fired
        cdef const int32_t* taken = self.taken
        cdef const NfaState* cells = self.cells
        cdef const int64_t* costs = &self.costs[0]
        cdef uint64_t* stamps = &self.stamps[0]
        cdef int32_t place = self.places[self.token]
        cdef const uint64_t* completing = self.token_viable + self.width
        cdef int32_t count = 0, n_fired = 0, overlaps = 0, index, thread, fires, kept
        cdef int64_t cost = 0
        cdef uint64_t code = 0, stamp, clock = self.clock + PLACE_MASK + 1
        cdef NfaState cell
        for index in range(self.take(state)):
            cell = cells[taken[index] >> PLACE_BITS]
            thread = (taken[index] | place * cell.is_target) + (1 - cell.loops << PLACE_BITS)
            fires = has_bit(completing, taken[index] >> PLACE_BITS)
            fired[n_fired] = cell.rule << PLACE_BITS | thread & PLACE_MASK
            n_fired += fires
            cost += costs[cell.rule] * fires
            # A thread that enters a loop may meet its twin there.
            stamp = clock | thread & PLACE_MASK
            kept = (stamps[thread >> PLACE_BITS] != stamp) & (1 - fires)
            stamps[thread >> PLACE_BITS] = stamp
            threads[count] = thread
            count += kept
            code += self.code_of(thread) * kept
            overlaps |= cell.overlaps
        self.clock, self.n_fired = clock, n_fired
        if overlaps:
            count, cost, code = self.drop_repeats(threads, count), 0, 0
            for index in range(self.n_fired):
                cost += costs[fired[index] >> PLACE_BITS]
            for index in range(count):
                code += self.code_of(threads[index])
        return Transition(state, self.state_of(count, code) if count else NO_THREADS, cost)

    cdef inline int32_t take(self, int32_t state) noexcept nogil:
        # Lists the threads that read the candidate, each in the state that reads it.
        cdef const int32_t* threads = self.old_pool + state + 1
        cdef const uint64_t* row = self.row
        cdef const uint64_t* viable = self.token_viable
        cdef const NfaState* cells = self.cells
        cdef int32_t* taken = self.taken
        cdef int32_t count = self.n_entered, index, thread, cell, loops
        memcpy(taken, &self.entered[0], count * sizeof(int32_t))
        for index in range(self.old_pool[state]):
            thread = threads[index]
            cell = thread >> PLACE_BITS
            loops = cells[cell].loops
            taken[count] = thread
            count += (row[cell >> 6] & viable[cell >> 6]) >> (cell & 63) & 1
            cell += loops
            taken[count] = thread + (1 << PLACE_BITS)
            count += (row[cell >> 6] & viable[cell >> 6]) >> (cell & 63) & loops
        return count

    cdef int32_t drop_repeats(self, int32_t* threads, int32_t count) noexcept nogil:
        # A rule is broken at most once at a token, although several of its patterns may match.
        cdef int32_t kept = 0, index, rule
        self.n_fired = make_unique(self.fired, self.n_fired)
        for index in range(make_unique(threads, count)):
            threads[kept] = threads[index]
            rule = self.cells[threads[kept] >> PLACE_BITS].rule
            kept += not contains(
                self.fired, self.n_fired, rule << PLACE_BITS | threads[kept] & PLACE_MASK
            )
        return kept

    cdef inline uint64_t code_of(self, int32_t thread) noexcept nogil:
        # Unless patterns overlap, what a thread will cost does not depend on its target.
        return scrambled(thread | PLACE_MASK * (1 - self.cells[thread >> PLACE_BITS].overlaps))

    cdef inline int32_t state_of(self, int32_t count, uint64_t code) noexcept nogil:
        # Of the threads at the end of the pool. 64 bits tell the few sets of a candidate apart.
        cdef int32_t index, state = self.pool_end
        for index in range(self.n_known):
            if self.known[index].code == code:
                return self.known[index].state
        self.known[self.n_known] = KnownState(code, state)
        self.n_known += 1
        self.pool[state] = count
        self.pool_end += 1 + count
        return state


def copy_states(
    uint8_t[:, ::1] rows,
    const uint8_t[:, :] flags,
    const int32_t[::1] tags,
    Py_ssize_t n_tags,
    const uint8_t[::1] tables,
    const int32_t[::1] state_starts,
    const int32_t[::1] question_starts,
    const int32_t[::1] questions,
):
    """For each reading, each rule's bits for its letter; the arrays are those of a `RuleNfa`."""
    cdef Py_ssize_t size = rows.shape[0], table = 0, reading, rule, count, width, index, place
    cdef int32_t[::1] answers = np.zeros(size, np.int32)
    cdef const uint8_t* source
    cdef uint8_t* target
    cdef Py_ssize_t question, bits, shift
    # Rule by rule, because the flags of a set lie together in memory.
    for rule in range(state_starts.shape[0] - 1):
        count = question_starts[rule + 1] - question_starts[rule]
        for index in range(count):
            question = questions[question_starts[rule] + index]
            for reading in range(size):
                answers[reading] |= flags[reading, question] << index
        place, shift = state_starts[rule] >> 3, state_starts[rule] & 7
        width = (state_starts[rule + 1] - state_starts[rule] + 7) >> 3
        for reading in range(size):
            if tags[reading] >= 0:
                source = &tables[table + (answers[reading] * n_tags + tags[reading]) * width]
                target, bits = &rows[reading, place], 0
                for index in range(width):
                    bits = bits >> 8 | source[index] << shift
                    target[index] |= bits & 255
                target[width] |= bits >> 8
            answers[reading] = 0
        table += (n_tags << count) * width


cdef inline uint64_t waiting_for(uint64_t states, uint64_t later, uint64_t loops) noexcept nogil:
    # A thread that waits in a loop may also skip it. The last bit of the last word is no loop.
    return states | (states >> 1 | later << 63) & loops


cdef inline uint64_t scrambled(int32_t thread) noexcept nogil:
    cdef uint64_t bits = <uint64_t>thread * 0x9E3779B97F4A7C15ULL
    bits = (bits ^ bits >> 32) * 0xD6E8FEB86659FD93ULL
    return bits ^ bits >> 32


cdef inline int32_t make_unique(int32_t* values, int32_t count) noexcept nogil:
    # Also sorts them.
    cdef int32_t kept = 1, index
    if count < 2:
        return count
    qsort(values, count, sizeof(int32_t), compare_int32)
    for index in range(1, count):
        values[kept] = values[index]
        kept += values[kept] != values[kept - 1]
    return kept


cdef inline bint contains(const int32_t* values, int32_t count, int32_t value) noexcept nogil:
    cdef int32_t low = lower_bound(values, 0, count, value)
    return low < count and values[low] == value
