"""One sentence's step of learning: the window network forwards, the CRF, and back again.

The loss is the CRF's plus each token's own softmax loss. The second keeps a token's costs
meaningful without its neighbours' tags, so that candidates can be dropped before the search.
"""

cimport cython
from libc.math cimport expf, logf
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from ...core.vector cimport MAX_WIDTH, adagrad, add_products, add_scaled, dot
from ...learning.adagrad cimport AdaGrad, add_gradient, update_row
from ...learning.crf cimport MAX_CHOICES, Crf, Position
from ...search.tables cimport Tables
from ...text.features cimport MAX_SUBTAGS, WINDOW

import numpy as np

from ...core.rows import starts_of
from ...search.costs import TABLE_UNIT
from ...search.lattice import MAX_SENTENCE_LENGTH
from ...text.features import frequency_bucket

cdef enum:
    EDGE = 2  # places of the window on either side
    MAX_SCORED = 32  # of a token's candidates, the likeliest
    MAX_TERMS = 256  # of the sum that makes a word's vector

# AdaGrad's rates, chosen on three languages' dev sets.
cdef float INPUT_RATE = 0.1, PROJECTION_RATE = 0.025, OUTPUT_RATE = 0.04, WEIGHT_DECAY = 0.025
cdef float LOCAL_LOSS_WEIGHT = 0.5
cdef float LEXICON_DROPOUT = 0.2
cdef float CHOICE_MARGIN = 8
cdef float NEGLIGIBLE = 0.002
# The projection is updated once so many tokens have given it a gradient.
cdef int32_t PROJECTION_BATCH = 32


cdef struct Term:
    int32_t row
    float weight


cdef struct ScoredToken:
    int32_t n_terms
    Term terms[MAX_TERMS]
    int32_t first  # candidate
    int32_t count
    int32_t bucket
    bint drops_lexicon  # so that the network learns to do without the lexicon's costs
    int32_t gold  # among its candidates, or -1
    float scores[MAX_SCORED]


cdef struct SubtagSums:
    # Tags share subtags, so what is due to each subtag is gathered first.
    int32_t count
    int32_t subtags[MAX_SUBTAGS + 1]
    float sums[MAX_SUBTAGS]
    unsigned char is_listed[MAX_SUBTAGS]


@cython.final
cdef class TrainingLattices:
    """Tagged sentences as the network reads them: each token's candidates, features and tag.

    `tables` holds the counted factors at scale 1; `index` finds the learner's features.
    """

    cdef const int32_t[::1] sentence_starts, types, gold
    # By word type: its frequency bucket, and where its candidates and its features start.
    cdef const int32_t[::1] buckets, starts, feature_starts
    cdef const int32_t[::1] tags, rows, features
    cdef const float[::1] costs
    cdef Tables tables

    def __init__(self, types, gold, Tables tables, index):
        self.sentence_starts = types.sentence_starts.astype(np.int32)
        self.types, self.gold = types.of_tokens.astype(np.int32), gold.astype(np.int32)
        self.buckets = np.array(list(map(frequency_bucket, types.counts.tolist())), np.int32)
        self.starts, self.tags = types.candidates.starts, types.candidates.tags
        self.costs = types.candidates.values / np.float32(TABLE_UNIT)
        self.rows, self.tables = types.rows, tables
        features = index.positions(types.keys)
        self.features = features[features >= 0]
        self.feature_starts = starts_of(features >= 0)[types.feature_starts]

    def __len__(self):
        return len(self.sentence_starts) - 1


@cython.final
cdef class Network:
    """Updates the arrays of `weights` in place. factors/network.py has the equations.

    The caller ensures that the lattices have the tags and features that the weights are for.
    """

    cdef float[:, ::1] inputs, projection, outputs
    cdef float[::1] hidden_bias
    cdef float[:, ::1] transposed, projection_squares, projection_gradients
    cdef float[:, ::1] output_squares, output_gradients
    cdef float[::1] input_squares, bias_squares, bias_gradients
    cdef AdaGrad buckets, weight
    cdef Crf crf
    cdef int32_t width, hidden, first_subtag
    cdef float rate, dropout
    cdef uint64_t random
    cdef readonly double local_loss  # of the last sentence, with its weight

    cdef unsigned char[::1] token_memory
    cdef ScoredToken* tokens
    # By word, with EDGE rows before the first, so that a token's window starts at its own number.
    cdef float[:, ::1] vectors, masks, vector_gradients
    # By token. The ends of a window carry the decayed context of the words beyond them.
    cdef float[:, ::1] activations, hidden_gradients, decayed
    cdef const float[::1] decay
    cdef int32_t n_pending
    cdef SubtagSums gathered, touched

    def __init__(self, weights, Crf crf, settings, decay, float scale_rate, squares, seed):
        input_squares, layer_squares = squares
        size = MAX_SENTENCE_LENGTH + 2 * EDGE + 1
        self.inputs, self.projection = weights.inputs, weights.projection
        self.outputs, self.hidden_bias = weights.outputs, weights.hidden_bias
        self.width, self.hidden = weights.inputs.shape[1], len(weights.hidden_bias)
        self.first_subtag = len(weights.inputs) - len(weights.outputs)
        self.input_squares = np.full(len(weights.inputs), input_squares, np.float32)
        self.projection_squares = np.full_like(weights.projection, layer_squares)
        self.output_squares = np.full_like(weights.outputs, layer_squares)
        self.bias_squares = np.full_like(weights.hidden_bias, layer_squares)
        self.output_gradients = np.zeros_like(weights.outputs)
        self.buckets = AdaGrad(weights.buckets, scale_rate)
        self.weight = AdaGrad(weights.weight, scale_rate, 0.1, 2)
        self.crf = crf
        self.rate, self.dropout = settings.learn_rate, settings.dropout
        self.random = seed
        self.token_memory = np.zeros(size * sizeof(ScoredToken), np.uint8)
        self.tokens = <ScoredToken*>&self.token_memory[0]
        self.transposed = np.zeros((WINDOW * self.hidden, self.width), np.float32)
        self._transpose()
        self.projection_gradients = np.zeros_like(weights.projection)
        self.bias_gradients = np.zeros_like(weights.hidden_bias)
        by_word = np.zeros((3, size, self.width), np.float32)
        by_token = np.zeros((3, size, self.hidden), np.float32)
        self.vectors, self.masks, self.vector_gradients = by_word
        self.activations, self.hidden_gradients, self.decayed = by_token
        self.decay = decay

    def learn(self, TrainingLattices lattices not None, int32_t sentence):
        """Returns -log p(the sentence's tags) before the step."""
        if not 0 <= sentence < len(lattices):
            raise IndexError(sentence)
        cdef int32_t first = lattices.sentence_starts[sentence], i
        cdef int32_t length = lattices.sentence_starts[sentence + 1] - first
        cdef ScoredToken* tokens = self.tokens + EDGE
        cdef double loss
        self.local_loss = 0
        with nogil:
            for i in range(-EDGE, length + EDGE):
                if 0 <= i < length:
                    self._read(lattices, first + i, tokens + i)
                else:
                    tokens[i].n_terms, tokens[i].terms[0] = 1, Term(self.inputs.shape[0] - 1, 1)
                self._embed(i + EDGE)
            self._project(length)
            for i in range(length):
                self._score(lattices, tokens + i, &self.activations[i, 0])
                self._choose(
                    lattices, tokens + i, lattices.gold[first + i], self.crf.positions + i + 2
                )
            loss = self.crf.learn(&lattices.tables.c, length)
            for i in range(length):
                self._backprop(lattices, i)
            if self.touched.count:
                self._backprop_projection(length)
            self._update_layers()
        return max(loss, 0)

    cdef inline uint64_t _draw(self) noexcept nogil:
        # SplitMix64, so that a seed gives the same numbers everywhere.
        self.random += 0x9E3779B97F4A7C15ULL
        cdef uint64_t bits = (self.random ^ (self.random >> 30)) * 0xBF58476D1CE4E5B9ULL
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
        return bits ^ (bits >> 31)

    cdef void _mask(self, float* mask, int32_t size, float dropout) noexcept nogil:
        # Zero for a dropped item, and more than 1 for a kept one. `size` is a multiple of 8.
        cdef uint64_t bits
        cdef int32_t i, j, limit = <int32_t>(dropout * 256)
        cdef float kept = 256.0 / (256 - limit)
        for i in range(0, size, 8):
            bits = self._draw()
            for j in range(8):
                mask[i + j] = kept * (<int32_t>((bits >> (8 * j)) & 255) >= limit)

    cdef inline void _gather(self, int32_t tag, float amount) noexcept nogil:
        cdef int32_t i
        for i in range(self.crf.subtag_counts[tag]):
            add_to(&self.gathered, self.crf.subtags[tag, i], amount)

    cdef void _read(
        self, TrainingLattices lattices, int32_t place, ScoredToken* token
    ) noexcept nogil:
        # Lists the rows of `inputs` that make up the word's vector, after dropout.
        cdef int32_t word = lattices.types[place], count = 0, i, subtag
        cdef uint32_t limit = <uint32_t>(self.dropout * 65536)
        token.first, token.bucket, token.gold = lattices.starts[word], lattices.buckets[word], -1
        token.count = min(lattices.starts[word + 1] - token.first, MAX_SCORED)
        for i in range(lattices.feature_starts[word], lattices.feature_starts[word + 1]):
            token.terms[count] = Term(lattices.features[i], 1 / (1 - self.dropout))
            count += (self._draw() & 65535) >= limit
        token.drops_lexicon = (self._draw() & 65535) < LEXICON_DROPOUT * 65536
        for i in range(token.count):
            self._gather(lattices.tags[token.first + i], expf(-lattices.costs[token.first + i]))
            if lattices.tags[token.first + i] == lattices.gold[place]:
                token.gold = i
        for i in range(self.gathered.count):
            subtag = self.gathered.subtags[i]
            token.terms[count] = Term(self.first_subtag + subtag, self.gathered.sums[subtag])
            count += count < MAX_TERMS - 1
        clear(&self.gathered)
        token.n_terms = count

    cdef void _embed(self, int32_t place) noexcept nogil:
        cdef const ScoredToken* token = self.tokens + place
        cdef float* vector = &self.vectors[place, 0]
        cdef float* mask = &self.masks[place, 0]
        cdef int32_t i
        memset(vector, 0, self.width * sizeof(float))
        for i in range(token.n_terms):
            add_scaled(
                vector, &self.inputs[token.terms[i].row, 0], token.terms[i].weight, self.width
            )
        self._mask(mask, self.width, self.dropout / 2)
        for i in range(self.width):
            vector[i] *= mask[i]

    cdef void _project(self, int32_t length) noexcept nogil:
        # activations[t] = bias + the sum over slots of vectors[t + slot] * projection[slot],
        # where the first and the last slot go through `_decay_context`.
        cdef int32_t width = self.width, hidden = self.hidden, slot, i
        cdef float* sums
        for i in range(length):
            memcpy(&self.activations[i, 0], &self.hidden_bias[0], hidden * sizeof(float))
        for slot in range(WINDOW):
            sums = &self.activations[0, 0]
            if slot == 0 or slot == WINDOW - 1:
                sums = &self.decayed[0, 0]
                memset(sums, 0, even(length) * hidden * sizeof(float))
            add_products(
                sums, &self.vectors[slot, 0], even(length), width, 1,
                &self.projection[slot * width, 0], width, hidden,
            )
            if slot == 0 or slot == WINDOW - 1:
                self._decay_context(length, slot == 0)
                add_scaled(&self.activations[0, 0], sums, 1, length * hidden)

    cdef void _decay_context(self, int32_t length, bint forwards) noexcept nogil:
        cdef int32_t hidden = self.hidden, step = hidden if forwards else -hidden, i, j
        cdef float* row = &self.decayed[0 if forwards else length - 1, 0]
        cdef const float* decay = &self.decay[0]
        # decayed[t] += decay * decayed[t - 1], or t + 1 backwards. Its gradient runs the other way.
        for i in range(length - 1):
            for j in range(hidden):
                row[step + j] += decay[j] * row[j]
            row += step

    cdef void _backprop_projection(self, int32_t length) noexcept nogil:
        cdef int32_t width = self.width, hidden = self.hidden, slot, i
        cdef float* gradients
        memset(&self.vector_gradients[0, 0], 0, (length + WINDOW) * width * sizeof(float))
        memset(&self.hidden_gradients[length, 0], 0, hidden * sizeof(float))
        for slot in range(WINDOW):
            gradients = &self.hidden_gradients[0, 0]
            if slot == 0 or slot == WINDOW - 1:
                memcpy(&self.decayed[0, 0], gradients, even(length) * hidden * sizeof(float))
                gradients = &self.decayed[0, 0]
                self._decay_context(length, slot != 0)
            add_products(
                &self.vector_gradients[slot, 0], gradients, even(length), hidden, 1,
                &self.transposed[slot * hidden, 0], hidden, width,
            )
            add_products(
                &self.projection_gradients[slot * width, 0], &self.vectors[slot, 0], width, 1,
                width, gradients, length, hidden,
            )
        for i in range(length + 2 * EDGE):
            self._update_terms(self.tokens + i, &self.vector_gradients[i, 0], &self.masks[i, 0])

    cdef void _transpose(self) noexcept nogil:
        cdef int32_t width = self.width, hidden = self.hidden, slot, i, j
        for slot in range(WINDOW):
            for j in range(hidden):
                for i in range(width):
                    self.transposed[slot * hidden + j, i] = self.projection[slot * width + i, j]

    cdef void _score(
        self, TrainingLattices lattices, ScoredToken* token, float* active
    ) noexcept nogil:
        # Rectifies `active` in place, and scores the token's candidates; higher is better.
        cdef const float* bucket = &self.buckets.values[2 * token.bucket]
        cdef float mask[MAX_WIDTH]
        cdef int32_t hidden = self.hidden, i, j, subtag, tag
        token.scores[0] = 0
        if token.count == 1:
            return
        self._mask(mask, hidden, self.dropout)
        for j in range(hidden):
            active[j] = active[j] * mask[j] if active[j] > 0 else 0
        for i in range(token.count):
            tag = lattices.tags[token.first + i]
            token.scores[i] = -bucket[0] * lattices.costs[token.first + i]
            token.scores[i] -= bucket[1] * (lattices.rows[token.first + i] > 0)
            token.scores[i] *= not token.drops_lexicon
            for j in range(self.crf.subtag_counts[tag]):
                subtag = self.crf.subtags[tag, j]
                if not self.gathered.is_listed[subtag]:
                    add_to(&self.gathered, subtag, dot(active, &self.outputs[subtag, 0], hidden))
                token.scores[i] += self.gathered.sums[subtag]
        clear(&self.gathered)

    cdef void _choose(
        self, TrainingLattices lattices, const ScoredToken* token, int32_t gold, Position* position
    ) noexcept nogil:
        # Gives the CRF the right tag and its best rivals. A token whose tag is missing, or is no
        # candidate, has one choice and so no gradient.
        cdef int32_t best = 0, count = 1, i, place
        cdef int32_t order[MAX_CHOICES + 1]
        cdef float weight = self.weight.values[0]
        for i in range(token.count):
            if token.scores[i] > token.scores[best]:
                best = i
        order[0] = best if token.gold < 0 else token.gold
        for i in range(token.count):
            if token.gold < 0 or token.drops_lexicon:
                break
            if i == token.gold or not token.scores[i] > token.scores[best] - CHOICE_MARGIN:
                continue
            place = count
            while place > 1 and token.scores[order[place - 1]] < token.scores[i]:
                order[place] = order[place - 1]
                place -= 1
            order[place] = i
            count += count < MAX_CHOICES
        position.count = count
        for i in range(count):
            position.candidates[i] = order[i]
            position.tags[i] = lattices.tags[token.first + order[i]]
            position.rows[i] = lattices.rows[token.first + order[i]]
            position.costs[i] = weight * (token.scores[best] - token.scores[order[i]])
        if token.gold < 0 <= gold:
            position.tags[0], position.rows[0] = gold, 0

    cdef void _backprop(self, TrainingLattices lattices, int32_t place) noexcept nogil:
        # From the gradients of a token's scores to those of the outputs and of its hidden layer.
        cdef const ScoredToken* token = self.tokens + place + EDGE
        cdef const Position* position = self.crf.positions + place + 2
        cdef const float* active = &self.activations[place, 0]
        cdef float gradients[MAX_SCORED]
        cdef float* back = &self.hidden_gradients[place, 0]
        cdef float top = -1e30, total = 0, gradient
        cdef int32_t hidden = self.hidden, first = token.first, i, subtag, bucket
        memset(back, 0, hidden * sizeof(float))
        if token.gold < 0 or token.count == 1:
            return
        for i in range(token.count):
            top = max(top, token.scores[i])
        for i in range(token.count):
            gradients[i] = expf(token.scores[i] - top)
            total += gradients[i]
        self.local_loss += LOCAL_LOSS_WEIGHT * (logf(total) + top - token.scores[token.gold])
        for i in range(token.count):
            gradients[i] = LOCAL_LOSS_WEIGHT * (gradients[i] / total - (i == token.gold))
        for i in range(position.count):
            gradients[position.candidates[i]] -= self.weight.values[0] * position.gradients[i]
            gradient = position.gradients[i] * (top - token.scores[position.candidates[i]])
            add_gradient(self.weight, 0, gradient)
        for i in range(token.count):
            if not -NEGLIGIBLE < gradients[i] < NEGLIGIBLE:
                self._gather(lattices.tags[token.first + i], gradients[i])
            if not token.drops_lexicon:
                gradient, bucket = -gradients[i], 2 * token.bucket
                add_gradient(self.buckets, bucket, gradient * lattices.costs[first + i])
                add_gradient(self.buckets, bucket + 1, gradient * (lattices.rows[first + i] > 0))
        if not self.gathered.count:
            return
        for i in range(self.gathered.count):
            subtag = self.gathered.subtags[i]
            gradient = self.gathered.sums[subtag]
            add_scaled(back, &self.outputs[subtag, 0], gradient, hidden)
            add_scaled(&self.output_gradients[subtag, 0], active, gradient, hidden)
            add_to(&self.touched, subtag, 0)
        clear(&self.gathered)
        gradient = 1 / (1 - self.dropout)
        for i in range(hidden):
            back[i] = back[i] * gradient if active[i] > 0 else 0
        add_scaled(&self.bias_gradients[0], back, 1, hidden)
        self.n_pending += 1

    cdef void _update_layers(self) noexcept nogil:
        cdef int32_t hidden = self.hidden, size = WINDOW * self.width, i, subtag
        if self.n_pending >= PROJECTION_BATCH:
            self.n_pending = 0
            adagrad(
                &self.projection[0, 0], &self.projection_squares[0, 0],
                &self.projection_gradients[0, 0], self.rate * PROJECTION_RATE, WEIGHT_DECAY,
                size * hidden,
            )
            adagrad(
                &self.hidden_bias[0], &self.bias_squares[0], &self.bias_gradients[0],
                self.rate * PROJECTION_RATE, 0, hidden,
            )
            self._transpose()
        for i in range(self.touched.count):
            subtag = self.touched.subtags[i]
            adagrad(
                &self.outputs[subtag, 0], &self.output_squares[subtag, 0],
                &self.output_gradients[subtag, 0], self.rate * OUTPUT_RATE, WEIGHT_DECAY, hidden,
            )
        clear(&self.touched)
        self.buckets.update()
        self.weight.update()

    cdef void _update_terms(
        self, const ScoredToken* token, float* gradients, const float* mask
    ) noexcept nogil:
        cdef float rate = self.rate * INPUT_RATE
        cdef int32_t i, row
        for i in range(self.width):
            gradients[i] *= mask[i]
        cdef float square = dot(gradients, gradients, self.width) / self.width
        if not square:
            return
        for i in range(token.n_terms):
            row = token.terms[i].row
            update_row(
                &self.inputs[row, 0], &self.input_squares[row], gradients, square,
                token.terms[i].weight, rate, self.width,
            )


cdef inline int32_t even(int32_t count) noexcept nogil:
    return count + (count & 1)


cdef inline void add_to(SubtagSums* sums, int32_t subtag, float amount) noexcept nogil:
    sums.subtags[sums.count] = subtag
    sums.count += not sums.is_listed[subtag]
    sums.is_listed[subtag] = True
    sums.sums[subtag] += amount


cdef inline void clear(SubtagSums* sums) noexcept nogil:
    cdef int32_t i
    for i in range(sums.count):
        sums.sums[sums.subtags[i]], sums.is_listed[sums.subtags[i]] = 0, False
    sums.count = 0
