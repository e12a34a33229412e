from libc.stdint cimport int8_t, int16_t, int32_t


cdef extern from "spacy_fstag/core/vector.h" nogil:
    enum:
        VECTOR_WIDTH "FSTAG_VECTOR_WIDTH"
        MAX_WIDTH "FSTAG_MAX_WIDTH"
        MAX_HIDDEN "FSTAG_MAX_HIDDEN"

    void add_scaled "fstag_add_scaled" (float* y, const float* x, float a, int n)
    float dot "fstag_dot" (const float* x, const float* y, int n)
    void add_products "fstag_add_products" (
        float* y, const float* x, int count, int step, int stride, const float* matrix, int rows,
        int n)
    void adagrad "fstag_adagrad" (
        float* weights, float* squares, float* gradient, float rate, float decay, int n)
    void sum_rows "fstag_sum_rows" (
        float* y, const int8_t* matrix, const int32_t* rows, int count, float scale, int n)
    void quantize "fstag_quantize" (int16_t* y, const float* x, int n)
    void project "fstag_project" (
        int8_t* y, const int16_t* x, const int16_t* matrix, const int32_t* bias, int rows)
    void score_tags "fstag_score_tags" (
        int32_t* scores, const int32_t* tags, int count, const int16_t* left, const int16_t* right,
        const int8_t** window, const int16_t* outputs, int n)
    void decay_context "fstag_decay_context" (
        int16_t* y, const int8_t* x, const int16_t* before, const int16_t* decay, int n)
    float quick_log "fstag_log" (float x)
