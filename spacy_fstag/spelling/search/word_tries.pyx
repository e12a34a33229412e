"""A word list as two automata, one read forward and one backward, searched with edits.

Edits are slow near the root, where every letter has a branch. But a word with two edits has
none in its first part or at most one in the rest, so each search starts from the end that is
nearly right (Mihov and Schulz's filter).
"""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint32_t, uint64_t

from .alignment cimport EditCosts
from .levenshtein cimport (
    MAX_EDITS, MAX_LETTERS, Progress, TypedWord, advance, begin, distance_at_end, letter_bit,
    limit_start, positions_of, read_letters, set_pattern, wanted_letters,
)

import numpy as np

from ...core.validation import get_array, require

MAX_DISTANCE = MAX_EDITS
MAX_WORD_LENGTH = MAX_LETTERS


cdef struct TrieNode:
    uint32_t letter
    int32_t children  # the first; they end where those of the next node start
    int32_t word  # or -1
    uint32_t next_letters  # a bit for the letter of each child, modulo 32
    float least  # the cost of the cheapest word that can be suggested at or below it


cdef struct Hit:
    int32_t word
    int32_t distance
    float cost
    float edit_cost


cdef struct Move:
    Progress progress
    uint32_t letters  # those that can be read next
    bint is_end  # whether the typed word is matched, with all the edits spent


cdef inline void make_move(
    const TypedWord* pattern, const Progress* progress, uint64_t matches, Move* move, int edits
) noexcept:
    move.letters, move.is_end = 0, False
    if advance(pattern, progress, matches, &move.progress, edits):
        move.letters = wanted_letters(pattern, &move.progress, edits)
        move.is_end = distance_at_end(pattern, &move.progress, edits) == edits


@cython.final
cdef class _TrieWalk:
    """One search, which keeps the best words so far in order."""

    cdef const TrieNode* nodes
    cdef const float* costs
    cdef const unsigned char* suggestable
    cdef EditCosts edits
    cdef TypedWord pattern
    cdef int band
    cdef int direction
    cdef uint32_t typed[MAX_LETTERS]
    cdef uint32_t path[2 * MAX_LETTERS + 1]  # grows from the middle, in `direction`
    cdef float edit_scale, distance_scale, word_scale
    cdef float ceiling  # costlier hits are not wanted
    cdef float word_limit  # nor, with the cheapest edits, words costlier than this
    cdef Hit* hits
    cdef Py_ssize_t size, limit

    def __dealloc__(self):
        PyMem_Free(self.hits)

    cdef void search(
        self, const TrieNode* forward, const TrieNode* backward, int length, int edits
    ) noexcept:
        # Finds the words at exactly `edits` edits: few of them early in the word, or few late.
        cdef int early = (edits - 1) // 2, late = edits - 1 - early
        cdef int split = min((length + 1) // 2 if early == late else (2 * length + 6) // 5, length)
        cdef Progress progress
        self.nodes, self.direction = forward, 1
        set_pattern(&self.pattern, self.typed, length, edits, False)
        self.set_word_limit()
        limit_start(&self.pattern, split, early)
        begin(&self.pattern, &progress)
        self.descend(0, 1, &progress, forward.next_letters)
        self.nodes, self.direction = backward, -1
        set_pattern(&self.pattern, self.typed, length, edits, True)
        limit_start(&self.pattern, length - split + 1, late)
        begin(&self.pattern, &progress)
        self.descend(0, 1, &progress, backward.next_letters)

    cdef void descend(
        self, int32_t node, int depth, const Progress* progress, uint32_t letters
    ) noexcept:
        # Only children whose letters have a bit in `letters` can be read.
        cdef const TrieNode* child = self.nodes + self.nodes[node].children
        cdef const TrieNode* end = self.nodes + self.nodes[node + 1].children
        cdef Move typed, other  # all the letters that were not typed lead to the same place
        cdef const Move* move
        cdef uint64_t matches
        cdef bint knows_other = False
        while child < end:
            if letter_bit(child.letter) & letters and child.least <= self.word_limit:
                matches = positions_of(&self.pattern, child.letter)
                if matches:
                    self.read(progress, matches, &typed)
                    move = &typed
                else:
                    if not knows_other:
                        self.read(progress, 0, &other)
                    move, knows_other = &other, True
                self.path[MAX_LETTERS + self.direction * depth] = child.letter
                if move.is_end and child.word >= 0:
                    self.offer(child.word, depth)
                if child.next_letters & move.letters:
                    self.descend(
                        <int32_t>(child - self.nodes), depth + 1, &move.progress, move.letters
                    )
            child += 1

    cdef inline void read(self, const Progress* progress, uint64_t matches, Move* move) noexcept:
        # With a constant, the compiler unrolls the automaton's loops for the usual case.
        if self.pattern.edits == 2:
            make_move(&self.pattern, progress, matches, move, 2)
        else:
            make_move(&self.pattern, progress, matches, move, self.pattern.edits)

    cdef void offer(self, int32_t word, int length) noexcept:
        # A word may come again, from the other end or by more edits, but never cheaper.
        cdef int distance = self.pattern.edits
        cdef Py_ssize_t place
        if distance >= max(length, self.pattern.length):
            return
        if self.costs[word] > self.word_limit or not self.suggestable[word]:
            return
        cdef const uint32_t* meant = self.path + MAX_LETTERS
        meant += 1 if self.direction > 0 else -length
        cdef float edit_cost = self.edits.between(
            meant, length, self.typed, self.pattern.length, self.band
        )
        cdef float cost = (
            self.word_scale * self.costs[word]
            + self.distance_scale * distance
            + self.edit_scale * edit_cost
        )
        if cost >= self.ceiling:
            return
        for place in range(self.size):
            if self.hits[place].word == word:
                return
        self.size = min(self.size + 1, self.limit)
        place = self.size - 1
        while place and self.hits[place - 1].cost > cost:
            self.hits[place] = self.hits[place - 1]
            place -= 1
        self.hits[place] = Hit(word, distance, cost, edit_cost)
        if self.size == self.limit:
            self.ceiling = self.hits[self.size - 1].cost
            self.set_word_limit()

    cdef void set_word_limit(self) noexcept:
        cdef float edit = self.distance_scale + self.edit_scale * self.edits.cheapest
        cdef float room = self.ceiling - self.pattern.edits * edit
        self.word_limit = room / max(self.word_scale, 1e-6)


cdef class WordTries:
    """Distinct words, each with a cost in nats; those not `suggestable` can only be looked up."""

    cdef readonly list words
    cdef readonly object costs, suggestable
    cdef const float[::1] _costs
    cdef const unsigned char[::1] _suggestable
    cdef const int32_t[:, ::1] forward, backward

    def __init__(self, list words not None, costs, suggestable):
        arrays = {"costs": costs, "suggestable": suggestable}
        self._costs = self.costs = get_array(arrays, "costs", np.float32, len(words))
        self._suggestable = self.suggestable = get_array(
            arrays, "suggestable", np.uint8, len(words)
        )
        require(all([0 < len(<str?>word) <= MAX_LETTERS for word in words]), "a word is too long")
        self.words = list(words)
        self.forward = build_trie(self.words, False)
        self.backward = build_trie(self.words, True)
        self.summarize(<TrieNode*>&self.forward[0, 0], len(self.forward) - 1)
        self.summarize(<TrieNode*>&self.backward[0, 0], len(self.backward) - 1)

    cdef void summarize(self, TrieNode* nodes, Py_ssize_t count) noexcept:
        cdef Py_ssize_t node, child
        cdef int32_t word
        for node in range(count - 1, -1, -1):
            word = nodes[node].word
            nodes[node].least = (
                self._costs[word] if word >= 0 and self._suggestable[word] else INFINITY
            )
            nodes[node].next_letters = 0
            for child in range(nodes[node].children, nodes[node + 1].children):
                nodes[node].next_letters |= letter_bit(nodes[child].letter)
                nodes[node].least = min(nodes[node].least, nodes[child].least)

    cpdef int find(self, str word) except -2:
        """The index of a word, or -1."""
        cdef const TrieNode* nodes = <const TrieNode*>&self.forward[0, 0]
        cdef int32_t node = 0, low, high, middle
        cdef Py_UCS4 letter
        for letter in word:
            low, high = nodes[node].children, nodes[node + 1].children
            while low < high:
                middle = low + (high - low) // 2
                if nodes[middle].letter < <uint32_t>letter:
                    low = middle + 1
                else:
                    high = middle
            if low == nodes[node + 1].children or nodes[low].letter != <uint32_t>letter:
                return -1
            node = low
        return nodes[node].word

    cpdef int find_suggestable(self, str word) except -2:
        cdef int index = self.find(word)
        return index if index >= 0 and self._suggestable[index] else -1

    def quick_label(self, otherwise, exceptions, str word not None):
        """The index of a suggestable ASCII word in lower case, or else `otherwise(word)`.

        This settles most new words of a text without a call into Python. It leaves the
        words of `exceptions` to `otherwise` too.
        """
        cdef int index = self.find_suggestable(word.lower()) if word.isascii() else -1
        return index if index >= 0 and word not in exceptions else otherwise(word)

    def nearest(
        self, str typed not None, int max_distance, EditCosts edits not None, int limit,
        float edit_scale=1, float distance_scale=0, float word_scale=1, float ceiling=1e20,
    ):
        """The `limit` cheapest other words within `max_distance` edits, cheapest first.

        Each is a tuple of cost, index, distance and unscaled edit cost, and costs less than
        `ceiling`. A word that would keep no letter of `typed` is left out. Scales must not be
        negative.
        """
        cdef _TrieWalk walk = _TrieWalk.__new__(_TrieWalk)
        cdef int length = read_letters(typed, walk.typed, MAX_LETTERS), distance
        cdef Hit hit
        if not 0 <= max_distance <= MAX_EDITS:
            raise ValueError(f"the distance must be between 0 and {MAX_DISTANCE}")
        walk.limit = min(limit, len(self.words))
        if length <= 0 or walk.limit <= 0:
            return []
        walk.hits = <Hit*>PyMem_Malloc(walk.limit * sizeof(Hit))
        if not walk.hits:
            raise MemoryError
        walk.costs, walk.suggestable = &self._costs[0], &self._suggestable[0]
        walk.edits, walk.band, walk.ceiling = edits, max_distance, ceiling
        walk.edit_scale, walk.distance_scale = edit_scale, distance_scale
        walk.word_scale = word_scale
        # Near words are quick to find, and their costs bound the search for far ones.
        cdef const TrieNode* forward = <const TrieNode*>&self.forward[0, 0]
        for distance in range(1, max_distance + 1):
            walk.search(forward, <const TrieNode*>&self.backward[0, 0], length, distance)
        return [(hit.cost, hit.word, hit.distance, hit.edit_cost) for hit in walk.hits[:walk.size]]


cdef object build_trie(list words, bint backward):
    """Nodes in breadth-first order, and one more to end the children of the last."""
    cdef list keys = [word[::-1] for word in words] if backward else words
    cdef const int32_t[::1] order = np.array(
        sorted(range(len(keys)), key=keys.__getitem__), np.int32
    )
    cdef Py_ssize_t level_starts[MAX_LETTERS + 3]
    cdef Py_ssize_t depth, node, total = 0, i
    cdef str key, previous = ""
    for depth in range(MAX_LETTERS + 3):
        level_starts[depth] = depth == 0
    for i in range(order.shape[0]):
        key = keys[order[i]]
        require(key != previous, "a word is listed twice")
        for depth in range(shared_length(previous, key), len(key)):
            level_starts[depth + 1] += 1
        previous = key
    for depth in range(MAX_LETTERS + 3):
        level_starts[depth], total = total, total + level_starts[depth]
    require(total < 2**31 - 1, "the word list is too large")

    array = np.full((total + 1, 5), -1, np.int32)
    cdef int32_t[:, ::1] nodes = array
    nodes[0, 1], nodes[total, 1] = 1, total
    previous = ""
    # In sorted order the nodes of each level appear from left to right.
    for i in range(order.shape[0]):
        key = keys[order[i]]
        for depth in range(shared_length(previous, key), len(key)):
            node = level_starts[depth + 1]
            level_starts[depth + 1] += 1
            nodes[node, 0], nodes[node, 1] = <Py_UCS4>key[depth], level_starts[depth + 2]
        nodes[level_starts[len(key)] - 1, 2] = order[i]
        previous = key
    return array


cdef Py_ssize_t shared_length(str a, str b):
    cdef Py_ssize_t length = 0
    while length < len(a) and length < len(b) and a[length] == b[length]:
        length += 1
    return length
