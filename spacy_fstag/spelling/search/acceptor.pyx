"""Searching an analyser's words with edits: cycles, flag diacritics and compounds included."""

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from cpython.unicode cimport PyUnicode_FromKindAndData
from libc.stdint cimport int32_t, uint32_t, uint64_t

from ...fst.arcs cimport Graph, pass_flag
from ...fst.lookup cimport Arcs
from .alignment cimport EditCosts
from .levenshtein cimport (
    MAX_EDITS, MAX_FOUND_LETTERS, MAX_LETTERS, Progress, TypedWord, advance, begin, distance_at_end,
    positions_of, read_letters, set_pattern, wanted_positions,
)
from .ngrams cimport LetterModel

import numpy as np

from ...core.validation import require
from ..casing import fold

# A flag diacritic that always passes. It stands between the parts of a compound.
COMPOUND_MARK = "@C.spacy_fstag_compound@"

cdef enum:
    MAX_DEPTH = 400
    STEP_BITS = 12
    MAX_STEPS = 200_000  # bounds the time for a word, whatever the automaton


cdef struct Prefix:
    int length
    int joins
    int last_join  # the length at the last compound mark
    int32_t spelling_state
    float spelling_cost
    # The edits so far, as last updated: their number, their cost and the typed positions reached.
    int n_edits
    float edit_cost
    uint64_t ends


cdef struct LetterStep:
    int32_t source  # a state of the letter model, plus one
    uint32_t letter
    int32_t target
    float cost


@cython.final
cdef class _AcceptorWalk:
    cdef const Graph* graph
    cdef const uint32_t* letters
    cdef const uint32_t* folded
    cdef int32_t mark
    cdef int32_t* features
    cdef int steps, min_distance
    cdef TypedWord pattern
    cdef uint32_t typed[MAX_LETTERS]
    cdef uint32_t spelled[MAX_FOUND_LETTERS]
    cdef uint32_t spelled_folded[MAX_FOUND_LETTERS]
    cdef dict found
    # Without a letter model, the walk ends at the first word.
    cdef LetterModel spelling
    cdef LetterStep* known_steps
    cdef EditCosts edits
    cdef float edit_scale, distance_scale, spelling_scale, join_cost, ceiling, beam
    cdef float letter_cap, far_cost
    cdef float rest_cost[MAX_FOUND_LETTERS + 1]  # by letters read: a low guess at what remains

    def __dealloc__(self):
        PyMem_Free(self.features)
        PyMem_Free(self.known_steps)

    cdef int visit(
        self, int32_t state, const Progress* progress, Prefix prefix, int depth
    ) except -1:
        # Depth first from `state`. `spelled` holds the prefix's letters, and `features` its flags.
        cdef const Graph* graph = self.graph
        cdef int edits = self.pattern.edits, distance
        cdef uint64_t matches, wanted = wanted_positions(&self.pattern, progress, edits)
        cdef int32_t arc, symbol, target, held
        cdef Progress further
        cdef Prefix longer
        self.steps += 1
        if depth > MAX_DEPTH:
            return 0
        if graph.accepting[state] and prefix.length:
            distance = distance_at_end(&self.pattern, progress, edits)
            if distance >= 0:
                self.record(&prefix, distance)
        for arc in range(graph.starts[state], graph.starts[state + 1]):
            if self.steps > MAX_STEPS:
                break
            symbol, target = graph.inputs[arc], graph.targets[arc]
            if symbol >= graph.first_letter:
                matches = positions_of(&self.pattern, self.folded[symbol])
                if (wanted and not matches & wanted) or prefix.length == MAX_FOUND_LETTERS:
                    continue
                if not advance(&self.pattern, progress, matches, &further, edits):
                    continue
                self.steps += 1
                self.spelled[prefix.length] = self.letters[symbol]
                self.spelled_folded[prefix.length] = self.folded[symbol]
                longer = prefix
                longer.length += 1
                if self.spelling is not None:
                    self.spell(&longer, self.folded[symbol])
                    longer.ends <<= 1
                    if self.exceeds_ceiling(&longer) or (
                        self.update_edit_cost(&further, &longer) and self.exceeds_ceiling(&longer)
                    ):
                        continue
                self.visit(target, &further, longer, depth + 1)
            elif not symbol:
                self.visit(target, progress, prefix, depth + 1)
            elif symbol == self.mark:
                longer = prefix
                longer.joins += prefix.last_join < prefix.length
                longer.last_join = prefix.length
                if self.spelling is None or not self.exceeds_ceiling(&longer):
                    self.visit(target, progress, longer, depth + 1)
            else:
                held = self.features[graph.flags[symbol].feature]
                if pass_flag(&graph.flags[symbol], self.features):
                    self.visit(target, progress, prefix, depth + 1)
                    self.features[graph.flags[symbol].feature] = held
        return 0

    cdef inline void spell(self, Prefix* prefix, uint32_t letter) noexcept:
        # Many paths take the same step, and the letter model is large and slow.
        cdef uint32_t mixed = (<uint32_t>prefix.spelling_state * 97 + letter) * 2654435761U
        cdef LetterStep* step = self.known_steps + (mixed >> (32 - STEP_BITS))
        if step.source != prefix.spelling_state + 1 or step.letter != letter:
            step.source, step.letter, step.cost = prefix.spelling_state + 1, letter, 0
            step.target = self.spelling.step(prefix.spelling_state, letter, &step.cost)
        prefix.spelling_state = step.target
        prefix.spelling_cost += step.cost

    cdef inline bint exceeds_ceiling(self, const Prefix* prefix) noexcept:
        # Nearer words were found by an earlier walk, so all the edits must be paid for.
        cdef int edits = self.pattern.edits
        return self.ceiling < (
            self.spelling_scale * (prefix.spelling_cost + self.rest_cost[prefix.length])
            + self.join_cost * prefix.joins
            + self.edit_scale * (prefix.edit_cost + (edits - prefix.n_edits) * self.edits.cheapest)
            + self.distance_scale * edits
            + self.far_cost * (edits - 1)
        )

    cdef bint update_edit_cost(self, const Progress* progress, Prefix* prefix) noexcept:
        # False if nothing has changed, or if the next letter may yet complete a swap.
        cdef int n_edits = 0, edits = self.pattern.edits, length = prefix.length, end
        cdef float cost
        while n_edits < edits and not progress.reached[n_edits]:
            n_edits += 1
        if progress.swapping[n_edits] or not n_edits:
            return False
        if n_edits == prefix.n_edits and progress.reached[n_edits] == prefix.ends:
            return False
        prefix.n_edits, prefix.ends, prefix.edit_cost = n_edits, progress.reached[n_edits], 1e9
        for end in range(max(length - n_edits, 0), min(length + n_edits, MAX_LETTERS) + 1):
            if prefix.ends >> end & 1:
                cost = self.edits.between(self.spelled_folded, length, self.typed, end, n_edits)
                prefix.edit_cost = min(prefix.edit_cost, cost)
        return True

    cdef void estimate_rest_costs(self, int length) noexcept:
        # The rest of a word is mostly the rest of what was typed. An error makes the letters
        # around it costly, so none counts for more than `letter_cap`.
        cdef float costs[MAX_LETTERS]
        cdef float total = 0
        cdef int32_t state = self.spelling.start
        cdef int i
        for i in range(length):
            costs[i] = 0
            state = self.spelling.step(state, self.typed[i], &costs[i])
        for i in range(length - 1, -1, -1):
            self.rest_cost[i] = total
            total += min(costs[i], self.letter_cap)

    cdef int record(self, const Prefix* prefix, int distance) except -1:
        cdef float edit_cost, spelling_cost, cost
        if self.spelling is None:
            self.found[PyUnicode_FromKindAndData(4, self.spelled, prefix.length)] = None
            self.steps += MAX_STEPS
        elif self.min_distance <= distance < max(prefix.length, self.pattern.length):
            edit_cost = self.edits.between(
                self.spelled_folded, prefix.length, self.typed, self.pattern.length,
                self.pattern.edits,
            )
            spelling_cost = prefix.spelling_cost + self.spelling.finish(prefix.spelling_state)
            cost = (
                self.edit_scale * edit_cost
                + self.distance_scale * distance
                + self.spelling_scale * spelling_cost
                + self.join_cost * prefix.joins
            )
            if cost > self.ceiling:
                return 0
            self.steps += 10
            self.ceiling = min(self.ceiling, cost + self.beam)
            form = PyUnicode_FromKindAndData(4, self.spelled, prefix.length)
            word = PyUnicode_FromKindAndData(4, self.spelled_folded, prefix.length)
            earlier = self.found.get(word)
            # Of two forms, the one in lower case is not a name, and so the likelier.
            if earlier is None or (cost, form != word) < (earlier[0], earlier[2] != word):
                costs = distance, edit_cost, spelling_cost, prefix.joins
                self.found[word] = (cost, word, form, *costs)
        return 0


cdef class AcceptorSearch:
    """Finds the words of an acceptor whose symbols are single letters, ignoring their case."""

    cdef readonly object acceptor
    cdef Arcs arcs
    cdef const uint32_t[::1] letters, folded
    cdef int32_t mark

    def __init__(self, acceptor):
        self.acceptor, self.arcs = acceptor, Arcs(acceptor)
        symbols, first = acceptor.symbols, acceptor.first_letter
        require(all([len(text) == 1 for text in symbols[first:]]), "a symbol is not one letter")
        self.letters = np.array([0] * first + [ord(text) for text in symbols[first:]], np.uint32)
        folded = [ord((fold(text) or text)[0]) for text in symbols[first:]]
        self.folded = np.array([0] * first + folded, np.uint32)
        self.mark = symbols.index(COMPOUND_MARK) if COMPOUND_MARK in symbols else -1

    def accepts(self, str word not None):
        """Whether the acceptor has the folded `word`, in any case."""
        return bool(self.run(_AcceptorWalk.__new__(_AcceptorWalk), word, 0))

    def nearest(
        self, str typed not None, int max_distance, EditCosts edits not None,
        LetterModel spelling not None, float edit_scale=1, float distance_scale=0,
        float spelling_scale=1, *, float join_cost=0, float ceiling=1e9, float beam=1e9,
        float letter_cap=0, float far_cost=0, int min_distance=1,
    ):
        """Words at least `min_distance` edits from the folded `typed`, cheapest first.

        Each is a tuple of cost, folded word, form, distance, unscaled costs of the edits and of
        the spelling, and compound joins. None costs more than `ceiling`, or than the cheapest
        and `beam`. Words near those limits may be missed, the more the higher `letter_cap` is.
        For each edit after the first, the limits are lower by `far_cost`. Scales must not be
        negative.
        """
        cdef _AcceptorWalk walk = _AcceptorWalk.__new__(_AcceptorWalk)
        if not 0 <= max_distance <= MAX_EDITS:
            raise ValueError(f"the distance must be between 0 and {MAX_EDITS}")
        walk.edits, walk.edit_scale, walk.distance_scale = edits, edit_scale, distance_scale
        walk.spelling, walk.spelling_scale = spelling, spelling_scale
        walk.join_cost, walk.ceiling, walk.beam = join_cost, ceiling, beam
        walk.letter_cap, walk.far_cost = letter_cap, far_cost
        walk.min_distance = max(min_distance, 1)
        walk.known_steps = <LetterStep*>PyMem_Calloc(1 << STEP_BITS, sizeof(LetterStep))
        if not walk.known_steps:
            raise MemoryError
        found = self.run(walk, typed, max_distance)
        return sorted([entry for entry in found.values() if entry[0] <= walk.ceiling])

    cdef dict run(self, _AcceptorWalk walk, str typed, int max_distance):
        cdef int length = read_letters(typed, walk.typed, MAX_LETTERS)
        cdef Progress progress
        if length <= 0:
            return {}
        walk.features = <int32_t*>PyMem_Calloc(self.arcs.graph.feature_count, sizeof(int32_t))
        if not walk.features:
            raise MemoryError
        walk.graph, walk.letters, walk.folded = &self.arcs.graph, &self.letters[0], &self.folded[0]
        walk.mark, walk.found = self.mark, {}
        cdef int32_t start = 0
        if walk.spelling is not None:
            start = walk.spelling.start
            walk.estimate_rest_costs(length)
        # Near words are quick to find, and their costs bound the search for far ones.
        for distance in range(min(max_distance, walk.min_distance), max_distance + 1):
            set_pattern(&walk.pattern, walk.typed, length, distance, False)
            begin(&walk.pattern, &progress)
            walk.visit(0, &progress, Prefix(0, 0, 0, start, 0, 0, 0, 0), 0)
        return walk.found
