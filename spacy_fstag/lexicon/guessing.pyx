"""From a word's proposals to its weighted guesses: by a fixed mix, or by a learned ranker."""

cimport cython
from libc.math cimport expf, sqrtf
from libc.stdint cimport uint64_t
from libc.string cimport memset

from ..search.memory cimport prefetch
from ..search.vector cimport MAX_WIDTH, sum_rows
from .forms cimport INITIAL, Forms
from .keys cimport chain, expect_all, find_all, key_of
from .proposals cimport HEAD, READINGS, SAME, SUFFIXES

import numpy as np

from ..rows import Rows, starts_of

TRUSTS_SHAPE = (N_SOURCES, N_GRADES, 2)
MOST_GUESSES = MAX_PROPOSALS


cdef class LeftOut:
    """Each training word's own counts, spread out by tag while that word is looked at."""

    cdef Own own
    cdef float[:, ::1] dense
    cdef list tables

    def __init__(self, n_tags, word_counts, suffix_counts):
        self.dense = np.zeros((2, n_tags), np.float32)
        self.tables = [Counted(word_counts), Counted(suffix_counts)]
        self.own = Own(&self.dense[0, 0], 0, &self.dense[1, 0], 0)

    cdef const Own* of(self, Py_ssize_t word):
        self.own.word_total = (<Counted>self.tables[0]).spread(word, &self.dense[0, 0])
        self.own.suffix_total = (<Counted>self.tables[1]).spread(word, &self.dense[1, 0])
        return &self.own


cdef class Counted:
    cdef const int32_t[::1] starts, tags
    cdef const float[::1] values
    cdef Py_ssize_t current

    def __init__(self, rows):
        self.starts, self.tags, self.values = rows.starts, rows.tags, rows.values

    cdef float spread(self, Py_ssize_t row, float* dense) noexcept:
        cdef float total = 0
        cdef int32_t i
        for i in range(self.starts[self.current], self.starts[self.current + 1]):
            dense[self.tags[i]] = 0
        for i in range(self.starts[row], self.starts[row + 1]):
            dense[self.tags[i]] = self.values[i]
            total += self.values[i]
        self.current = row
        return total


cdef Own NOT_LEFT_OUT = Own(NULL, 0, NULL, 0)


@cython.final
cdef class GuessKernel:
    """Read-only, so threads share it; `guesser` has been validated."""

    def __init__(self, guesser):
        settings, ranker = guesser.settings, guesser.ranker
        self.units = guesser.units
        self.proposer = Proposer(settings, len(guesser.units) - 1, guesser.table)
        self.fallback = guesser.fallback
        self.max_guesses = min(max(settings.max_guesses, 1), MAX_PROPOSALS)
        self.floor = settings.floor
        self.strict = guesser.strict
        self.discriminative = ranker is not None
        if ranker is None:
            return
        cdef const int32_t[:, ::1] columns = ranker.columns(guesser.units)
        cdef const float[::1] biases = ranker.biases
        cdef const float[:, :, ::1] trusts = ranker.trusts
        cdef const int8_t[:, ::1] weights = ranker.weights
        self.arrays = columns, biases, trusts, weights
        self.ranker = Ranker(&columns[0, 0], columns.shape[1], &biases[0], &trusts[0, 0, 0])
        self.features = KeyIndex(ranker.keys)
        self.weights, self.width, self.weight_scale = &weights[0, 0], weights.shape[1], ranker.scale

    cdef void propose(
        self, const Form* form, const Own* own, unsigned char* places, Proposals* found
    ) noexcept nogil:
        # There is always at least one proposal.
        cdef int32_t i, kept = 0
        if own == NULL:
            own = &NOT_LEFT_OUT
        self.proposer.propose(form, own, places, found)
        if self.strict:
            for i in range(found.count):
                if found.shares[i][<int>READINGS] > 0:
                    found.tags[kept] = found.tags[i]
                    found.shares[kept] = found.shares[i]
                    kept += 1
            found.count = kept or found.count
        if not found.count:
            found.count = min(self.fallback.shape[0], MAX_PROPOSALS)
            memset(found.shares, 0, sizeof(found.shares))
            for i in range(found.count):
                found.tags[i] = self.fallback[i]
                found.shares[i][<int>SUFFIXES] = 1.0 / (i + 1)

    cdef int32_t related_keys(
        self, const Form* form, const Proposals* found, uint32_t* keys
    ) noexcept nogil:
        # Features from the known words that resemble this one. Saved models depend on them.
        cdef int32_t length = form.length, n = 0, i, ending, unit
        cdef uint64_t inner
        if found.likeliest[<int>SAME] >= 0:
            keys[n] = key_of(chain(found.likeliest[<int>SAME], form.kind), 23)
            n += 1
        if found.likeliest[<int>HEAD] >= 0:
            keys[n] = key_of(chain(found.likeliest[<int>HEAD], found.trust[<int>HEAD] > 2), 24)
            n += 1
        if found.stem_tag >= 0:
            ending = length - found.stem_length
            inner = (found.stem_length > 4) + (found.stem_length > 6) + 3 * (ending > 3)
            for i in range(min(self.units.shape[1], 8)):
                unit = self.units[found.stem_tag, i]
                if unit >= 0:
                    keys[n] = key_of(chain(unit, inner), 25)
                    n += 1
            if ending <= 6:
                keys[n] = key_of(chain(form.suffixes[ending], self.units[found.stem_tag, 0]), 26)
                keys[n + 1] = key_of(chain(form.suffixes[ending], found.stem_tag), 27)
                n += 2
        return n

    cdef void guess(
        self, const Form* form, const Own* own, unsigned char* places, Guesses* guesses
    ) noexcept nogil:
        # At least one guess, likeliest first. `places` has a zero for each tag, and is left so.
        cdef Proposals found
        cdef float scores[MAX_PROPOSALS]
        cdef float sums[MAX_WIDTH]
        cdef uint32_t keys[MAX_GUESS_FEATURES]
        cdef int32_t rows[MAX_GUESS_FEATURES]
        cdef int32_t count, i
        cdef float top
        # Memory is asked for early, and other work is done while it comes.
        count = own_keys(form, keys) if self.discriminative else 0
        expect_all(self.features, keys, count)
        self.propose(form, own, places, &found)
        if self.discriminative:
            count += self.related_keys(form, &found, keys + count)
            count = find_all(self.features, keys, count, rows)
            for i in range(count):
                prefetch(self.weights + <size_t>rows[i] * self.width)
            for i in range(found.count):
                scores[i] = proposal_score(
                    &self.ranker, found.tags[i], found.shares[i], found.trust
                )
            sum_rows(sums, self.weights, rows, count, self.weight_scale, self.width)
            sums[self.width - 1] = 0
            top = -1e30
            for i in range(found.count):
                scores[i] += feature_score(&self.ranker, sums, found.tags[i])
                top = max(top, scores[i])
            for i in range(found.count):
                scores[i] = expf(scores[i] - top) if scores[i] > top - 8 else 0
        else:
            for i in range(found.count):
                scores[i] = mixed_share(form, &found, found.shares[i])
        keep_best(&found, scores, self.max_guesses, self.floor, guesses)

    def guess_all(self, Forms forms, LeftOut left_out=None, chosen=None):
        """Rows of p(tag | form), for the chosen forms or for all."""
        everything = np.arange(forms.size, dtype=np.int32)
        cdef const int32_t[::1] numbers = everything if chosen is None else everything[chosen]
        cdef unsigned char[::1] places = np.zeros(self.proposer.n_tags, np.uint8)
        cdef int32_t[::1] starts = np.zeros(len(numbers) + 1, np.int32)
        cdef int32_t[::1] tags = np.zeros(len(numbers) * self.max_guesses, np.int32)
        cdef float[::1] shares = np.zeros(len(tags), np.float32)
        cdef Form form
        cdef Guesses guesses
        cdef Py_ssize_t i, j, end = 0
        cdef const Own* own = NULL
        for i in range(numbers.shape[0]):
            forms.get(numbers[i], &form)
            if left_out is not None:
                own = left_out.of(numbers[i])
            self.guess(&form, own, &places[0], &guesses)
            for j in range(guesses.count):
                tags[end + j], shares[end + j] = guesses.tags[j], guesses.shares[j]
            end += guesses.count
            starts[i + 1] = end
        return Rows(np.asarray(starts), np.array(tags[:end]), np.array(shares[:end]))

    def cases(self, Forms forms, LeftOut left_out):
        """What a ranker learns from: proposals with a share by source, grades, and feature keys."""
        cdef unsigned char[::1] places = np.zeros(self.proposer.n_tags, np.uint8)
        cdef int32_t[:, ::1] trust = np.zeros((forms.size, N_SOURCES), np.int32)
        cdef int32_t[:, ::1] sizes = np.zeros((2, forms.size), np.int32)
        cdef Form form
        cdef Proposals found
        cdef uint32_t keys[MAX_GUESS_FEATURES]
        cdef Py_ssize_t i, j
        tags, shares, all_keys = bytearray(), bytearray(), bytearray()
        for i in range(forms.size):
            forms.get(i, &form)
            self.propose(&form, left_out.of(i), &places[0], &found)
            sizes[0, i], sizes[1, i] = found.count, own_keys(&form, keys)
            sizes[1, i] += self.related_keys(&form, &found, keys + sizes[1, i])
            for j in range(N_SOURCES):
                trust[i, j] = found.trust[j]
            tags += (<char*>found.tags)[: found.count * sizeof(int32_t)]
            shares += (<char*>found.shares)[: found.count * sizeof(found.shares[0])]
            all_keys += (<char*>keys)[: sizes[1, i] * sizeof(uint32_t)]
        proposals = Rows(
            starts_of(sizes[0]),
            np.frombuffer(tags, np.int32),
            np.frombuffer(shares, np.float32).reshape(-1, N_SOURCES),
        )
        return proposals, np.asarray(trust), starts_of(sizes[1]), np.frombuffer(all_keys, np.uint32)


cdef int32_t own_keys(const Form* form, uint32_t* keys) noexcept nogil:
    # Features of the word alone. Saved models depend on them.
    cdef int32_t length = form.length, n, i, j
    cdef uint64_t inner
    keys[0] = key_of(form.kind, 16)
    keys[1] = key_of(chain(form.shape, form.case), 17)
    keys[2] = key_of(chain(min(length, 12), form.kind), 18)
    n = 3
    for i in range(1, min(length, 6) + 1):
        keys[n] = key_of(form.suffixes[i], 19)
        n += 1
    for i in range(1, min(length, 3) + 1):
        keys[n] = key_of(chain(form.suffixes[i], form.kind), 20)
        n += 1
    for i in range(1, min(length, 4) + 1):
        keys[n] = key_of(form.prefixes[i], 21)
        n += 1
    # Endings that stand before a clitic or a further ending.
    for i in range(2, min(length - 3, 6) + 1):
        inner = 0
        for j in range(length - i - 3, length - i):
            inner = chain(inner, form.folded[j])
        keys[n] = key_of(inner, 22)
        n += 1
    for i in range(form.spelling.n_features):
        keys[n + i] = form.features[i]
    return n + form.spelling.n_features


cdef inline float mixed_share(
    const Form* form, const Proposals* found, const float* shares
) noexcept nogil:
    cdef float share = shares[<int>SUFFIXES], weight
    if found.trust[<int>SAME]:
        # A capital says little at the start of a sentence, and much inside it.
        weight = 0.8 if form.case == INITIAL else 0.3
        share = weight * shares[<int>SAME] + (1 - weight) * share
    if found.trust[<int>READINGS]:
        share = (shares[<int>READINGS] + 0.002) * sqrtf(max(share, 0) + 0.005)
    return share


cdef inline void keep_best(
    const Proposals* found, const float* scores, int32_t limit, float floor, Guesses* guesses
) noexcept nogil:
    # Each is put straight at its rank, because a sort would mispredict most of its branches.
    cdef int32_t tags[MAX_PROPOSALS + 1]
    cdef float kept[MAX_PROPOSALS + 1]
    cdef int32_t count = 0, i, j, rank
    cdef float top = 0, total = 0
    for i in range(found.count):
        top = max(top, scores[i])
    for i in range(found.count):
        tags[count], kept[count] = found.tags[i], scores[i]
        count += (scores[i] > 0) & (scores[i] >= floor * top)
    for i in range(count):
        rank = 0
        for j in range(count):
            rank += (kept[j] > kept[i]) | ((kept[j] == kept[i]) & (j < i))
        guesses.tags[rank], guesses.shares[rank] = tags[i], kept[i]
    count = min(count, limit)
    if not count:
        guesses.tags[0], guesses.shares[0], count = found.tags[0], 1, 1
    for i in range(count):
        total += guesses.shares[i]
    for i in range(count):
        guesses.shares[i] /= total
    guesses.count = count
