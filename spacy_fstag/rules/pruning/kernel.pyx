"""The classic Constraint Grammar pass: rules remove readings until nothing changes.

It gives what `vislcg3` gives, also where that is surprising; such places are marked.
"""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

import numpy as np

from ..cohorts cimport WINDOW_START_ROW, Cohorts, has_bit

cdef enum:  # sets.SetKind
    EITHER = 1
    BOTH = 2
    EXCEPT = 3
    SAME_TAG = 4

cdef enum:  # grammar.Scan
    SCAN_NONE = 0
    SCAN_FIRST = 1

cpdef enum:
    MAX_VARIABLES = 16

# The columns of the tables that `Pruner` makes.
cdef struct SetRow:
    int32_t kind, unifies, first, end

cdef struct TestRow:
    int32_t offset, scan, careful, inverted, negated, wanted, barrier, careful_barrier
    int32_t link, first, end, memo

cdef struct RuleRow:
    int32_t number, selects, target, first, end, unifies

cdef struct BoundVariables:
    int32_t count
    int32_t variables[MAX_VARIABLES]
    int32_t rows[MAX_VARIABLES]  # the reading that bound each

cdef struct Visit:
    bint holds, found


cdef class PruningPass:
    """One run of a `Pruner`'s tables over some cohorts. Position 0 stands before the window."""

    cdef Cohorts cohorts
    cdef const SetRow* sets
    cdef const TestRow* tests
    cdef const RuleRow* rules
    cdef const int32_t* operands
    cdef const uint64_t* members
    cdef Py_ssize_t width
    cdef object program
    # Place 0 holds the reading before the window; a cohort's live readings come first.
    cdef int32_t[::1] readings, rows, firsts, counts, static_rows, removed_by, marks
    cdef uint64_t[:, ::1] in_some, in_all
    cdef int64_t[:, ::1] memos
    cdef int64_t epoch
    cdef int32_t length
    cdef BoundVariables bindings

    def __init__(self, program, Cohorts cohorts):
        self.program, self.cohorts = program, cohorts
        self.width = cohorts.members.shape[1]
        if len(program.sets) > 64 * self.width:
            raise ValueError("the cohorts were classified for another grammar")
        self.sets = <const SetRow*>_address(program.sets)
        self.tests = <const TestRow*>_address(program.tests)
        self.rules = <const RuleRow*>_address(program.rules)
        self.operands = _address(program.operands)
        self.members = &cohorts.members[0, 0]
        positions = np.diff(cohorts.window_starts).max(initial=0) + 1
        places = len(cohorts.classes) + 1
        self.readings, self.rows, self.marks = np.zeros((3, places), np.int32)
        self.firsts, self.counts, self.static_rows = np.zeros((3, positions), np.int32)
        self.in_some, self.in_all = np.zeros((2, positions, self.width), np.uint64)
        self.memos = np.zeros((program.memos, positions), np.int64)
        self.removed_by = np.full(places - 1, -1, np.int32)

    def run(self):
        """For each reading, the number of the rule that removed it, or -1."""
        cdef const int32_t[:, ::1] stages = self.program.stages
        cdef int32_t window, stage
        with nogil:
            for window in range(self.cohorts.window_count):
                self.load(self.cohorts.windows[window], self.cohorts.windows[window + 1])
                for stage in range(stages.shape[0]):
                    while self.run_rules(stages[stage, 0], stages[stage, 1]) and stages[stage, 2]:
                        pass
        return np.asarray(self.removed_by)

    cdef void load(self, int32_t first, int32_t end) noexcept nogil:
        cdef int32_t token, reading, position
        self.length = end - first + 1
        self.rows[0], self.counts[0], self.static_rows[0] = WINDOW_START_ROW, 1, -1
        self.summarize(0)
        for token in range(first, end):
            position = token - first + 1
            self.firsts[position] = self.cohorts.token_starts[token] + 1
            self.counts[position] = self.cohorts.token_starts[token + 1] + 1 - self.firsts[position]
            self.static_rows[position] = 2 * self.cohorts.static_classes[token]
            for reading in range(self.firsts[position] - 1, self.cohorts.token_starts[token + 1]):
                self.readings[reading + 1] = reading
                self.rows[reading + 1] = 2 * self.cohorts.classes[reading] + (token + 1 == end)
            self.summarize(position)

    cdef void summarize(self, int32_t position) noexcept nogil:
        cdef int32_t place, first = self.firsts[position]
        cdef Py_ssize_t word
        cdef const uint64_t* row = self.members + self.rows[first] * self.width
        cdef uint64_t* some = &self.in_some[position, 0]
        cdef uint64_t* every = &self.in_all[position, 0]
        memcpy(some, row, self.width * sizeof(uint64_t))
        memcpy(every, row, self.width * sizeof(uint64_t))
        for place in range(first + 1, first + self.counts[position]):
            row = self.members + self.rows[place] * self.width
            for word in range(self.width):
                some[word] |= row[word]
                every[word] &= row[word]
        self.epoch += 1

    cdef bint run_rules(self, int32_t first, int32_t end) noexcept nogil:
        cdef int32_t index, position
        cdef bint changed = False
        cdef const RuleRow* rule
        for index in range(first, end):
            rule = self.rules + index
            for position in range(1, self.length):
                if (
                    has_bit(&self.in_some[position, 0], rule.target)
                    and self.counts[position] > 1
                    and (rule.unifies or not has_bit(&self.in_all[position, 0], rule.target))
                    and self.judge(rule, position)
                ):
                    self.remove(rule, position)
                    changed = True
        return changed

    cdef bint judge(self, const RuleRow* rule, int32_t position) noexcept nogil:
        """Mark the readings that the rule is about; true if that is some but not all."""
        cdef int32_t place, first = self.firsts[position], marked = 0
        self.bindings.count = 0
        if not rule.unifies and not self.contexts_hold(rule, position):
            return False
        for place in range(first, first + self.counts[position]):
            self.bindings.count = 0
            self.marks[place] = self.contains(rule.target, self.rows[place]) and (
                not rule.unifies or self.contexts_hold(rule, position)
            )
            marked += self.marks[place]
        return 0 < marked < self.counts[position]

    cdef void remove(self, const RuleRow* rule, int32_t position) noexcept nogil:
        # As in vislcg3, SELECT keeps the order and REMOVE fills each gap from the back.
        # The order decides what a context binds, and what NOT with C sees.
        cdef int32_t place, first = self.firsts[position], end = first + self.counts[position]
        cdef int32_t kept = first if rule.selects else end
        for place in range(first, end):
            if self.marks[place] != rule.selects:
                self.removed_by[self.readings[place]] = rule.number
            elif rule.selects:
                self.readings[kept], self.rows[kept] = self.readings[place], self.rows[place]
                kept += 1
        if not rule.selects:
            for place in range(end - 1, first - 1, -1):
                if self.marks[place]:
                    kept -= 1
                    self.readings[place], self.rows[place] = self.readings[kept], self.rows[kept]
        self.counts[position] = kept - first
        self.summarize(position)

    cdef bint contexts_hold(self, const RuleRow* rule, int32_t position) noexcept nogil:
        cdef int32_t index
        for index in range(rule.first, rule.end):
            if not self.holds(self.tests + self.operands[index], position):
                return False
        return True

    cdef bint holds(self, const TestRow* test, int32_t origin) noexcept nogil:
        if test.memo < 0:
            return self.reaches(test, origin) != test.negated
        if self.memos[test.memo, origin] >> 1 != self.epoch:
            self.memos[test.memo, origin] = (
                2 * self.epoch + (self.reaches(test, origin) != test.negated)
            )
        return self.memos[test.memo, origin] & 1

    cdef bint leads_on(self, int32_t link, int32_t position) noexcept nogil:
        return link < 0 or self.holds(self.tests + link, position)

    cdef bint reaches(self, const TestRow* test, int32_t origin) noexcept nogil:
        cdef int32_t index, position = origin + test.offset
        cdef bint holds = False
        if test.wanted < 0:
            for index in range(test.first, test.end):
                if self.holds(self.tests + self.operands[index], origin):
                    return True
            return False
        if not 0 <= position < self.length:
            return test.inverted and test.link < 0
        if test.scan == SCAN_NONE:
            return self.visit(test, position).holds
        if test.offset == 0:
            return self.reaches_either_way(test, origin)
        while 0 <= position < self.length and not self.stops(test, position, &holds):
            position += 1 if test.offset > 0 else -1
        return holds

    cdef bint reaches_either_way(self, const TestRow* test, int32_t origin) noexcept nogil:
        cdef int32_t side, position, distance = 0
        cdef bint holds = False
        cdef bint[2] is_open = [True, True]
        while is_open[0] or is_open[1]:
            distance += 1
            for side in range(2):
                if not is_open[side]:
                    continue
                position = origin + (distance if side else -distance)
                if not 0 <= position < self.length:
                    holds = test.inverted and test.link < 0
                elif not self.stops(test, position, &holds):
                    is_open[side] = 0 < position < self.length - 1
                    continue
                elif holds:
                    return True
                is_open[side] = False
                if test.inverted:
                    return holds
        return holds

    cdef bint stops(self, const TestRow* test, int32_t position, bint* holds) noexcept nogil:
        """One step of a scan."""
        cdef Visit visit = self.visit(test, position)
        cdef bint barred = False
        holds[0] = visit.holds
        # vislcg3 applies NOT to the barriers too.
        if test.barrier >= 0:
            barred = self.bars(test.barrier, position, False, test.inverted)
        if test.careful_barrier >= 0:
            barred |= self.bars(test.careful_barrier, position, True, test.inverted)
        return barred or (visit.found and (visit.holds or test.scan == SCAN_FIRST))

    cdef bint bars(
        self, int32_t number, int32_t position, bint careful, bint inverted
    ) noexcept nogil:
        cdef Visit visit = self.look(number, -1, position, careful, inverted, False)
        return not visit.found if inverted else visit.holds

    cdef Visit visit(self, const TestRow* test, int32_t position) noexcept nogil:
        cdef Visit visit = self.look(
            test.wanted, test.link, position, test.careful, test.inverted, True
        )
        if test.inverted and not visit.found:
            visit.holds = self.leads_on(test.link, position)
        if test.careful and test.scan == SCAN_FIRST and not visit.found:
            # A careful * stops at the first cohort with any such reading.
            visit.found = self.look(test.wanted, -1, position, False, test.inverted, True).found
        return visit

    cdef Visit look(
        self, int32_t number, int32_t link, int32_t position, bint careful, bint inverted,
        bint with_static,
    ) noexcept nogil:
        """Whether a reading in the set was `found`, and whether the cohort and link pass.

        A careful look ends at the first reading that fails, so under NOT it sees only one.
        """
        cdef Visit visit = Visit(False, False)
        cdef int32_t place, row, bound, tried_with = -1, first = self.firsts[position]
        cdef bint passes, leads_on = False
        with_static = with_static and not careful and self.static_rows[position] >= 0
        if not self.sets[number].unifies and not with_static:
            if careful:
                visit.found = self.contains(number, self.rows[first])
                passes = has_bit(&self.in_all[position, 0], number)
            else:
                passes = visit.found = has_bit(&self.in_some[position, 0], number)
            # vislcg3 follows the link from the first reading on, and keeps what that binds.
            visit.holds = visit.found and not inverted and self.leads_on(link, position) and passes
            return visit
        for place in range(first - with_static, first + self.counts[position]):
            row = self.rows[place] if place >= first else self.static_rows[position]
            bound = self.bindings.count
            passes = self.contains(number, row)
            visit.found |= passes
            if passes and not inverted:
                # Readings that bind nothing new share the link's result.
                if not tried_with == bound == self.bindings.count:
                    tried_with = bound if bound == self.bindings.count else -1
                    leads_on = self.leads_on(link, position)
                passes = leads_on
            else:
                passes = False
            if not passes:
                self.bindings.count = bound
            if careful and not passes:
                return visit
            # With a link, vislcg3 goes on to let later readings bind what is still free.
            visit.holds |= passes and not careful
            if visit.holds and (link < 0 or not self.sets[number].unifies):
                return visit
        visit.holds |= careful
        return visit

    cdef bint contains(self, int32_t number, int32_t row) noexcept nogil:
        cdef const SetRow* node = self.sets + number
        cdef const int32_t* operands = self.operands + node.first
        cdef int32_t index
        if not node.unifies:
            return has_bit(self.members + row * self.width, number)
        if node.kind == BOTH or node.kind == EXCEPT:
            return self.contains(operands[0], row) and (
                self.contains(operands[1], row) == (node.kind == BOTH)
            )
        if node.kind != EITHER:
            return has_bit(self.members + row * self.width, number) and self.agrees(number, row)
        for index in range(node.end - node.first):
            if self.contains(operands[index], row):
                return True
        return False

    cdef bint agrees(self, int32_t variable, int32_t row) noexcept nogil:
        """Bind a variable to a reading that has a value for it, or compare the two."""
        cdef int32_t index, value, slot = 0
        while slot < self.bindings.count and self.bindings.variables[slot] != variable:
            slot += 1
        if slot == self.bindings.count:
            self.bindings.variables[slot], self.bindings.rows[slot] = variable, row
            self.bindings.count += 1
            return True
        for index in range(self.sets[variable].first, self.sets[variable].end):
            value = self.operands[index]
            if has_bit(self.members + self.bindings.rows[slot] * self.width, value):
                if has_bit(self.members + row * self.width, value):
                    return True
                if self.sets[variable].kind == SAME_TAG:
                    break
        return False


cdef const int32_t* _address(table) except? NULL:
    cdef const int32_t[::1] flat = table.reshape(-1)
    return &flat[0] if flat.shape[0] else NULL
