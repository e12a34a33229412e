# Part of kernel.pyx: the hashed weights that all of its log-linear models share.

# The kinds of feature. Saved models depend on the values: add, and never renumber.
cdef enum:
    # Of an edit. An END is so many letters beyond what the edit strips.
    EDIT_TAG = 1
    EDIT_CLASS_AND_SHAPE = 2
    EDIT_END_1_AND_TAG = 3
    EDIT_END_2_AND_TAG = 4
    EDIT_END_2 = 5
    EDIT_END_3 = 6
    EDIT_END_1 = 7
    EDIT_END_4 = 8
    EDIT_STEM_LENGTH = 9
    EDIT_BIAS = 10
    # Of the lemma that it gives.
    LEMMA_KNOWN = 11
    LEMMA_KNOWN_AND_LENGTH = 12
    LEMMA_SHARED_ENDING = 13
    LEMMA_ENDING_AND_ADDITION = 14
    LEMMA_SUFFIX = 32  # plus its length, and 16 times the word class
    # Of a mark between two letters.
    MARK_AFTER_2 = 19
    MARK_LEFT_PIECE = 20
    MARK_RIGHT_PIECE = 21
    MARK_BOTH_PIECES = 22
    MARK_CLASS_AND_LENGTH = 23
    MARK_AROUND_1 = 24
    MARK_BEFORE_2 = 25
    MARK_BEFORE_3 = 26
    MARK_BEFORE_4 = 27
    MARK_AFTER_1 = 28
    MARK_AFTER_3 = 29
    MARK_AFTER_4 = 30
    MARK_AROUND_2 = 31
    # The first of each of these groups, whose features are numbered in the order of their list.
    MORE_OF_EDIT = 1 << 20
    MORE_OF_LEMMA = 2 << 20
    OF_STEM = 3 << 20
    OF_OTHER_CLASS = 4 << 20
    OF_OFFER = 5 << 20
    OF_EVIDENCE = 6 << 20
    OF_CASING = 7 << 20

cdef enum:
    MAX_FEATURES = 96
    MAX_OPTIONS = 96

# In training, an example goes without so many of 256 features, so as not to rely on rare ones.
cdef uint64_t DROPOUT = 80
cdef float NEGLIGIBLE = 0.001  # of a gradient
cdef float STEP = 1 / 32.0  # of a weight that is a byte


cdef struct ScoredOptions:
    int count
    Option items[MAX_OPTIONS]
    int32_t features[MAX_OPTIONS][MAX_FEATURES]  # listed only in training


cdef inline Option* new_option(ScoredOptions* options) noexcept:
    # The caller ensures that there is room.
    cdef Option* option = &options.items[options.count]
    option[0] = empty_option(&options.features[options.count][0])
    options.count += 1
    return option


cdef inline int best_of(const ScoredOptions* options) noexcept:
    cdef int i, best = 0
    for i in range(1, options.count):
        if options.items[i].score > options.items[best].score:
            best = i
    return best


cdef inline uint64_t pair(uint64_t first, uint64_t second) noexcept:
    return (first ^ first >> 31) * SPREAD + second + 1


@cython.final
cdef class FeatureWeights:
    """Bytes where that changes no weight, since waiting for weights takes most of the time."""

    cdef const int8_t[::1] steps
    cdef float[::1] values
    cdef bint are_bytes
    cdef int shift
    cdef bint is_learning
    cdef LogLinear trainer
    cdef uint64_t noise  # new for each example

    def __init__(self, weights):
        self.shift, scaled = 65 - len(weights).bit_length(), weights.astype(np.float32) / STEP
        steps = table_of_zeros(len(weights), np.int8)
        steps[:] = scaled.clip(-127, 127)
        self.are_bytes = np.array_equal(steps, scaled)
        if self.are_bytes:
            self.steps = steps
        else:
            self.values = table_of_zeros(len(weights), np.float32)
            np.asarray(self.values)[:] = weights

    cdef start_learning(self, values, float rate):
        self.values, self.trainer = values, LogLinear(AdaGrad(values, rate), True, NEGLIGIBLE)
        self.is_learning, self.are_bytes = True, False

    cdef inline void add(
        self, Option* option, const uint64_t* features, int count, uint64_t label
    ) noexcept:
        cdef int i, index, steps = 0
        cdef float total = 0
        if self.are_bytes:
            for i in range(count):
                steps += self.steps[(features[i] ^ label) * SPREAD >> self.shift]
            option.score += steps * STEP
            return
        for i in range(count):
            index = <int>((features[i] ^ label) * SPREAD >> self.shift)
            if self.is_learning and (index + self.noise) * SPREAD >> 56 < DROPOUT:
                continue
            total += self.values[index]
            if self.is_learning and option.count < MAX_FEATURES:
                option.features[option.count] = index
                option.count += 1
        option.score += total

    cdef inline void add_group(
        self, Option* option, uint64_t* values, int count, uint64_t group
    ) noexcept:
        cdef int i
        for i in range(count):
            values[i] = keyed(values[i], group + i)
        self.add(option, values, count, 0)

    cdef inline void add_part(self, Option* option, const Option* part) noexcept:
        cdef int count = min(part.count, MAX_FEATURES - option.count)
        option.score += part.score
        if count:
            memcpy(option.features + option.count, part.features, count * sizeof(int32_t))
            option.count += count

    cdef inline void step(self, ScoredOptions* options) noexcept:
        self.trainer.learn(options.items, options.count, NULL, 0)
