from libc.stdint cimport int8_t, int16_t, int32_t


cdef extern from "spacy_fstag/core/vector.h" nogil:
    enum:
        VECTOR_WIDTH "FSTAG_VECTOR_WIDTH"
        MAX_WIDTH "FSTAG_MAX_WIDTH"
        MAX_HIDDEN "FSTAG_MAX_HIDDEN"

    # `n` must be a multiple of VECTOR_WIDTH, and an array that is written must overlap no other.
    # vector.h has the layouts of the matrices.

    # y += a * x, for any n.
    void add_scaled "fstag_add_scaled" (float* y, const float* x, float a, int n)
    # The sum of x[i] * y[i], with the same bits on every processor.
    float dot "fstag_dot" (const float* x, const float* y, int n)
    # y += x * matrix, for an even `count` of vectors.
    void add_products "fstag_add_products" (
        float* y, const float* x, int count, int step, int stride, const float* matrix, int rows,
        int n)
    # One step of AdaGrad, which clears the gradient. `squares` must be positive.
    void adagrad "fstag_adagrad" (
        float* weights, float* squares, float* gradient, float rate, float decay, int n)
    # y = scale * the sum of at most 256 rows.
    void sum_rows "fstag_sum_rows" (
        float* y, const int8_t* matrix, const int32_t* rows, int count, float scale, int n)
    # Rounds to the nearest integers within 16 bits.
    void quantize "fstag_quantize" (int16_t* y, const float* x, int n)
    # VECTOR_WIDTH bytes of (bias + x * matrix) >> 16. `rows` must be even.
    void project "fstag_project" (
        int8_t* y, const int16_t* x, const int16_t* matrix, const int32_t* bias, int rows)
    # Each candidate's cost plus its tag's score from a window of three rows and its two contexts.
    # Returns the least. n <= MAX_WIDTH.
    int32_t score_tags "fstag_score_tags" (
        int32_t* scores, const int32_t* candidates, int count, const int16_t* left,
        const int16_t* right, const int8_t** window, const int16_t* outputs, int n)
    # y = x + before * decay / 128, rounded.
    void decay_context "fstag_decay_context" (
        int16_t* y, const int8_t* x, const int16_t* before, const int16_t* decay, int n)
    float quick_log "fstag_log" (float x)  # the natural logarithm of x > 0, within 0.001
