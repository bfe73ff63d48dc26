/* What the printed C needs beside itself: Python's meaning of a few operations, where C's differs.
 *
 * This is the only file that is written in C by hand.
 */
#ifndef RST_RUNTIME_H
#define RST_RUNTIME_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* A fused multiply-add rounds once where Python rounds twice. GCC has no pragma for it: give it -ffp-contract=off. */
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#elif defined(__GNUC__) && __GNUC__ >= 12 && (defined(__FMA__) || defined(__ARM_FEATURE_COMPLEX))
/* Even with that flag, GCC 12's vectoriser fuses a multiply with an add and a subtraction that stand side by side. */
#pragma GCC optimize("no-tree-vectorize", "no-tree-slp-vectorize")
#endif

/* It marks each function that other files call. A build may define it, to inline such functions across files. */
#ifndef RST_EXTERN
#define RST_EXTERN
#endif

#define RST_INFINITY ((double)INFINITY)
#define RST_NAN ((double)NAN)

/* Snapshots are written by the offsets that Python gives the fields, so a record must have no other padding. */
#define RST_CHECK_SIZE(record, bytes) typedef char record##_has_pythons_size[sizeof(record) == (bytes) ? 1 : -1]

/* Each keeps its first argument unless the second compares beyond it, even if one is NaN. */
static inline double rst_min(double first, double second) { return second < first ? second : first; }
static inline double rst_max(double first, double second) { return second > first ? second : first; }
static inline int64_t rst_min_int(int64_t first, int64_t second) { return second < first ? second : first; }
static inline int64_t rst_max_int(int64_t first, int64_t second) { return second > first ? second : first; }

static inline int64_t rst_abs_int(int64_t number) { return number < 0 ? -number : number; }
static inline bool rst_is_finite(double number) { return fabs(number) < RST_INFINITY; }

/* The remainder has the sign of the divisor, and the quotient is rounded down. A divisor of 0 gives 0. */
static inline int64_t rst_mod(int64_t number, int64_t divisor)
{
    const int64_t remainder = divisor == 0 ? 0 : number % divisor;
    return remainder != 0 && (remainder < 0) != (divisor < 0) ? remainder + divisor : remainder;
}

static inline int64_t rst_floor_div(int64_t number, int64_t divisor)
{
    return divisor == 0 ? 0 : (number - rst_mod(number, divisor)) / divisor;
}

/* Towards zero. C leaves a float that fits no integer undefined, so it saturates, and NaN gives 0. */
static inline int64_t rst_to_int(double number)
{
    if (fabs(number) < 2147483648.0) { /* a 32-bit processor has an instruction only for these */
        return (int32_t)number;
    }
    if (fabs(number) < 9223372036854775808.0) {
        return (int64_t)number;
    }
    return number > 0.0 ? INT64_MAX : number < 0.0 ? INT64_MIN : 0;
}

static inline double rst_to_double(int64_t number)
{
#if SIZE_MAX <= UINT32_MAX
    /* Likewise. Each half converts exactly, so the sum rounds once. */
    return (double)(int32_t)(number >> 32) * 4294967296.0 + (double)(uint32_t)number;
#else
    return (double)number;
#endif
}

/* The rest are those of guidance/core/records.py. A word is 8 bytes, in the processor's own order. */
static inline double rst_float_from_bits(int64_t bits)
{
    double number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

static inline int64_t rst_word_at(const uint8_t *bytes, int64_t offset)
{
    int64_t word;
    memcpy(&word, &bytes[offset], sizeof word);
    return word;
}

static inline void rst_set_word(uint8_t *bytes, int64_t offset, int64_t word)
{
    memcpy(&bytes[offset], &word, sizeof word);
}

/* Every step sums the whole state twice, so the loop takes sixteen words at a turn. */
static inline int64_t rst_sum_of_words(const uint8_t *bytes, int64_t start, int64_t end)
{
    const uint8_t *next = &bytes[start];
#ifdef __GNUC__
    next = (const uint8_t *)__builtin_assume_aligned(next, 8);
#endif
    uint64_t sum = 0;
    size_t left = (size_t)(end - start) / 8;
    for (; left >= 16; left -= 16, next += 128) {
        for (int k = 0; k < 16; k++) {
            sum += (uint64_t)rst_word_at(next, 8 * k);
        }
    }
    for (; left > 0; left--, next += 8) {
        sum += (uint64_t)rst_word_at(next, 0);
    }
    return (int64_t)sum;
}

#endif
