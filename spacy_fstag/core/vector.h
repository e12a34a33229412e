/* Short loops that compilers turn into vector instructions.
 *
 * Where the loader can choose between builds of a function, there is one for AVX2 beside the
 * portable one. No loop reorders a floating-point sum, so both give the same bits.
 */
#ifndef FSTAG_VECTOR_H
#define FSTAG_VECTOR_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) && \
    !defined(__SANITIZE_ADDRESS__) && !defined(FSTAG_PORTABLE)
#define FSTAG_HAS_AVX2_BUILD
#define FSTAG_VECTOR __attribute__((target_clones("avx2", "default"), unused)) static
#define FSTAG_INLINE __attribute__((always_inline)) static inline
#else
#define FSTAG_VECTOR static inline
#define FSTAG_INLINE static inline
#endif

#define FSTAG_VECTOR_WIDTH 32 /* widths are multiples of this */
#define FSTAG_MAX_WIDTH 256
#define FSTAG_MAX_HIDDEN 640

/* Throughout, the caller ensures that n is a multiple of FSTAG_VECTOR_WIDTH, and that arrays marked
 * __restrict do not overlap. */

/* y += a * x, for any n */
FSTAG_VECTOR void fstag_add_scaled(float *__restrict y, const float *__restrict x, float a, int n) {
    for (int i = 0; i < n; i++) y[i] += a * x[i];
}

FSTAG_VECTOR float fstag_dot(const float *x, const float *y, int n) {
    float sums[16] = {0};
    for (int i = 0; i < n; i += 16)
        for (int j = 0; j < 16; j++) sums[j] += x[i + j] * y[i + j];
    for (int j = 0; j < 8; j++) sums[j] += sums[j + 8];
    for (int j = 0; j < 4; j++) sums[j] += sums[j + 4];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/* Compilers vectorize a matrix product badly by themselves, so it is spelt out in lanes. */
#if defined(__GNUC__)
#if defined(__x86_64__)
#define FSTAG_LANES 8
#else
#define FSTAG_LANES 4
#endif
typedef float fstag_lanes __attribute__((vector_size(4 * FSTAG_LANES), aligned(4), may_alias));
#else
#define FSTAG_LANES 1
typedef float fstag_lanes;
#endif

/* y += x * matrix for an even `count` of vectors, where the matrix has `rows` rows of n.
 * Item k of vector i is x[i * step + k * stride]. */
FSTAG_VECTOR void fstag_add_products(float *y, const float *x, int count, int step, int stride,
                                     const float *matrix, int rows, int n) {
    for (int block = 0; block < n; block += 4 * FSTAG_LANES)
        for (size_t i = 0; i < (size_t)count; i += 2) {
            fstag_lanes *out = (fstag_lanes *)(y + i * n + block);
            fstag_lanes *next = (fstag_lanes *)(y + (i + 1) * n + block);
            fstag_lanes a = out[0], b = out[1], c = out[2], d = out[3];
            fstag_lanes e = next[0], f = next[1], g = next[2], h = next[3];
            for (size_t k = 0; k < (size_t)rows; k++) {
                const fstag_lanes *row = (const fstag_lanes *)(matrix + k * n + block);
                float one = x[i * step + k * stride], other = x[(i + 1) * step + k * stride];
                a += one * row[0], b += one * row[1], c += one * row[2], d += one * row[3];
                e += other * row[0], f += other * row[1], g += other * row[2], h += other * row[3];
            }
            out[0] = a, out[1] = b, out[2] = c, out[3] = d;
            next[0] = e, next[1] = f, next[2] = g, next[3] = h;
        }
}

/* One step of AdaGrad (see adagrad.pxd); it clears the gradient. */
FSTAG_VECTOR void fstag_adagrad(float *__restrict weights, float *__restrict squares,
                                float *__restrict gradient, float rate, float weight_decay, int n) {
    for (int i = 0; i < n; i++) {
        float total = gradient[i] + weight_decay * weights[i];
        squares[i] += total * total;
        weights[i] -= rate * total / sqrtf(squares[i]);
        gradient[i] = 0;
    }
}

/* y = scale * the sum of `count` (at most 256) rows of a matrix of bytes. */
FSTAG_VECTOR void fstag_sum_rows(float *__restrict y, const int8_t *__restrict matrix,
                                 const int32_t *rows, int count, float scale, int n) {
    for (int block = 0; block < n; block += FSTAG_VECTOR_WIDTH) {
        int16_t sums[FSTAG_VECTOR_WIDTH] = {0};
        for (int k = 0; k < count; k++) {
            const int8_t *row = matrix + (size_t)rows[k] * n + block;
            for (int j = 0; j < FSTAG_VECTOR_WIDTH; j++) sums[j] += row[j];
#if defined(__GNUC__)
            __asm__(""); /* or gcc 12 takes two rows at once, and then fails to vectorize */
#endif
        }
        for (int j = 0; j < FSTAG_VECTOR_WIDTH; j++) y[block + j] = scale * sums[j];
    }
}

/* Round to the nearest integer within 16 bits. Adding 1.5 * 2^23 leaves it in the low bits. */
FSTAG_VECTOR void fstag_quantize(int16_t *__restrict y, const float *__restrict x, int n) {
    for (int j = 0; j < n; j++) {
        float shifted = x[j] + 12582912.0f;
        int32_t bits;
        memcpy(&bits, &shifted, 4);
        bits = bits > 0x4B400000 - 32767 ? bits : 0x4B400000 - 32767;
        bits = bits < 0x4B400000 + 32767 ? bits : 0x4B400000 + 32767;
        y[j] = (int16_t)(bits - 0x4B400000);
    }
}

/* One block of y = (bias + x * matrix) >> 16, within a byte. The matrix comes in pairs of rows,
 * item by item. Sums wrap around. */
static inline void fstag_project_portably(int8_t *y, const int16_t *x, const int16_t *matrix,
                                          const int32_t *bias, int rows) {
    uint32_t sums[FSTAG_VECTOR_WIDTH];
    memcpy(sums, bias, sizeof sums);
    for (int k = 0; k < rows; k += 2, matrix += 2 * FSTAG_VECTOR_WIDTH)
        for (int j = 0; j < FSTAG_VECTOR_WIDTH; j++)
            sums[j] += (uint32_t)(x[k] * matrix[2 * j]) + (uint32_t)(x[k + 1] * matrix[2 * j + 1]);
    for (int j = 0; j < FSTAG_VECTOR_WIDTH; j++) {
        int32_t value = (int32_t)sums[j] >> 16;
        y[j] = (int8_t)(value < -128 ? -128 : value > 127 ? 127 : value);
    }
}

#if defined(FSTAG_HAS_AVX2_BUILD)
#include <immintrin.h>

__attribute__((target("avx2"), unused)) static void fstag_project_avx2(
    int8_t *y, const int16_t *x, const int16_t *matrix, const int32_t *bias, int rows) {
    /* Four names, because an array of sums would go through memory. */
    const __m256i *row = (const __m256i *)bias;
    __m256i a = _mm256_loadu_si256(row), b = _mm256_loadu_si256(row + 1);
    __m256i c = _mm256_loadu_si256(row + 2), d = _mm256_loadu_si256(row + 3);
    row = (const __m256i *)matrix;
#pragma GCC unroll 4
    for (const int16_t *end = x + rows; x < end; x += 2, row += 4) {
        int32_t items;
        memcpy(&items, x, 4);
        __m256i pair = _mm256_set1_epi32(items);
        a = _mm256_add_epi32(a, _mm256_madd_epi16(pair, _mm256_loadu_si256(row)));
        b = _mm256_add_epi32(b, _mm256_madd_epi16(pair, _mm256_loadu_si256(row + 1)));
        c = _mm256_add_epi32(c, _mm256_madd_epi16(pair, _mm256_loadu_si256(row + 2)));
        d = _mm256_add_epi32(d, _mm256_madd_epi16(pair, _mm256_loadu_si256(row + 3)));
    }
    a = _mm256_packs_epi32(_mm256_srai_epi32(a, 16), _mm256_srai_epi32(b, 16));
    c = _mm256_packs_epi32(_mm256_srai_epi32(c, 16), _mm256_srai_epi32(d, 16));
    __m256i bytes = _mm256_packs_epi16(a, c);
    bytes = _mm256_permutevar8x32_epi32(bytes, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
    _mm256_storeu_si256((__m256i *)y, bytes);
}
#define fstag_project (__builtin_cpu_supports("avx2") ? fstag_project_avx2 : fstag_project_portably)
#else
#define fstag_project fstag_project_portably
#endif

/* y = x + the fraction decay / 128 of `before`, which is rounded. */
FSTAG_VECTOR void fstag_decay_context(int16_t *__restrict y, const int8_t *__restrict x,
                                      const int16_t *__restrict before,
                                      const int16_t *__restrict decay, int n) {
    n &= -FSTAG_VECTOR_WIDTH;
    for (int j = 0; j < n; j++)
        y[j] = (int16_t)(x[j] + ((((before[j] * (int16_t)(decay[j] << 8)) >> 14) + 1) >> 1));
}

/* Rectify the sum of two decayed contexts and three rows of bytes, multiply it by the row of each
 * candidate's tag, and add the candidate's cost. Returns the least score. A candidate is three
 * numbers, of which the first two are its tag and its cost. n is at most FSTAG_MAX_WIDTH. */
FSTAG_INLINE int32_t fstag_score_any(int32_t *__restrict scores, const int32_t *candidates,
                                     int count, const int16_t *left, const int16_t *right,
                                     const int8_t *const *window,
                                     const int16_t *__restrict outputs, int n) {
    int16_t hidden[FSTAG_MAX_WIDTH];
    int32_t least = INT32_MAX;
    const int8_t *a = window[0], *b = window[1], *c = window[2];
    n &= -FSTAG_VECTOR_WIDTH;
    for (int j = 0; j < n; j++) {
        int16_t sum = (int16_t)(left[j] + a[j] + b[j] + c[j] + right[j]);
        sum = sum > 0 ? sum : 0;
        hidden[j] = sum < FSTAG_MAX_HIDDEN ? sum : FSTAG_MAX_HIDDEN;
    }
    for (int k = 0; k < count; k++) {
        const int16_t *row = outputs + (size_t)candidates[3 * k] * n;
        int32_t sum = 0;
        for (int j = 0; j < n; j++) sum += hidden[j] * row[j];
        scores[k] = sum += candidates[3 * k + 1];
        least = sum < least ? sum : least;
    }
    return least;
}

/* At the default size, which is spelt out here, the hidden layer stays in registers. */
FSTAG_VECTOR int32_t fstag_score_tags(int32_t *scores, const int32_t *candidates, int count,
                                      const int16_t *left, const int16_t *right,
                                      const int8_t *const *window, const int16_t *outputs, int n) {
    if (n == 64)
        return fstag_score_any(scores, candidates, count, left, right, window, outputs, 64);
    return fstag_score_any(scores, candidates, count, left, right, window, outputs, n);
}

/* The natural logarithm within 0.001, the same on every platform. */
static inline float fstag_log(float x) {
    uint32_t bits;
    float mantissa;
    memcpy(&bits, &x, 4);
    float exponent = (float)((int32_t)(bits >> 23) - 127);
    bits = (bits & 0x7FFFFF) | 0x3F800000;
    memcpy(&mantissa, &bits, 4);
    mantissa -= 1;
    return 0.69314718f * exponent +
           mantissa * (0.98745f + mantissa * (-0.40841f + mantissa * 0.11464f));
}

#endif
