"""From a word's proposals to its weighted guesses: by a fixed mix, or by a learned ranker."""

cimport cython
from libc.math cimport expf, sqrtf
from libc.stdint cimport uint64_t
from libc.string cimport memset

from ...core.maps cimport extend_hash, find_all, key_of, pair_key, prefetch_keys
from ...core.memory cimport prefetch
from ...core.vector cimport MAX_WIDTH, sum_rows
from ...text.features cimport INITIAL, Forms
from ...text.salts cimport Salt
from .proposals cimport HEAD, READINGS, SAME, SUFFIXES

import numpy as np

from ...core.rows import Rows, starts_of

SOURCE_WEIGHTS_SHAPE = (N_SOURCES, N_GRADES, 2)


cdef class LeftOut:
    """Each training word's own counts, spread out by tag while that word is looked at."""

    cdef OwnCounts own
    cdef float[:, ::1] dense
    cdef list tables

    def __init__(self, n_tags, word_counts, suffix_counts):
        self.dense = np.zeros((2, n_tags), np.float32)
        self.tables = [DenseRow(word_counts), DenseRow(suffix_counts)]
        self.own = OwnCounts(&self.dense[0, 0], 0, &self.dense[1, 0], 0)

    cdef const OwnCounts* of(self, Py_ssize_t word):
        self.own.word_total = (<DenseRow>self.tables[0]).spread(word, &self.dense[0, 0])
        self.own.suffix_total = (<DenseRow>self.tables[1]).spread(word, &self.dense[1, 0])
        return &self.own


cdef class DenseRow:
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


cdef OwnCounts NOT_LEFT_OUT = OwnCounts(NULL, 0, NULL, 0)


@cython.final
cdef class GuessKernel:
    """Read-only, so threads share it; `guesser` has been validated."""

    def __init__(self, guesser):
        settings, ranker = guesser.settings, guesser.ranker
        self.subtags = guesser.subtags
        self.proposer = Proposer(settings, len(guesser.subtags) - 1, guesser.table)
        self.fallback = guesser.fallback
        self.max_guesses = min(max(settings.max_guesses, 1), MAX_PROPOSALS)
        self.floor = settings.floor
        self.strict = guesser.strict
        self.discriminative = ranker is not None
        if ranker is None:
            return
        cdef const int32_t[:, ::1] columns = ranker.columns(guesser.subtags)
        cdef const float[::1] biases = ranker.biases
        cdef const float[:, :, ::1] sources = ranker.source_weights
        cdef const int8_t[:, ::1] weights = ranker.weights
        self.arrays = columns, biases, sources, weights
        self.ranker = RankerWeights(&columns[0, 0], columns.shape[1], &biases[0], &sources[0, 0, 0])
        self.features = KeyIndex(ranker.keys)
        self.weights, self.width, self.weight_scale = &weights[0, 0], weights.shape[1], ranker.scale

    cdef void propose(
        self, const Form* form, const OwnCounts* own, unsigned char* places, Proposals* found
    ) noexcept nogil:
        # There is always at least one proposal. `own` is NULL unless the word is a training word.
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
        # `keys` has room for these after those of `own_keys`: MAX_GUESS_FEATURES in all.
        cdef int32_t length = form.length, n = 0, i, ending, subtag
        cdef int32_t same = found.likeliest[<int>SAME], head = found.likeliest[<int>HEAD]
        cdef uint64_t inner
        if same >= 0:
            keys[n] = pair_key(same, form.kind, Salt.GUESS_OTHER_CASE_TAG)
            n += 1
        if head >= 0:
            keys[n] = pair_key(head, found.grades[<int>HEAD] > 2, Salt.GUESS_HEAD_TAG)
            n += 1
        if found.stem_tag >= 0:
            ending = length - found.stem_length
            inner = (found.stem_length > 4) + (found.stem_length > 6) + 3 * (ending > 3)
            for i in range(min(self.subtags.shape[1], 8)):
                subtag = self.subtags[found.stem_tag, i]
                if subtag >= 0:
                    keys[n] = pair_key(subtag, inner, Salt.GUESS_STEM_SUBTAG)
                    n += 1
            if ending <= 6:
                inner, subtag = form.suffixes[ending], self.subtags[found.stem_tag, 0]
                keys[n] = pair_key(inner, subtag, Salt.GUESS_ENDING_AND_STEM_CLASS)
                keys[n + 1] = pair_key(inner, found.stem_tag, Salt.GUESS_ENDING_AND_STEM_TAG)
                n += 2
        return n

    cdef void guess(
        self, const Form* form, const OwnCounts* own, unsigned char* places, Guesses* guesses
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
        prefetch_keys(self.features, keys, count)
        self.propose(form, own, places, &found)
        if self.discriminative:
            count += self.related_keys(form, &found, keys + count)
            count = find_all(self.features, keys, count, rows)
            for i in range(count):
                prefetch(self.weights + <size_t>rows[i] * self.width)
            # score(tag) = bias(tag) + sum over sources of their weights on p(tag | source)
            #            + sum over features and the tag's subtags of weights[feature, subtag]
            for i in range(found.count):
                scores[i] = proposal_score(
                    &self.ranker, found.tags[i], found.shares[i], found.grades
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
        cdef const OwnCounts* own = NULL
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

    def examples(self, Forms forms, LeftOut left_out):
        """What a ranker learns from: proposals with a share by source, grades, and feature keys."""
        cdef unsigned char[::1] places = np.zeros(self.proposer.n_tags, np.uint8)
        cdef int32_t[:, ::1] grades = np.zeros((forms.size, N_SOURCES), np.int32)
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
                grades[i, j] = found.grades[j]
            tags += (<char*>found.tags)[: found.count * sizeof(int32_t)]
            shares += (<char*>found.shares)[: found.count * sizeof(found.shares[0])]
            all_keys += (<char*>keys)[: sizes[1, i] * sizeof(uint32_t)]
        by_source = np.frombuffer(shares, np.float32).reshape(-1, N_SOURCES)
        proposals = Rows(starts_of(sizes[0]), np.frombuffer(tags, np.int32), by_source)
        features = starts_of(sizes[1]), np.frombuffer(all_keys, np.uint32)
        return proposals, np.asarray(grades), *features


cdef int32_t own_keys(const Form* form, uint32_t* keys) noexcept nogil:
    # Features of the word alone. Saved models depend on them.
    cdef int32_t length = form.length, n, i, j
    cdef uint64_t inner
    keys[0] = key_of(form.kind, Salt.GUESS_KIND)
    keys[1] = pair_key(form.shape, form.case, Salt.GUESS_SHAPE)
    keys[2] = pair_key(min(length, 12), form.kind, Salt.GUESS_LENGTH)
    n = 3
    for i in range(1, min(length, 6) + 1):
        keys[n] = key_of(form.suffixes[i], Salt.GUESS_SUFFIX)
        n += 1
    for i in range(1, min(length, 3) + 1):
        keys[n] = pair_key(form.suffixes[i], form.kind, Salt.GUESS_SUFFIX_AND_KIND)
        n += 1
    for i in range(1, min(length, 4) + 1):
        keys[n] = key_of(form.prefixes[i], Salt.GUESS_PREFIX)
        n += 1
    # Endings that stand before a clitic or a further ending.
    for i in range(2, min(length - 3, 6) + 1):
        inner = 0
        for j in range(length - i - 3, length - i):
            inner = extend_hash(inner, form.folded[j])
        keys[n] = key_of(inner, Salt.GUESS_INNER_SUFFIX)
        n += 1
    for i in range(form.spelling.n_features):
        keys[n + i] = form.features[i]
    return n + form.spelling.n_features


cdef inline float mixed_share(
    const Form* form, const Proposals* found, const float* shares
) noexcept nogil:
    cdef float share = shares[<int>SUFFIXES], weight
    if found.grades[<int>SAME]:
        # A capital says little at the start of a sentence, and much inside it.
        weight = 0.8 if form.case == INITIAL else 0.3
        share = weight * shares[<int>SAME] + (1 - weight) * share
    if found.grades[<int>READINGS]:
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
