"""A word list as two automata, one read forward and one backward, searched with edits.

Edits are dear near the root, where every letter has a branch. But a word with two edits has
none in its first part or at most one in the rest, so each search starts from the end that is
nearly right (Mihov and Schulz's filter).
"""

from cpython.mem cimport PyMem_Free, PyMem_Realloc
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.stdlib cimport qsort

from .alignment cimport EditCosts
from .levenshtein cimport (
    MAX_EDITS, MAX_FOUND_LETTERS, MAX_LETTERS, Pattern, Progress, advance, begin,
    distance_at_end, limit_start, positions_of, read_letters, set_pattern, wanted_positions,
)

import numpy as np

from ..formats.bundle import get_array, require

MAX_DISTANCE = MAX_EDITS
MAX_WORD_LENGTH = MAX_LETTERS


cdef struct Node:
    uint32_t letter
    int32_t children  # the first; they end where those of the next node start
    int32_t word  # or -1


cdef struct Hit:
    int32_t word
    int32_t distance
    float cost
    float edit_cost


cdef struct Walk:
    const Node* nodes
    Pattern pattern
    Hit* hits
    Py_ssize_t size, room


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

    def __reduce__(self):
        return WordTries, (self.words, self.costs, self.suggestable)

    cpdef int find(self, str word):
        """The index of a word, or -1."""
        cdef const Node* nodes = <const Node*>&self.forward[0, 0]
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

    def nearest(
        self, str typed not None, int max_distance, EditCosts edits not None, int limit,
        float edit_scale=1, float distance_scale=0, float word_scale=1,
    ):
        """The `limit` cheapest other words within `max_distance` edits, cheapest first.

        Each is a tuple of cost, index, distance and unscaled edit cost. A word that would
        keep no letter of `typed` is left out. Scales must not be negative.
        """
        cdef uint32_t letters[MAX_LETTERS]
        cdef uint32_t meant[MAX_FOUND_LETTERS]
        cdef int length = read_letters(typed, letters, MAX_LETTERS), meant_length
        cdef Walk walk
        cdef Hit hit
        cdef Py_ssize_t i, place, kept = 0
        cdef int32_t last = -1
        if not 0 <= max_distance <= MAX_EDITS:
            raise ValueError(f"the distance must be between 0 and {MAX_DISTANCE}")
        if length <= 0 or limit <= 0:
            return []
        walk.hits, walk.size, walk.room = NULL, 0, 0
        try:
            self.search(&walk, letters, length, max_distance)
            # The best so far gather at the front of the same array, in order.
            for i in range(walk.size):
                hit = walk.hits[i]
                if hit.word == last:
                    continue
                last = hit.word
                if not hit.distance or not self._suggestable[hit.word]:
                    continue
                hit.cost = word_scale * self._costs[hit.word] + distance_scale * hit.distance
                if kept == limit and (
                    hit.cost + edit_scale * edits.cheapest * hit.distance > walk.hits[kept - 1].cost
                ):
                    continue
                meant_length = read_letters(self.words[hit.word], meant, MAX_FOUND_LETTERS)
                if meant_length < 0 or hit.distance >= max(length, meant_length):
                    continue
                hit.edit_cost = edits.between(meant, meant_length, letters, length, max_distance)
                hit.cost += edit_scale * hit.edit_cost
                if kept == limit and hit.cost >= walk.hits[kept - 1].cost:
                    continue
                kept = min(kept + 1, limit)
                place = kept - 1
                while place and walk.hits[place - 1].cost > hit.cost:
                    walk.hits[place] = walk.hits[place - 1]
                    place -= 1
                walk.hits[place] = hit
            return [
                (hit.cost, hit.word, hit.distance, hit.edit_cost) for hit in walk.hits[:kept]
            ]
        finally:
            PyMem_Free(walk.hits)

    cdef int search(self, Walk* walk, const uint32_t* letters, int length, int edits) except -1:
        # Leaves the hits sorted by word and then by distance.
        cdef int early = max(edits - 1, 0) // 2, late = max(edits - 1, 0) - early
        cdef int split = (length + 1) // 2 if early == late else (2 * length + 6) // 5
        cdef Progress progress
        split = min(split, length)
        walk.nodes = <const Node*>&self.forward[0, 0]
        set_pattern(&walk.pattern, letters, length, edits, False)
        limit_start(&walk.pattern, split, early)
        begin(&walk.pattern, &progress)
        descend(walk, 0, &progress)
        walk.nodes = <const Node*>&self.backward[0, 0]
        set_pattern(&walk.pattern, letters, length, edits, True)
        limit_start(&walk.pattern, length - split + 1, late)
        begin(&walk.pattern, &progress)
        descend(walk, 0, &progress)
        if walk.size:
            qsort(walk.hits, walk.size, sizeof(Hit), compare_hits)
        return 0


cdef int descend(Walk* walk, int32_t node, const Progress* progress) except -1:
    cdef int edits = walk.pattern.edits, distance
    cdef uint64_t matches, wanted = wanted_positions(&walk.pattern, progress, edits)
    cdef Progress further
    cdef int32_t child
    cdef const Node* nodes = walk.nodes
    for child in range(nodes[node].children, nodes[node + 1].children):
        matches = positions_of(&walk.pattern, nodes[child].letter)
        if wanted and not matches & wanted:
            continue
        if not advance(&walk.pattern, progress, matches, &further, edits):
            continue
        if nodes[child].word >= 0:
            distance = distance_at_end(&walk.pattern, &further, edits)
            if distance >= 0:
                add_hit(walk, nodes[child].word, distance)
        if nodes[child].children < nodes[child + 1].children:
            descend(walk, child, &further)
    return 0


cdef int add_hit(Walk* walk, int32_t word, int distance) except -1:
    cdef Hit* hits
    if walk.size == walk.room:
        hits = <Hit*>PyMem_Realloc(walk.hits, (2 * walk.room + 256) * sizeof(Hit))
        if not hits:
            raise MemoryError
        walk.hits, walk.room = hits, 2 * walk.room + 256
    walk.hits[walk.size] = Hit(word, distance, INFINITY, 0)
    walk.size += 1
    return 0


cdef int compare_hits(const void* left, const void* right) noexcept nogil:
    cdef const Hit* a = <const Hit*>left
    cdef const Hit* b = <const Hit*>right
    return a.word - b.word if a.word != b.word else a.distance - b.distance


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

    array = np.full((total + 1, 3), -1, np.int32)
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
