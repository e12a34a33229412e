"""A backtracking matcher that tries each branch once at each position.

That takes linear time. Look-arounds, atomic groups and back-references can take more, so the
steps are counted too.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport calloc, free

from ...core.memory cimport reserve

import numpy as np

# `first` and `second` are the operands. A jump is counted from its own instruction.
cpdef enum:
    CHARACTER = 0
    FOLDED = 1  # a text, in any letter case
    MEMBER = 2  # a character that a mapping gives True for
    SPLIT = 3  # try one jump, then the other
    JUMP = 4
    START = 5
    CONDITION = 6  # a function of the text and the position
    SAVE = 7  # note the position as a bound of a group
    REFERENCE = 8  # the text of a group; `second` ignores case
    AHEAD = 9  # a body up to its MATCH, which `first` jumps past; `second` negates
    BEHIND = 10  # likewise; the body's first instruction is a LENGTH
    LENGTH = 11  # at most so many characters
    ATOMIC = 12
    MATCH = 13

cdef enum:
    FAILED = -1
    ANYWHERE = -1
    SPARE_STEPS = 1_000_000
    MAX_STATES = 50_000_000

cdef struct Instruction:
    int32_t operation, first, second, split

cdef struct Branch:
    int32_t address, position  # a negative address has a group's bound to put back

cdef struct MatchState:
    Branch* branches
    size_t count, capacity
    int32_t* tried  # by split and position: the last call that was there
    int32_t* bounds
    int32_t calls
    int64_t steps


class TooSlow(Exception):
    pass


@cython.final
cdef class Program:
    """`operands` has the texts, mappings and functions that instructions name by number."""

    cdef const int32_t[:, ::1] table
    cdef const Instruction* code
    cdef list operands
    cdef int32_t splits, bounds

    def __init__(self, instructions, list operands):
        table = np.array([*instructions, (MATCH, 0, 0)], np.int32)
        is_split, is_reference = table[:, 0] == SPLIT, table[:, 0] == REFERENCE
        self.table = np.ascontiguousarray(np.c_[table, np.cumsum(is_split) - 1], np.int32)
        self.code, self.operands = <const Instruction*>&self.table[0, 0], operands
        # What follows a back-reference depends on more than the position.
        self.splits = 0 if is_reference.any() else is_split.sum()
        self.bounds = 2 * table[is_reference, 1].max(initial=-1) + 2

    def search(self, str text):
        cdef MatchState state = MatchState(NULL, 0, 0, NULL, NULL, 0, 0)
        cdef int32_t start
        cdef int64_t states = self.splits * <int64_t>(len(text) + 1)
        if states > MAX_STATES:
            raise TooSlow
        state.steps = SPARE_STEPS + 4 * self.table.shape[0] * <int64_t>(len(text) + 1)
        state.tried = <int32_t*>calloc(states + self.bounds + 1, sizeof(int32_t))
        if state.tried == NULL:
            raise MemoryError
        state.bounds, state.calls = state.tried + states, 1
        try:
            for start in range(1 if self.code[0].operation == START else len(text) + 1):
                if self.run(&state, text, 0, start, ANYWHERE, 1) != FAILED:
                    return True
            return False
        finally:
            free(state.tried)
            free(state.branches)

    cdef int32_t run(
        self, MatchState* state, str text, int32_t address, int32_t position, int32_t end,
        int32_t call,
    ) except -2:
        """Where the first match ends; it must be at `end` if that is given."""
        cdef const Instruction* step
        cdef int32_t* tried
        cdef int32_t length = len(text)
        cdef size_t floor = state.count
        while True:
            state.steps -= 1
            if state.steps < 0:
                raise TooSlow
            step = self.code + address
            address += 1
            if step.operation == CHARACTER:
                position = position + 1 if position < length and (
                    <int32_t><Py_UCS4>text[position] == step.first
                ) else FAILED
            elif step.operation == MEMBER:
                position = position + 1 if position < length and (
                    self.operands[step.first][text[position]]
                ) else FAILED
            elif step.operation == SPLIT:
                if self.splits:
                    tried = state.tried + step.split * (length + 1) + position
                    position, tried[0] = FAILED if tried[0] == call else position, call
                if position != FAILED:
                    push(state, address - 1 + step.second, position)
                    address += step.first - 1
            elif step.operation == JUMP:
                address += step.first - 1
            elif step.operation == MATCH:
                if end == ANYWHERE or end == position:
                    state.count = floor
                    return position
                position = FAILED
            elif step.operation == SAVE:
                if step.first < self.bounds:
                    push(state, -1 - step.first, state.bounds[step.first])
                    state.bounds[step.first] = position + 1  # 0 is a group without a match
            elif step.operation in (AHEAD, BEHIND, ATOMIC):
                position = self.run_body(state, text, address, position)
                address += step.first - 1
            else:
                position = self.advance(state, text, step, position)
            while position == FAILED:
                if state.count == floor:
                    return FAILED
                state.count -= 1
                address = state.branches[state.count].address
                if address < 0:
                    state.bounds[-1 - address] = state.branches[state.count].position
                else:
                    position = state.branches[state.count].position

    cdef int32_t run_body(
        self, MatchState* state, str text, int32_t address, int32_t position
    ) except -2:
        cdef const Instruction* step = self.code + address - 1
        cdef int32_t start, found = FAILED
        state.calls += 1
        cdef int32_t call = state.calls
        if step.operation == BEHIND:
            for start in range(position, max(position - step[1].first, 0) - 1, -1):
                found = self.run(state, text, address + 1, start, position, call)
                if found != FAILED:
                    break
        else:
            found = self.run(state, text, address, position, ANYWHERE, call)
        if step.operation == ATOMIC:
            return found
        return position if (found == FAILED) == step.second else FAILED

    cdef int32_t advance(
        self, MatchState* state, str text, const Instruction* step, int32_t position
    ) except -2:
        cdef int32_t start, end
        if step.operation == START:
            return FAILED if position else 0
        if step.operation == CONDITION:
            return position if self.operands[step.first](text, position) else FAILED
        if step.operation == FOLDED:
            return after_folded(text, position, self.operands[step.first])
        start, end = state.bounds[2 * step.first] - 1, state.bounds[2 * step.first + 1] - 1
        if not 0 <= start <= end:
            return FAILED
        state.steps -= end - start
        if step.second:
            return after_folded(text, position, text[start:end].casefold())
        return position + end - start if text.startswith(text[start:end], position) else FAILED


cdef int push(MatchState* state, int32_t address, int32_t position) except -1:
    if not reserve(&state.branches, &state.capacity, state.count + 1, sizeof(Branch)):
        raise MemoryError
    state.branches[state.count] = Branch(address, position)
    state.count += 1
    return 0


cdef int32_t after_folded(str text, int32_t position, str wanted) except -2:
    """One character may fold to several, as ß does, and must then match as a whole."""
    cdef Py_ssize_t done = 0
    cdef str folded
    while done < len(wanted):
        if position == len(text):
            return FAILED
        folded = text[position : position + 1].casefold()
        if not wanted.startswith(folded, done):
            return FAILED
        done, position = done + len(folded), position + 1
    return position
