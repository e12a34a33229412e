"""The classic Constraint Grammar pass: rules remove readings until nothing changes.

It gives what `vislcg3` gives, also where that is surprising; such places are marked.
"""

cimport cython
from libc.math cimport INFINITY, NAN, isnan
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

import numpy as np

from ..cohorts cimport WINDOW_START_ROW, Cohorts, has_bit

cdef enum:  # sets.SetKind
    EITHER = 1
    BOTH = 2
    EXCEPT = 3
    SAME_TAG = 4
    SAME_STRING = 6
    EXTREME = 7
    AT_TARGET = 8
    AT_MARK = 9

cdef enum:  # grammar.Scan
    SCAN_NONE = 0
    SCAN_FIRST = 1

cdef enum:  # grammar.Modifier
    SPANS_LEFT = 1
    SPANS_RIGHT = 2
    ABSOLUTE = 4
    SELF = 8
    SETS_ORIGIN = 16
    PASSES_ORIGIN = 32
    SETS_MARK = 64
    FROM_MARK = 128
    SEES_REMOVED = 256
    ENDS_GROUP = 512
    EDGE = 1024

cdef enum:  # numeric.py
    BELOW = 1
    EQUAL = 2
    ABOVE = 4

cpdef enum:
    MAX_VARIABLES = 16
    # How many windows a test can span. Of the last, vislcg3 has read only the first cohort.
    WINDOWS_BEFORE = 2
    WINDOWS_AFTER = 3

cdef enum:
    NOWHERE = -1
    MAX_POSITIONS = 4096  # of all those windows together
    MAX_VISITS = 50_000_000  # for one rule at one word

# The columns of the tables that `Pruner` makes. A view is a subreading; 0 is the main one.
cdef struct SetRow:
    int32_t kind, unifies, first, end, column, sides, stays_missed

cdef struct TestRow:
    int32_t offset, scan, careful, inverted, negated, wanted, barrier, careful_barrier
    int32_t link, first, end, memo, view, modifiers

cdef struct RuleRow:
    int32_t number, selects, target, first, end, unifies
    int32_t is_iff, view, iterates, repeats, remembers_mark

cdef struct BoundVariables:
    int32_t count
    int32_t variables[MAX_VARIABLES]
    int32_t rows[MAX_VARIABLES]  # the reading that bound each

cdef struct Visit:
    bint holds, found

cdef struct CohortRow:  # a cohort in the windows that are loaded
    int32_t token, first, count, static_row, window_first, window_end

cdef struct Subject:  # a reading that a set is asked about
    int32_t row, position, reading, view


class TooManyVisits(Exception):
    """The argument is the number of the rule."""


@cython.final
cdef class PruningPass:
    """One run of a `Pruner`'s tables over some cohorts, whose arrays it describes.

    Each window that is loaded has a position for the reading before it, and then its cohorts.
    """

    cdef Cohorts cohorts
    cdef const SetRow* sets
    cdef const TestRow* tests
    cdef const RuleRow* rules
    cdef const int32_t* operands
    cdef const int32_t[:, ::1] parentheses, subreadings
    cdef const double[:, :, ::1] values
    cdef const uint64_t* members
    cdef Py_ssize_t width
    cdef object program
    # Place 0 holds the reading before a window; a cohort's live readings come first.
    cdef int32_t[::1] readings, rows, marks
    cdef int32_t[::1] removed_by, counts, passes
    cdef int32_t[:, ::1] slot_memory
    cdef CohortRow* slots
    cdef uint64_t[:, ::1] in_some, in_all, missed
    cdef int64_t[:, ::1] memos
    cdef int64_t epoch
    cdef int32_t length, window_first, window_end, target, mark, visits, too_slow, without
    cdef int32_t leftmost, rightmost, entry, visited  # what a template has touched
    cdef BoundVariables bindings
    cdef double[::1] bound_values
    cdef bint spans, in_group
    cdef int32_t merged_view  # that of all subreadings together

    def __init__(self, program, Cohorts cohorts, subreadings, values):
        self.program, self.cohorts, self.spans = program, cohorts, program.spans
        self.width, size = cohorts.members.shape[1], len(cohorts.classes)
        views, self.merged_view = len(program.views), program.merged_view
        if (
            len(program.sets) > 64 * self.width
            or subreadings.shape != (views - 1, size)
            or values.shape != (len(program.columns), views, size)
            or subreadings.max(initial=0) >= len(cohorts.members)
        ):
            raise ValueError("the cohorts were classified for another grammar")
        self.sets = <const SetRow*>_address(program.sets)
        self.tests = <const TestRow*>_address(program.tests)
        self.rules = <const RuleRow*>_address(program.rules)
        self.operands, self.parentheses = _address(program.operands), program.parentheses
        self.members, self.subreadings, self.values = &cohorts.members[0, 0], subreadings, values
        positions = np.diff(cohorts.window_starts).max(initial=0) + 1
        positions *= 1 + self.spans * (WINDOWS_BEFORE + WINDOWS_AFTER)
        self.slot_memory = np.zeros((positions, sizeof(CohortRow) // sizeof(int32_t)), np.int32)
        self.slots = <CohortRow*>&self.slot_memory[0, 0]
        self.in_some, self.in_all, self.missed = np.zeros((3, positions, self.width), np.uint64)
        self.memos = np.zeros((program.memos, positions), np.int64)
        self.readings, self.rows, self.marks = np.zeros((3, size + 1), np.int32)
        self.counts, self.passes = np.zeros((2, cohorts.tokens), np.int32)
        self.removed_by = np.full(size, -1, np.int32)
        self.bound_values, self.too_slow = np.zeros(len(program.columns)), NOWHERE

    def run(self, int32_t first, int32_t end, int32_t without):
        """For each reading, the number of the rule that removed it in those windows, or -1.

        The rule with the number `without` is left out.
        """
        self.without = without
        cdef const int32_t[:, ::1] stages = self.program.stages
        cdef int32_t window, stage, turn
        with nogil:
            self.start()
            for window in range(max(first, 0), min(end, self.cohorts.window_count)):
                for turn in range(self.enclose(window) + 1):
                    self.load(window, turn)
                    for stage in range(stages.shape[0]):
                        while self.run_rules(stages[stage, 0], stages[stage, 1]):
                            if not stages[stage, 2]:
                                break
        if self.too_slow != NOWHERE:
            raise TooManyVisits(self.too_slow)
        return np.asarray(self.removed_by)

    cdef void start(self) noexcept nogil:
        cdef int32_t window, token, reading, end
        cdef const int32_t* starts = &self.cohorts.token_starts[0]
        self.readings[0], self.rows[0] = NOWHERE, WINDOW_START_ROW
        for window in range(self.cohorts.window_count):
            end = self.cohorts.windows[window + 1]
            for token in range(self.cohorts.windows[window], end):
                self.counts[token] = starts[token + 1] - starts[token]
                for reading in range(starts[token], starts[token + 1]):
                    self.readings[reading + 1] = reading
                    self.rows[reading + 1] = 2 * self.cohorts.classes[reading] + (token + 1 == end)

    cdef int32_t enclose(self, int32_t window) noexcept nogil:
        """PARENTHESES are hidden, and come back one a pass from the left. Returns how many."""
        cdef int32_t first = self.cohorts.windows[window], end = self.cohorts.windows[window + 1]
        cdef int32_t left, right, token, found = 0
        if not self.parentheses.shape[0]:
            return 0
        for left in range(end - 1, first - 1, -1):
            right = self.closing(left, end)
            if right != NOWHERE:
                found += 1
                for token in range(left, right + 1):
                    self.passes[token] = self.passes[token] or found
        for token in range(first, end):
            self.passes[token] = self.passes[token] and found + 1 - self.passes[token]
        return found

    cdef int32_t closing(self, int32_t left, int32_t end) noexcept nogil:
        cdef int32_t pair, right
        for pair in range(self.parentheses.shape[0]):
            if self.cohorts.any_in(left, self.parentheses[pair, 0]):
                for right in range(left, end):
                    if self.cohorts.any_in(right, self.parentheses[pair, 1]):
                        if not self.passes[right]:
                            return right
        return NOWHERE

    cdef void load(self, int32_t current, int32_t turn) noexcept nogil:
        cdef int32_t window, token, first, position
        cdef int32_t last = min(current + self.spans * WINDOWS_AFTER, self.cohorts.window_count - 1)
        self.length = 0
        for window in range(max(current - self.spans * WINDOWS_BEFORE, 0), last + 1):
            first = self.length
            self.slots[first] = CohortRow(NOWHERE, 0, 1, NOWHERE, first, 0)
            self.length += 1
            for token in range(self.cohorts.windows[window], self.cohorts.windows[window + 1]):
                if window != current or self.passes[token] <= turn:
                    self.slots[self.length] = CohortRow(
                        token, self.cohorts.token_starts[token] + 1, self.counts[token],
                        2 * self.cohorts.static_classes[token], first, 0,
                    )
                    self.length += 1
                if window == current + WINDOWS_AFTER:
                    break
            for position in range(first, self.length):
                self.slots[position].window_end = self.length
                self.summarize(position)
            if window == current:
                self.window_first, self.window_end = first, self.length
        memset(&self.missed[0, 0], 0, self.length * self.width * sizeof(uint64_t))

    cdef void summarize(self, int32_t position) noexcept nogil:
        cdef int32_t place, first = self.slots[position].first
        cdef Py_ssize_t word
        cdef const uint64_t* row = self.members + self.rows[first] * self.width
        cdef uint64_t* some = &self.in_some[position, 0]
        cdef uint64_t* every = &self.in_all[position, 0]
        memcpy(some, row, self.width * sizeof(uint64_t))
        memcpy(every, row, self.width * sizeof(uint64_t))
        for place in range(first + 1, first + self.slots[position].count):
            row = self.members + self.rows[place] * self.width
            for word in range(self.width):
                some[word] |= row[word]
                every[word] &= row[word]
        self.epoch += 1

    cdef bint run_rules(self, int32_t first, int32_t end) noexcept nogil:
        cdef int32_t index
        cdef bint changed = False
        cdef const RuleRow* rule
        for index in range(first, end):
            rule = self.rules + index
            while rule.number != self.without and self.run_rule(rule):
                changed |= rule.iterates
                if not rule.repeats:
                    break
        return changed

    cdef inline bint run_rule(self, const RuleRow* rule) noexcept nogil:
        cdef int32_t position
        cdef bint changed = False
        for position in range(self.window_first + 1, self.window_end):
            if (
                (rule.view or has_bit(&self.in_some[position, 0], rule.target))
                and self.slots[position].count > 1
                and (
                    rule.view or rule.unifies or self.subreadings.shape[0]
                    or not has_bit(&self.in_all[position, 0], rule.target)
                )
                and self.too_slow == NOWHERE
            ):
                self.target, self.visits = position, 0
                changed |= self.apply(rule, position)
                if self.visits > MAX_VISITS:
                    self.too_slow = rule.number
        return changed

    cdef bint apply(self, const RuleRow* rule, int32_t position) noexcept nogil:
        """Mark the readings that the rule is about, and act if that is some but not all."""
        cdef int32_t place, first = self.slots[position].first, count = self.slots[position].count
        cdef int32_t targets = 0, marked = 0
        cdef bint holds = False, is_known = False
        cdef Subject subject
        if not (rule.unifies or rule.view or rule.is_iff):
            self.unbind()
            holds = is_known = self.contexts_hold(rule, position)
            if not holds:
                return False
        for place in range(first, first + count):
            self.unbind()
            subject = self.subject(position, self.readings[place], self.rows[place], rule.view)
            self.marks[place] = subject.row >= 0 and self.contains(rule.target, &subject)
            if self.marks[place]:
                if not is_known:
                    holds, is_known = self.contexts_hold(rule, position), not rule.unifies
                self.marks[place] += holds
                targets, marked = targets + 1, marked + holds
        if rule.is_iff and not marked:
            return 0 < targets < count and self.remove(rule, position, 1, False)
        return 0 < marked < count and self.remove(rule, position, 2, rule.selects)

    cdef inline void unbind(self) noexcept nogil:
        cdef Py_ssize_t column
        self.bindings.count, self.mark = 0, self.target
        for column in range(self.bound_values.shape[0]):
            self.bound_values[column] = NAN

    cdef bint remove(
        self, const RuleRow* rule, int32_t position, int32_t mark, bint selects
    ) noexcept nogil:
        # As in vislcg3, SELECT keeps the order and REMOVE fills each gap from the back.
        # The order decides what a context binds, and what NOT with C sees.
        cdef CohortRow* slot = self.slots + position
        cdef int32_t place, end = slot.first + slot.count
        cdef int32_t kept = slot.first if selects else end
        for place in range(slot.first, end):
            if (self.marks[place] == mark) != selects:
                self.removed_by[self.readings[place]] = rule.number
            elif selects:
                self.readings[kept], self.rows[kept] = self.readings[place], self.rows[place]
                kept += 1
        if not selects:
            for place in range(end - 1, slot.first - 1, -1):
                if self.marks[place] == mark:
                    kept -= 1
                    self.readings[place], self.rows[place] = self.readings[kept], self.rows[kept]
        slot.count = self.counts[slot.token] = kept - slot.first
        self.summarize(position)
        return True

    cdef bint contexts_hold(self, const RuleRow* rule, int32_t position) noexcept nogil:
        cdef int32_t index
        for index in range(rule.first, rule.end):
            if not rule.remembers_mark:
                self.mark = position
            self.leftmost, self.rightmost, self.in_group = self.length, NOWHERE, False
            if not self.holds(self.tests + self.operands[index], position, NOWHERE):
                return False
        return True

    cdef bint holds(self, const TestRow* test, int32_t start, int32_t origin) noexcept nogil:
        """A test counts from `start`, and may not pass `origin`."""
        if test.modifiers & SETS_ORIGIN:
            origin = start
        if self.visits > MAX_VISITS:
            return False
        if test.memo < 0:
            return self.reaches(test, start, origin) != test.negated
        cdef int64_t key = self.epoch * MAX_POSITIONS + origin + 1
        if self.memos[test.memo, start] >> 1 != key:
            self.memos[test.memo, start] = (
                2 * key + (self.reaches(test, start, origin) != test.negated)
            )
        return self.memos[test.memo, start] & 1

    cdef bint leads_on(self, const TestRow* test, int32_t position, int32_t origin) noexcept nogil:
        cdef int32_t leftmost = self.leftmost, rightmost = self.rightmost
        if test == NULL or test.link < 0 or self.holds(self.tests + test.link, position, origin):
            return True
        if has_own_link(test):
            leftmost, rightmost = self.length, NOWHERE
        self.leftmost, self.rightmost = leftmost, rightmost
        return False

    cdef bint reaches(self, const TestRow* test, int32_t start, int32_t origin) noexcept nogil:
        cdef int32_t position, first, end
        cdef bint holds = False
        if test.modifiers & FROM_MARK:
            start = self.mark
        if test.wanted < 0:
            return self.reaches_any(test, start, origin)
        position = self.first_position(test, start)
        if position == NOWHERE:
            return holds_outside(test)
        if test.modifiers & PASSES_ORIGIN:
            origin = NOWHERE
        if self.in_group:
            self.leftmost = min(self.leftmost, position)
            self.rightmost = max(self.rightmost, position)
        if test.modifiers & SELF:
            if self.stops(test, start, origin, &holds) and (holds or test.offset):
                return holds
            if holds and test.scan == SCAN_NONE:
                return True
        if test.scan == SCAN_NONE:
            return self.visit(test, position, origin).holds
        if test.offset == 0:
            return self.reaches_either_way(test, start, origin)
        first, end = self.reach(test, position, -1), self.reach(test, position, 1) + 1
        while first <= position < end and not self.stops(test, position, origin, &holds):
            position += 1 if test.offset > 0 else -1
        self.entry = position
        return holds

    cdef bint reaches_any(self, const TestRow* test, int32_t start, int32_t origin) noexcept nogil:
        cdef int32_t index, leftmost = self.leftmost, rightmost = self.rightmost
        cdef bint holds, in_group = self.in_group
        for index in range(test.first, test.end):
            self.in_group = True
            holds = self.holds(self.tests + self.operands[index], start, origin)
            if holds and (not test.modifiers & EDGE or self.fits_edge(test, start)):
                return True
            self.leftmost, self.rightmost, self.in_group = leftmost, rightmost, in_group
        # vislcg3 lets NOT turn a failure of a group into a success, but not the reverse.
        return test.inverted and test.modifiers & ENDS_GROUP != 0

    cdef bint fits_edge(self, const TestRow* test, int32_t start) noexcept nogil:
        """A template stays on its side of `start`, and without * or @ it ends at the offset."""
        cdef int32_t edge = (
            min(self.leftmost, self.entry, self.visited) if test.offset > 0
            else max(self.rightmost, self.entry, self.visited)
        )
        if test.scan == SCAN_NONE and not test.modifiers & ABSOLUTE:
            return edge == start + test.offset
        return test.modifiers & PASSES_ORIGIN or (edge - start) * test.offset >= 0

    cdef inline int32_t first_position(self, const TestRow* test, int32_t start) noexcept nogil:
        """However far an offset leads into the next window, vislcg3 takes its nearest cohort."""
        cdef int32_t position = start + test.offset
        cdef int32_t spans = test.modifiers & (SPANS_LEFT | SPANS_RIGHT)
        cdef const CohortRow* slot = self.slots + start
        if test.modifiers & ABSOLUTE:
            if spans == SPANS_LEFT or spans == SPANS_RIGHT:
                start = slot.window_first - 1 if spans == SPANS_LEFT else slot.window_end
                if not 0 <= start < self.length:
                    return NOWHERE
                slot = self.slots + start
            position = test.offset + (slot.window_end if test.offset < 0 else slot.window_first)
        if position < slot.window_first:
            return slot.window_first - 1 if spans & SPANS_LEFT else NOWHERE
        if position < slot.window_end:
            return position
        return slot.window_end if spans & SPANS_RIGHT and slot.window_end < self.length else NOWHERE

    cdef inline int32_t reach(self, const TestRow* test, int32_t start, int step) noexcept nogil:
        """The last position that a scan comes to on one side."""
        if step < 0:
            return 0 if test.modifiers & SPANS_LEFT else self.slots[start].window_first
        return (self.length if test.modifiers & SPANS_RIGHT else self.slots[start].window_end) - 1

    cdef bint reaches_either_way(
        self, const TestRow* test, int32_t start, int32_t origin
    ) noexcept nogil:
        cdef int32_t side, step, position, distance = 0
        cdef const CohortRow* slot = self.slots + start
        cdef bint holds = False
        cdef bint[2] is_open = [True, True]
        while is_open[0] or is_open[1]:
            distance += 1
            for side in range(2):
                if not is_open[side]:
                    continue
                step = 2 * side - 1
                position = start + step * distance
                if distance == 1 and not slot.window_first <= position < slot.window_end:
                    holds = holds_outside(test)
                elif not self.stops(test, position, origin, &holds):
                    is_open[side] = position != self.reach(test, start, step)
                    continue
                elif holds:
                    return True
                is_open[side] = False
                if test.inverted:
                    return holds
        return holds

    cdef bint stops(
        self, const TestRow* test, int32_t position, int32_t origin, bint* holds
    ) noexcept nogil:
        """One step of a scan."""
        cdef Visit visit = self.visit(test, position, origin)
        cdef bint barred = self.is_origin(test, position, origin)
        holds[0] = visit.holds
        # vislcg3 applies NOT to the barriers too.
        if test.barrier >= 0:
            barred |= self.bars(test, test.barrier, position, False)
        if test.careful_barrier >= 0:
            barred |= self.bars(test, test.careful_barrier, position, True)
        return barred or (visit.found and (visit.holds or test.scan == SCAN_FIRST))

    cdef inline bint is_origin(
        self, const TestRow* test, int32_t position, int32_t origin
    ) noexcept nogil:
        return position == origin and (test.offset or test.scan) and self.slots[origin].token >= 0

    cdef bint bars(
        self, const TestRow* test, int32_t number, int32_t position, bint careful
    ) noexcept nogil:
        cdef Visit visit = self.look(test, number, NULL, position, NOWHERE, careful, True)
        return not visit.found if test.inverted else visit.holds

    cdef Visit visit(self, const TestRow* test, int32_t position, int32_t origin) noexcept nogil:
        self.visits, self.visited = self.visits + 1, position
        if test.modifiers & SETS_MARK:
            self.mark = position
        cdef Visit visit = self.look(test, test.wanted, test, position, origin, test.careful, False)
        if test.inverted and not visit.found:
            visit.holds = self.leads_on(test, position, origin)
        if test.careful and test.scan == SCAN_FIRST and not visit.found:
            # A careful * stops at the first cohort with any such reading.
            visit.found = self.look(test, test.wanted, NULL, position, origin, False, False).found
        if self.is_origin(test, position, origin):
            visit.holds = holds_outside(test)
        return visit

    cdef Visit look(
        self, const TestRow* test, int32_t number, const TestRow* linking, int32_t position,
        int32_t origin, bint careful, bint is_barrier,
    ) noexcept nogil:
        """Whether a reading in the set was `found`, and whether the cohort and link pass.

        A careful look ends at the first reading that fails, so under NOT it sees only one.
        """
        cdef Visit visit = Visit(False, False)
        cdef const CohortRow* slot = self.slots + position
        cdef int32_t index, bound, tried_with = -1, view = 0 if is_barrier else test.view
        cdef bint passes, leads_on = False
        cdef bint with_static = not (is_barrier or careful) and slot.static_row >= 0
        cdef bint with_removed = test.modifiers & SEES_REMOVED and slot.token >= 0
        cdef Subject subject
        if self.sets[number].stays_missed and not (test.inverted or with_removed or with_static):
            # Once a cohort's main readings have missed a set, vislcg3 tries no subreading for it.
            if view and has_bit(&self.missed[position, 0], number):
                return visit
            if not (view or careful or has_bit(&self.in_some[position, 0], number)):
                self.missed[position, number >> 6] |= <uint64_t>1 << (number & 63)
        if not (self.sets[number].unifies or with_static or with_removed or view):
            if careful:
                visit.found = self.has(self.rows[slot.first], number)
                passes = has_bit(&self.in_all[position, 0], number)
            else:
                passes = visit.found = has_bit(&self.in_some[position, 0], number)
            # vislcg3 follows the link from the first reading on, and keeps what that binds.
            visit.holds = (
                visit.found and not test.inverted and self.leads_on(linking, position, origin)
                and passes
            )
            return visit
        cdef int32_t removed = self.size(slot) if with_removed else 0
        for index in range(-<int32_t>with_static, slot.count + removed):
            subject = self.nth_subject(position, index, view)
            if subject.row < 0:
                continue
            bound = self.bindings.count
            passes = self.contains(number, &subject)
            visit.found |= passes
            if passes and not test.inverted:
                # Readings that bind nothing new share the link's result.
                if not tried_with == bound == self.bindings.count:
                    tried_with = bound if bound == self.bindings.count else -1
                    leads_on = self.leads_on(linking, position, origin)
                passes = leads_on
            else:
                passes = False
            if not passes:
                self.bindings.count = bound
            if careful and not passes:
                return Visit(False, visit.found)
            visit.holds |= passes
            # With a link, vislcg3 goes on to let later readings bind what is still free.
            if visit.holds and not careful:
                if linking == NULL or not has_own_link(test) or not self.sets[number].unifies:
                    return visit
        return visit

    cdef inline int32_t size(self, const CohortRow* slot) noexcept nogil:
        return self.cohorts.token_starts[slot.token + 1] + 1 - slot.first

    cdef inline Subject nth_subject(
        self, int32_t position, int32_t index, int32_t view
    ) noexcept nogil:
        """-1 is the word's own tags. The live readings follow, and then the removed ones."""
        cdef const CohortRow* slot = self.slots + position
        cdef int32_t place = slot.first + index, reading = place - slot.count - 1
        if index < 0:
            return Subject(slot.static_row, position, NOWHERE, 0)
        if index < slot.count:
            return self.subject(position, self.readings[place], self.rows[place], view)
        if self.removed_by[reading] < 0:
            return Subject(NOWHERE, position, reading, view)
        return self.subject(
            position, reading, 2 * self.cohorts.classes[reading] + self.rows[slot.first] % 2, view
        )

    cdef inline Subject subject(
        self, int32_t position, int32_t reading, int32_t row, int32_t view
    ) noexcept nogil:
        """Its row is negative if the reading lacks the subreading."""
        if view and reading != NOWHERE:
            row = self.subreadings[view - 1, reading] & (row | ~1)
        elif view and view != self.merged_view:
            row = NOWHERE
        return Subject(row, position, reading, view)

    cdef inline bint has(self, int32_t row, int32_t number) noexcept nogil:
        return has_bit(self.members + row * self.width, number)

    cdef bint contains(self, int32_t number, const Subject* subject) noexcept nogil:
        cdef const SetRow* node = self.sets + number
        cdef const int32_t* operands = self.operands + node.first
        cdef int32_t index
        if not node.unifies:
            return self.has(subject.row, number)
        if node.kind == BOTH or node.kind == EXCEPT:
            return self.contains(operands[0], subject) and (
                self.contains(operands[1], subject) == (node.kind == BOTH)
            )
        if node.kind == AT_TARGET or node.kind == AT_MARK:
            return subject.position == (self.target if node.kind == AT_TARGET else self.mark)
        if node.kind == SAME_STRING:
            return self.has_same_value(node.column, subject)
        if node.kind == EXTREME:
            return self.compares(node, subject)
        if node.kind != EITHER:
            return self.has(subject.row, number) and self.agrees(number, subject.row)
        for index in range(node.end - node.first):
            if self.contains(operands[index], subject):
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
            if self.has(self.bindings.rows[slot], value):
                if self.has(row, value):
                    return True
                if self.sets[variable].kind == SAME_TAG:
                    break
        return False

    cdef inline double value(self, int32_t column, const Subject* subject) noexcept nogil:
        return -1 if subject.reading < 0 else self.values[column, subject.view, subject.reading]

    cdef bint has_same_value(self, int32_t column, const Subject* subject) noexcept nogil:
        """vislcg3 keeps the first lemma or word that it sees, even if that test then fails."""
        if isnan(self.bound_values[column]):
            self.bound_values[column] = self.value(column, subject)
        return self.bound_values[column] == self.value(column, subject)

    cdef bint compares(self, const SetRow* node, const Subject* subject) noexcept nogil:
        """With the least value in the cohort. For MAX, the values and sides are turned round."""
        cdef const CohortRow* slot = self.slots + subject.position
        cdef double least = INFINITY, own = self.value(node.column, subject)
        cdef int32_t place
        if subject.reading < 0 or isnan(own):
            return False
        for place in range(slot.first, slot.first + slot.count):
            if self.values[node.column, 0, self.readings[place]] < least:
                least = self.values[node.column, 0, self.readings[place]]
        return node.sides & (BELOW if own < least else ABOVE if own > least else EQUAL) != 0


cdef inline bint has_own_link(const TestRow* test) noexcept nogil:
    return test.link >= 0 and not test.modifiers & ENDS_GROUP


cdef inline bint holds_outside(const TestRow* test) noexcept nogil:
    """Past the window NOT holds, unless something is linked to it."""
    return test.inverted and not has_own_link(test)


cdef const int32_t* _address(table) except? NULL:
    cdef const int32_t[::1] flat = table.reshape(-1)
    return &flat[0] if flat.shape[0] else NULL
