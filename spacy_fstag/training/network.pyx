"""One sentence's step of learning: the window network forwards, the CRF, and back again.

The loss is the CRF's plus each token's own softmax loss. The second keeps a token's costs
meaningful without its neighbours' tags, so that candidates can be dropped before the search.
"""

cimport cython
from libc.math cimport expf, logf, sqrtf
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from ..search.vector cimport MAX_WIDTH, adagrad, add_products, add_scaled, dot
from .chain cimport MAX_CHOICES, Chain, Position
from .lessons cimport Lessons
from .scalars cimport Scalars, add_slope

import numpy as np

from ..search.lattice import MAX_SENTENCE_LENGTH

cdef enum:
    WINDOW = 5
    EDGE = 2  # places of the window on either side
    MAX_SCORED = 32  # of a token's candidates, the likeliest
    MAX_UNITS = 512
    MAX_TERMS = 256  # of the sum that makes a word's vector

# AdaGrad's rates, chosen on three languages' dev sets.
cdef float INPUT_RATE = 0.1, PROJECTION_RATE = 0.025, OUTPUT_RATE = 0.04, DECAY = 0.025
cdef float LOCAL_LOSS_WEIGHT = 0.5
cdef float BLIND_SHARE = 0.2
cdef float CHOICE_MARGIN = 8
cdef float NEGLIGIBLE = 0.002
# The projection is updated once so many tokens have had something to teach it.
cdef int32_t PROJECTION_BATCH = 32


cdef struct Term:
    int32_t row
    float weight


cdef struct Token:
    int32_t n_terms
    Term terms[MAX_TERMS]
    int32_t first  # candidate
    int32_t count
    int32_t band
    bint is_blind  # to the lexicon's costs, so that the network learns to do without them
    int32_t gold  # among its candidates, or -1
    float scores[MAX_SCORED]


cdef struct UnitSums:
    # Tags share units, so what is due to each unit is gathered first.
    int32_t count
    int32_t units[MAX_UNITS + 1]
    float sums[MAX_UNITS]
    unsigned char is_listed[MAX_UNITS]


@cython.final
cdef class Network:
    """Updates the arrays of `weights` in place."""

    cdef float[:, ::1] inputs, projection, outputs
    cdef float[::1] hidden_bias
    cdef float[:, ::1] transposed, projection_squares, projection_slopes
    cdef float[:, ::1] output_squares, output_slopes
    cdef float[::1] input_squares, bias_squares, bias_slopes
    cdef Scalars bands, weight
    cdef Chain chain
    cdef int32_t width, hidden, first_unit
    cdef float rate, dropout
    cdef uint64_t random
    cdef readonly double local_loss  # of the last sentence, with its weight

    cdef unsigned char[::1] token_memory
    cdef Token* tokens
    # By word, with EDGE rows before the first, so that a token's window starts at its own number.
    cdef float[:, ::1] vectors, masks, vector_slopes
    # By token. The ends of a window carry an echo of the words beyond them.
    cdef float[:, ::1] activations, hidden_slopes, echoes
    cdef const float[::1] fading
    cdef int32_t n_pending
    cdef UnitSums gathered, touched

    def __init__(self, weights, Chain chain, settings, fading, float scale_rate, squares, seed):
        input_squares, layer_squares = squares
        size = MAX_SENTENCE_LENGTH + 2 * EDGE + 1
        self.inputs, self.projection = weights.inputs, weights.projection
        self.outputs, self.hidden_bias = weights.outputs, weights.hidden_bias
        self.width, self.hidden = weights.inputs.shape[1], len(weights.hidden_bias)
        self.first_unit = len(weights.inputs) - len(weights.outputs)
        self.input_squares = np.full(len(weights.inputs), input_squares, np.float32)
        self.projection_squares = np.full_like(weights.projection, layer_squares)
        self.output_squares = np.full_like(weights.outputs, layer_squares)
        self.bias_squares = np.full_like(weights.hidden_bias, layer_squares)
        self.output_slopes = np.zeros_like(weights.outputs)
        self.bands = Scalars(weights.bands, scale_rate)
        self.weight = Scalars(weights.weight, scale_rate)
        self.chain = chain
        self.rate, self.dropout = settings.learn_rate, settings.dropout
        self.random = seed
        self.token_memory = np.zeros(size * sizeof(Token), np.uint8)
        self.tokens = <Token*>&self.token_memory[0]
        self.transposed = np.zeros((WINDOW * self.hidden, self.width), np.float32)
        self._transpose()
        self.projection_slopes = np.zeros_like(weights.projection)
        self.bias_slopes = np.zeros_like(weights.hidden_bias)
        self.vectors, self.masks, self.vector_slopes = np.zeros((3, size, self.width), np.float32)
        self.activations, self.hidden_slopes, self.echoes = np.zeros((3, size, self.hidden), np.float32)
        self.fading = fading

    def learn(self, Lessons lessons not None, int32_t sentence):
        """Returns -log p(the sentence's tags) before the step."""
        if not 0 <= sentence < len(lessons):
            raise IndexError(sentence)
        cdef int32_t first = lessons.sentence_starts[sentence], i
        cdef int32_t length = lessons.sentence_starts[sentence + 1] - first
        cdef Token* tokens = self.tokens + EDGE
        cdef double loss
        self.local_loss = 0
        with nogil:
            for i in range(-EDGE, length + EDGE):
                if 0 <= i < length:
                    self._read(lessons, first + i, tokens + i)
                else:
                    tokens[i].n_terms, tokens[i].terms[0] = 1, Term(self.inputs.shape[0] - 1, 1)
                self._embed(i + EDGE)
            self._project(length)
            for i in range(length):
                self._score(lessons, tokens + i, &self.activations[i, 0])
                self._choose(
                    lessons, tokens + i, lessons.gold[first + i], self.chain.positions + i + 2
                )
            loss = self.chain.learn(&lessons.tables.c, length)
            for i in range(length):
                self._blame(lessons, i)
            if self.touched.count:
                self._project_back(length)
            self._update_layers()
        return max(loss, 0)

    cdef inline uint64_t _draw(self) noexcept nogil:
        self.random += 0x9E3779B97F4A7C15ULL
        cdef uint64_t bits = (self.random ^ (self.random >> 30)) * 0xBF58476D1CE4E5B9ULL
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
        return bits ^ (bits >> 31)

    cdef void _mask(self, float* mask, int32_t size, float dropout) noexcept nogil:
        cdef uint64_t bits
        cdef int32_t i, j, limit = <int32_t>(dropout * 256)
        cdef float kept = 256.0 / (256 - limit)
        for i in range(0, size, 8):
            bits = self._draw()
            for j in range(8):
                mask[i + j] = kept * (<int32_t>((bits >> (8 * j)) & 255) >= limit)

    cdef inline void _gather(self, int32_t tag, float amount) noexcept nogil:
        cdef int32_t i
        for i in range(self.chain.unit_counts[tag]):
            add_to(&self.gathered, self.chain.units[tag, i], amount)

    cdef void _read(self, Lessons lessons, int32_t place, Token* token) noexcept nogil:
        cdef int32_t profile = lessons.profiles[place], count = 0, i, unit
        cdef uint32_t limit = <uint32_t>(self.dropout * 65536)
        token.first, token.band, token.gold = lessons.starts[profile], lessons.bands[profile], -1
        token.count = min(lessons.starts[profile + 1] - token.first, MAX_SCORED)
        for i in range(lessons.feature_starts[profile], lessons.feature_starts[profile + 1]):
            token.terms[count] = Term(lessons.features[i], 1 / (1 - self.dropout))
            count += (self._draw() & 65535) >= limit
        token.is_blind = (self._draw() & 65535) < BLIND_SHARE * 65536
        for i in range(token.count):
            self._gather(lessons.tags[token.first + i], expf(-lessons.costs[token.first + i]))
            if lessons.tags[token.first + i] == lessons.gold[place]:
                token.gold = i
        for i in range(self.gathered.count):
            unit = self.gathered.units[i]
            token.terms[count] = Term(self.first_unit + unit, self.gathered.sums[unit])
            count += count < MAX_TERMS - 1
        clear(&self.gathered)
        token.n_terms = count

    cdef void _embed(self, int32_t place) noexcept nogil:
        cdef const Token* token = self.tokens + place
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
        cdef int32_t width = self.width, hidden = self.hidden, slot, i
        cdef float* sums
        for i in range(length):
            memcpy(&self.activations[i, 0], &self.hidden_bias[0], hidden * sizeof(float))
        for slot in range(WINDOW):
            sums = &self.activations[0, 0]
            if slot == 0 or slot == WINDOW - 1:
                sums = &self.echoes[0, 0]
                memset(sums, 0, even(length) * hidden * sizeof(float))
            add_products(
                sums, &self.vectors[slot, 0], even(length), width, 1,
                &self.projection[slot * width, 0], width, hidden,
            )
            if slot == 0 or slot == WINDOW - 1:
                self._echo(length, slot == 0)
                add_scaled(&self.activations[0, 0], sums, 1, length * hidden)

    cdef void _echo(self, int32_t length, bint forwards) noexcept nogil:
        cdef int32_t hidden = self.hidden, step = hidden if forwards else -hidden, i, j
        cdef float* row = &self.echoes[0 if forwards else length - 1, 0]
        cdef const float* fading = &self.fading[0]
        for i in range(length - 1):
            for j in range(hidden):
                row[step + j] += fading[j] * row[j]
            row += step

    cdef void _project_back(self, int32_t length) noexcept nogil:
        cdef int32_t width = self.width, hidden = self.hidden, slot, i
        cdef float* slopes
        memset(&self.vector_slopes[0, 0], 0, (length + WINDOW) * width * sizeof(float))
        memset(&self.hidden_slopes[length, 0], 0, hidden * sizeof(float))
        for slot in range(WINDOW):
            slopes = &self.hidden_slopes[0, 0]
            if slot == 0 or slot == WINDOW - 1:
                memcpy(&self.echoes[0, 0], slopes, even(length) * hidden * sizeof(float))
                slopes = &self.echoes[0, 0]
                self._echo(length, slot != 0)
            add_products(
                &self.vector_slopes[slot, 0], slopes, even(length), hidden, 1,
                &self.transposed[slot * hidden, 0], hidden, width,
            )
            add_products(
                &self.projection_slopes[slot * width, 0], &self.vectors[slot, 0], width, 1, width,
                slopes, length, hidden,
            )
        for i in range(length + 2 * EDGE):
            self._update_terms(self.tokens + i, &self.vector_slopes[i, 0], &self.masks[i, 0])

    cdef void _transpose(self) noexcept nogil:
        cdef int32_t width = self.width, hidden = self.hidden, slot, i, j
        for slot in range(WINDOW):
            for j in range(hidden):
                for i in range(width):
                    self.transposed[slot * hidden + j, i] = self.projection[slot * width + i, j]

    cdef void _score(self, Lessons lessons, Token* token, float* active) noexcept nogil:
        cdef const float* band = &self.bands.values[2 * token.band]
        cdef float mask[MAX_WIDTH]
        cdef int32_t hidden = self.hidden, i, j, unit, tag
        token.scores[0] = 0
        if token.count == 1:
            return
        self._mask(mask, hidden, self.dropout)
        for j in range(hidden):
            active[j] = active[j] * mask[j] if active[j] > 0 else 0
        for i in range(token.count):
            tag = lessons.tags[token.first + i]
            token.scores[i] = -band[0] * lessons.costs[token.first + i]
            token.scores[i] -= band[1] * (lessons.rows[token.first + i] > 0)
            token.scores[i] *= not token.is_blind
            for j in range(self.chain.unit_counts[tag]):
                unit = self.chain.units[tag, j]
                if not self.gathered.is_listed[unit]:
                    add_to(&self.gathered, unit, dot(active, &self.outputs[unit, 0], hidden))
                token.scores[i] += self.gathered.sums[unit]
        clear(&self.gathered)

    cdef void _choose(
        self, Lessons lessons, const Token* token, int32_t gold, Position* position
    ) noexcept nogil:
        # A token whose tag is missing, or is no candidate, has one choice and teaches nothing.
        cdef int32_t best = 0, count = 1, i, place
        cdef int32_t order[MAX_CHOICES + 1]
        for i in range(token.count):
            if token.scores[i] > token.scores[best]:
                best = i
        order[0] = best if token.gold < 0 else token.gold
        for i in range(0 if token.gold < 0 or token.is_blind else token.count):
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
            position.tags[i] = lessons.tags[token.first + order[i]]
            position.rows[i] = lessons.rows[token.first + order[i]]
            position.costs[i] = self.weight.values[0] * (token.scores[best] - token.scores[order[i]])
        if token.gold < 0 <= gold:
            position.tags[0], position.rows[0] = gold, 0

    cdef void _blame(self, Lessons lessons, int32_t place) noexcept nogil:
        # From the slopes of a token's scores to those of the outputs and of its hidden layer.
        cdef const Token* token = self.tokens + place + EDGE
        cdef const Position* position = self.chain.positions + place + 2
        cdef const float* active = &self.activations[place, 0]
        cdef float slopes[MAX_SCORED]
        cdef float* back = &self.hidden_slopes[place, 0]
        cdef float top = -1e30, total = 0, slope
        cdef int32_t hidden = self.hidden, i, unit
        memset(back, 0, hidden * sizeof(float))
        if token.gold < 0 or token.count == 1:
            return
        for i in range(token.count):
            top = max(top, token.scores[i])
        for i in range(token.count):
            slopes[i] = expf(token.scores[i] - top)
            total += slopes[i]
        self.local_loss += LOCAL_LOSS_WEIGHT * (logf(total) + top - token.scores[token.gold])
        for i in range(token.count):
            slopes[i] = LOCAL_LOSS_WEIGHT * (slopes[i] / total - (i == token.gold))
        for i in range(position.count):
            slopes[position.candidates[i]] -= self.weight.values[0] * position.slopes[i]
            add_slope(self.weight, 0, position.slopes[i] * (top - token.scores[position.candidates[i]]))
        for i in range(token.count):
            if not -NEGLIGIBLE < slopes[i] < NEGLIGIBLE:
                self._gather(lessons.tags[token.first + i], slopes[i])
            if token.is_blind:
                continue
            add_slope(self.bands, 2 * token.band, -slopes[i] * lessons.costs[token.first + i])
            add_slope(self.bands, 2 * token.band + 1, -slopes[i] * (lessons.rows[token.first + i] > 0))
        if not self.gathered.count:
            return
        for i in range(self.gathered.count):
            unit = self.gathered.units[i]
            slope = self.gathered.sums[unit]
            add_scaled(back, &self.outputs[unit, 0], slope, hidden)
            add_scaled(&self.output_slopes[unit, 0], active, slope, hidden)
            add_to(&self.touched, unit, 0)
        clear(&self.gathered)
        slope = 1 / (1 - self.dropout)
        for i in range(hidden):
            back[i] = back[i] * slope if active[i] > 0 else 0
        add_scaled(&self.bias_slopes[0], back, 1, hidden)
        self.n_pending += 1

    cdef void _update_layers(self) noexcept nogil:
        cdef int32_t hidden = self.hidden, size = WINDOW * self.width, i, unit
        if self.n_pending >= PROJECTION_BATCH:
            self.n_pending = 0
            adagrad(
                &self.projection[0, 0], &self.projection_squares[0, 0],
                &self.projection_slopes[0, 0], self.rate * PROJECTION_RATE, DECAY, size * hidden,
            )
            adagrad(
                &self.hidden_bias[0], &self.bias_squares[0], &self.bias_slopes[0],
                self.rate * PROJECTION_RATE, 0, hidden,
            )
            self._transpose()
        for i in range(self.touched.count):
            unit = self.touched.units[i]
            adagrad(
                &self.outputs[unit, 0], &self.output_squares[unit, 0], &self.output_slopes[unit, 0],
                self.rate * OUTPUT_RATE, DECAY, hidden,
            )
        clear(&self.touched)
        self.bands.update()
        self.weight.update()
        self.weight.values[0] = min(max(self.weight.values[0], 0.1), 2)

    cdef void _update_terms(
        self, const Token* token, float* slopes, const float* mask
    ) noexcept nogil:
        # A row of inputs has one AdaGrad sum, which halves the memory and saves the roots.
        cdef float weight, rate
        cdef int32_t i, row
        for i in range(self.width):
            slopes[i] *= mask[i]
        cdef float square = dot(slopes, slopes, self.width) / self.width
        for i in range(token.n_terms if square else 0):
            row, weight = token.terms[i].row, token.terms[i].weight
            self.input_squares[row] += weight * weight * square
            rate = self.rate * INPUT_RATE / sqrtf(self.input_squares[row])
            add_scaled(&self.inputs[row, 0], slopes, -rate * weight, self.width)


cdef inline int32_t even(int32_t count) noexcept nogil:
    return count + (count & 1)


cdef inline void add_to(UnitSums* sums, int32_t unit, float amount) noexcept nogil:
    sums.units[sums.count] = unit
    sums.count += not sums.is_listed[unit]
    sums.is_listed[unit] = True
    sums.sums[unit] += amount


cdef inline void clear(UnitSums* sums) noexcept nogil:
    cdef int32_t i
    for i in range(sums.count):
        sums.sums[sums.units[i]], sums.is_listed[sums.units[i]] = 0, False
    sums.count = 0
