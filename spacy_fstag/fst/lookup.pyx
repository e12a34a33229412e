"""All the paths of a transducer that read a word."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcmp, memcpy

from ..core.maps cimport extend_hash
from ..core.memory cimport reserve
from .arcs cimport Flag, Graph, first_arc, pass_flag

import numpy as np

from ..formats.transducer.arc_list import IDENTITY, UNKNOWN


cpdef enum:
    MAX_WORD_LENGTH = 256
    MAX_PATH_LENGTH = 2048  # arcs
    MAX_PATHS = 1000  # with distinct outputs
    MAX_STEPS = 5000000


cdef enum:
    END_BIT = 63  # in a set of next letters, the end of the word


cdef struct Frame:
    double weight
    uint64_t flag_code  # a hash of all feature values
    int32_t state, position, output_size
    int32_t arc, arc_end, stage
    int32_t feature, earlier_value  # what to restore on leaving
    int32_t lowest, highest  # of the states entered since the last letter


cdef struct Path:
    double weight
    uint64_t code  # a hash of the output
    int32_t start, size


# The scratch memory of one lookup. A character outside the alphabet is held as ~code point.
cdef struct Walk:
    int32_t length, path_count, stored
    size_t capacity
    int32_t* features
    int32_t* store
    int32_t letters[MAX_WORD_LENGTH]
    uint64_t wanted[MAX_WORD_LENGTH + 1]
    int32_t output[MAX_PATH_LENGTH]
    Frame frames[MAX_PATH_LENGTH]
    Path paths[MAX_PATHS]


cdef class Arcs:
    def __cinit__(self, transducer):
        cdef const int32_t[::1] starts = transducer.starts
        cdef const int32_t[::1] inputs = transducer.inputs
        cdef const int32_t[::1] outputs = transducer.outputs
        cdef const int32_t[::1] targets = transducer.targets
        cdef const float[::1] weights = transducer.weights
        cdef const uint8_t[::1] accepting = transducer.accepting
        cdef const float[::1] final_weights = transducer.final_weights
        cdef const int32_t[:, ::1] flags = transducer.flags
        self.transducer = transducer
        self.graph = Graph(
            &starts[0], &inputs[0], &outputs[0], &targets[0], &weights[0], &accepting[0],
            &final_weights[0], <const Flag*>&flags[0, 0], <int32_t>flags.shape[0],
            transducer.feature_count, <int32_t>accepting.shape[0],
        )


cdef class Lookup(Arcs):
    """Depth-first lookup; threads may share it.

    Of the paths that write the same symbols, the cheapest is kept. A path never goes round a
    cycle that reads nothing. A word longer than MAX_WORD_LENGTH has no paths, and the search
    ends after MAX_PATHS paths or MAX_STEPS steps.
    """

    cdef tuple symbols
    cdef dict letter_ids, long_letters
    cdef int32_t wildcards[2]
    cdef const unsigned char[::1] text
    cdef const int64_t[::1] text_starts
    cdef uint64_t[::1] bits, next_letters

    def __init__(self, transducer):
        self.symbols = transducer.symbols
        ids = dict(zip(self.symbols, range(len(self.symbols))))
        self.wildcards = [ids.get(IDENTITY, -1), ids.get(UNKNOWN, -1)]
        self.letter_ids = {symbol: ids[symbol] for symbol in ids if len(symbol) == 1}
        uses = np.bincount(transducer.inputs, minlength=len(self.symbols))
        uses[: self.graph.first_letter] = 0
        # For the longest match: by first character, the lengths of the longer input symbols.
        self.long_letters = {}
        for index in np.flatnonzero(uses).tolist():
            symbol = self.symbols[index]
            if 1 < len(symbol) <= MAX_WORD_LENGTH and symbol not in (IDENTITY, UNKNOWN):
                self.letter_ids[symbol] = index
                lengths = {len(symbol), *self.long_letters.get(symbol[0], ())}
                self.long_letters[symbol[0]] = sorted(lengths, reverse=True)
        encoded = [symbol.encode("utf-8", "surrogatepass") for symbol in self.symbols]
        self.text = b"".join(encoded) + b"\0"
        self.text_starts = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
        # The commonest letters have a bit of their own in the lookahead; the rest share.
        ranks = np.argsort(np.argsort(-uses, kind="stable")).astype(np.uint64)
        self.bits = np.uint64(1) << (ranks % np.uint64(END_BIT))
        self.next_letters = np.zeros(self.graph.state_count, np.uint64)
        self.find_next_letters()

    cdef int find_next_letters(self) except -1:
        # Which letters, or the end, can come next at each state, after any empty arcs.
        cdef const Graph* graph = &self.graph
        cdef int32_t[::1] stack = np.empty(graph.state_count, np.int32)
        cdef int32_t[::1] cursors = np.full(graph.state_count, -1, np.int32)
        cdef int32_t root, state, arc, target, depth
        for root in range(graph.state_count):
            if cursors[root] >= 0:
                continue
            depth, stack[0] = 0, root
            while depth >= 0:
                state = stack[depth]
                if cursors[state] < 0:
                    cursors[state] = graph.starts[state]
                    self.next_letters[state] = <uint64_t>(graph.accepting[state] != 0) << END_BIT
                arc = cursors[state]
                if arc == graph.starts[state + 1]:
                    depth -= 1
                    continue
                target = graph.targets[arc]
                if graph.inputs[arc] >= graph.first_letter:
                    self.next_letters[state] |= self.bits[graph.inputs[arc]]
                elif cursors[target] < 0:
                    depth += 1
                    stack[depth] = target
                    continue
                elif cursors[target] < graph.starts[target + 1]:
                    self.next_letters[state] = ~(<uint64_t>0)  # in a cycle: rule nothing out
                else:
                    self.next_letters[state] |= self.next_letters[target]
                cursors[state] += 1
        return 0

    def outputs(self, str word not None):
        """The output text and the weight of each path, without flag diacritics."""
        return self.find(word, True)

    def symbol_paths(self, str word not None):
        """Like `outputs`, with symbol ids; a copied character is the negative ~code point."""
        return self.find(word, False)

    cdef list find(self, str word, bint as_text):
        cdef list found = []
        cdef int32_t index, place
        cdef bint succeeded
        cdef Path* path
        if len(word) > MAX_WORD_LENGTH:
            return found
        cdef Walk* walk = <Walk*>malloc(sizeof(Walk))
        if walk == NULL:
            raise MemoryError
        walk.path_count = walk.stored = 0
        walk.capacity = 1024
        walk.store = <int32_t*>malloc(walk.capacity * sizeof(int32_t))
        walk.features = <int32_t*>calloc(self.graph.feature_count, sizeof(int32_t))
        try:
            self.tokenize(word, walk)
            with nogil:
                succeeded = walk.store != NULL and walk.features != NULL and self.search(walk)
            if not succeeded:
                raise MemoryError
            for index in range(walk.path_count):
                path = &walk.paths[index]
                if as_text:
                    output = self.spell(walk.store + path.start, path.size)
                else:
                    output = tuple([walk.store[path.start + place] for place in range(path.size)])
                found.append((output, path.weight))
            return found
        finally:
            free(walk.store)
            free(walk.features)
            free(walk)

    cdef int tokenize(self, str word, Walk* walk) except -1:
        cdef Py_ssize_t place = 0, size
        cdef int32_t letter, wildcard
        cdef uint64_t wanted
        walk.length = 0
        while place < len(word):
            character = word[place]
            piece = character
            if self.long_letters:
                for size in self.long_letters.get(character, ()):
                    if word[place : place + size] in self.letter_ids:
                        piece = word[place : place + size]
                        break
            letter = self.letter_ids.get(piece, -1)
            wanted = self.bits[letter] if letter >= 0 else 0
            if letter < 0:
                letter = ~(<int32_t>ord(character))
                for wildcard in self.wildcards:
                    wanted |= self.bits[wildcard] if wildcard >= 0 else 0
            walk.letters[walk.length] = letter
            walk.wanted[walk.length] = wanted
            walk.length += 1
            place += len(piece)
        walk.wanted[walk.length] = (<uint64_t>1) << END_BIT
        return 0

    cdef str spell(self, const int32_t* output, int32_t size):
        cdef char text[1024]
        cdef int64_t start, count, used = 0
        cdef int32_t place
        for place in range(size):
            if output[place] < 0:
                break
            start = self.text_starts[output[place]]
            count = self.text_starts[output[place] + 1] - start
            if used + count > 1024:
                break
            memcpy(text + used, &self.text[start], count)
            used += count
        else:
            return text[:used].decode("utf-8", "surrogatepass")
        ids = [output[place] for place in range(size)]
        return "".join([self.symbols[symbol] if symbol >= 0 else chr(~symbol) for symbol in ids])

    cdef bint search(self, Walk* walk) noexcept nogil:
        # Returns false if memory ran out.
        cdef const Graph* graph = &self.graph
        cdef Frame* frame = walk.frames
        cdef Frame* child
        cdef int32_t arc, symbol, target, position, steps = 0
        frame[0] = Frame(0.0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)
        while steps < MAX_STEPS and walk.path_count < MAX_PATHS:
            steps += 1
            if frame.arc >= frame.arc_end:
                if frame.stage == 0 and frame.position == walk.length:
                    if graph.accepting[frame.state]:
                        if not record(graph, walk, frame):
                            return False
                        steps += (walk.path_count + frame.output_size) >> 5
                if not self.next_arcs(walk, frame):
                    if frame == walk.frames:
                        break
                    walk.features[frame.feature] = frame.earlier_value
                    frame -= 1
                continue
            arc = frame.arc
            frame.arc += 1
            symbol, target = graph.inputs[arc], graph.targets[arc]
            position = frame.position + (frame.stage > 1)
            if not self.next_letters[target] & walk.wanted[position]:
                continue
            if frame - walk.frames + 1 == MAX_PATH_LENGTH:
                continue
            child = frame + 1
            child[0] = Frame(
                frame.weight + graph.weights[arc], frame.flag_code, target, position,
                frame.output_size, 0, 0, 0, 0, walk.features[0], target, target,
            )
            if frame.stage == 1 and not enter_without_reading(graph, walk, child, symbol, &steps):
                continue
            symbol = graph.outputs[arc]
            if symbol >= graph.first_letter:
                if frame.stage > 1 and walk.letters[frame.position] < 0:
                    if symbol == self.wildcards[0] or symbol == self.wildcards[1]:
                        symbol = walk.letters[frame.position]
                walk.output[child.output_size] = symbol
                child.output_size += 1
            frame = child
        return True

    cdef inline bint next_arcs(self, Walk* walk, Frame* frame) noexcept nogil:
        # Stage 1 takes the arcs that read nothing; 2 and 3 the letter, or the two wildcards.
        cdef const Graph* graph = &self.graph
        cdef int32_t letter, end = graph.starts[frame.state + 1]
        frame.stage += 1
        if frame.stage == 1:
            frame.arc = frame.arc_end = graph.starts[frame.state]
            while frame.arc_end < end and graph.inputs[frame.arc_end] < graph.first_letter:
                frame.arc_end += 1
            return True
        if frame.position == walk.length:
            return False
        letter = walk.letters[frame.position]
        if frame.stage > (2 if letter >= 0 else 3):
            return False
        if letter < 0:
            letter = self.wildcards[frame.stage - 2]
        frame.arc = frame.arc_end = first_arc(graph, frame.state, letter)
        while frame.arc_end < end and graph.inputs[frame.arc_end] == letter:
            frame.arc_end += 1
        return True


cdef inline bint enter_without_reading(
    const Graph* graph, Walk* walk, Frame* child, int32_t symbol, int32_t* steps
) noexcept nogil:
    # Refuses a flag that fails, and a return to a state with the same flag values.
    cdef Frame* earlier = child - 1
    cdef const Flag* flag
    if 0 < symbol < graph.first_letter:
        flag = &graph.flags[symbol]
        child.feature, child.earlier_value = flag.feature, walk.features[flag.feature]
        if not pass_flag(flag, walk.features):
            return False
        child.flag_code ^= extend_hash(extend_hash(0, flag.feature), child.earlier_value)
        child.flag_code ^= extend_hash(extend_hash(0, flag.feature), walk.features[flag.feature])
    child.lowest = min(earlier.lowest, child.state)
    child.highest = max(earlier.highest, child.state)
    if not earlier.lowest <= child.state <= earlier.highest:
        return True
    while earlier.position == child.position:
        if earlier.state == child.state and earlier.flag_code == child.flag_code:
            walk.features[child.feature] = child.earlier_value
            return False
        if earlier == walk.frames:
            break
        earlier -= 1
    steps[0] += <int32_t>((child - earlier) >> 3)
    return True


cdef bint record(const Graph* graph, Walk* walk, const Frame* frame) noexcept nogil:
    cdef double weight = frame.weight + graph.final_weights[frame.state]
    cdef size_t size = frame.output_size * sizeof(int32_t)
    cdef uint64_t code = 0
    cdef Path* path
    cdef int32_t index
    for index in range(frame.output_size):
        code = extend_hash(code, walk.output[index])
    for index in range(walk.path_count):
        path = &walk.paths[index]
        if path.code == code and path.size == frame.output_size:
            if memcmp(walk.store + path.start, walk.output, size) == 0:
                path.weight = min(path.weight, weight)
                return True
    if not reserve(&walk.store, &walk.capacity, walk.stored + frame.output_size, sizeof(int32_t)):
        return False
    memcpy(walk.store + walk.stored, walk.output, size)
    walk.paths[walk.path_count] = Path(weight, code, walk.stored, frame.output_size)
    walk.stored += frame.output_size
    walk.path_count += 1
    return True
