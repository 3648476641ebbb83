/* What Cython cannot say: vector instructions chosen at run time, bit scans, a steady clock, assertions. */
#pragma once

#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

/* An invariant that one step hands to the next. Only the checked build tests it. */
#ifdef PPCG_CHECKED
#define expect(holds, what) ((holds) ? (void)0 : (std::fprintf(stderr, "ppcg expects %s\n", what), std::abort()))
#else
#define expect(holds, what) ((void)sizeof(holds))
#endif

#if defined(__x86_64__) && defined(__GNUC__)
#define PPCG_AVX2 1
#include <immintrin.h>
#elif defined(_MSC_VER)
#include <intrin.h>
#endif

/* Eight labels, or the least of each field over eight blocks. */
struct Block {
    float cost[8], value[8], other[8];
    uint32_t marks[8];
};

enum TollForm { HARD_VALUE, SOFT_VALUE, FLAGS, COUNTERS };

/* What a label pays for being worse in one part of its state: a value, or 32 flags or counters. */
struct Toll {
    TollForm form;
    int bits, slot, shift; /* a value has one word, as a flag has */
    float price;           /* for each unit of a soft value */
    float sums[11][8];     /* for each three counters, the sum of their prices over each choice */
};

/* A label matches if no field is above the probe's and it has none of the banned marks.
   With tolls, its cost includes the price of all that it has more of than the probe. */
struct Probe {
    float cost, value, other;
    uint32_t banned;
    const Toll *tolls;
    int num_tolls, num_words;
    const uint32_t *words;        /* the probe's state: a word for each toll and bit */
    const uint32_t *labels_words; /* blocks x words x 8 */
};

static inline double steady_seconds() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

#ifdef _MSC_VER
static inline int lowest_bit(uint64_t x) { unsigned long i; _BitScanForward64(&i, x); return (int)i; }
static inline int highest_bit(uint64_t x) { unsigned long i; _BitScanReverse64(&i, x); return (int)i; }
#else
static inline int lowest_bit(uint64_t x) { return __builtin_ctzll(x); }
static inline int highest_bit(uint64_t x) { return 63 - __builtin_clzll(x); }
#endif

/* The last matching label before `end`, or -1. One summary rules out up to 64 labels at once. */
#define PPCG_LAST_MATCH(name, lanes, tolled)                                                 \
    static int name(const Block *blocks, const Block *summaries, int end, const Probe *p) { \
        if (end <= 0) return -1;                                                            \
        const int last = end - 1;                                                           \
        uint32_t open = (2u << ((last >> 3) & 7)) - 1;                                      \
        for (int s = last >> 6; s >= 0; s--, open = 255) {                                  \
            for (uint32_t hits = lanes(summaries + s, p) & open; hits;) {                   \
                const int lane = highest_bit(hits), b = 8 * s + lane;                       \
                uint32_t found = lanes(blocks + b, p);                                      \
                if (b == last >> 3) found &= (2u << (last & 7)) - 1;                        \
                if (found) found = tolled(blocks + b, b, p, found);                         \
                if (found) return 8 * b + highest_bit(found);                               \
                hits ^= 1u << lane;                                                         \
            }                                                                               \
        }                                                                                   \
        return -1;                                                                          \
    }

static inline uint32_t lanes_plain(const Block *b, const Probe *p) {
    uint32_t found = 0;
    for (int i = 0; i < 8; i++)
        found |= (uint32_t)((b->cost[i] <= p->cost) & (b->value[i] <= p->value) &
                            (b->other[i] <= p->other) & !(b->marks[i] & p->banned)) << i;
    return found;
}

static inline uint32_t toll_free(const Block *, int, const Probe *, uint32_t found) { return found; }

/* What single precision may have added to a cost. The tolls are a little too low already. */
static inline float toll_slack(const Probe *p) { return 1e-6f * std::fabs(p->cost) + 1e-30f; }

static inline uint32_t word_of(float value) { uint32_t word; std::memcpy(&word, &value, 4); return word; }
static inline float value_of(uint32_t word) { float value; std::memcpy(&value, &word, 4); return value; }

static inline uint32_t tolled_plain(const Block *b, int block, const Probe *p, uint32_t found) {
    for (int i = 0; i < 8; i++) {
        const uint32_t *own = p->labels_words + (size_t)block * p->num_words * 8 + i, *other = p->words;
        float total = 0;
        for (const Toll *toll = p->tolls; toll < p->tolls + p->num_tolls && found >> i & 1; toll++) {
            float sum = 0;
            if (toll->form <= SOFT_VALUE) {
                const float mine = value_of(*own), theirs = value_of(*other++);
                own += 8;
                if (mine > theirs && toll->form == HARD_VALUE) found ^= 1u << i;
                if (toll->form == HARD_VALUE) continue;
                if (mine > theirs) sum = toll->price * (mine - theirs);
            } else {
                uint32_t larger = 0;
                for (int k = 0; k < toll->bits; k++, own += 8, other++)
                    larger = (*own & ~*other) | (larger & ~(*own ^ *other));
                for (int k = 0; k < 11; k++) sum += toll->sums[k][larger >> 3 * k & 7];
            }
            total += sum;
            if (b->cost[i] + total > p->cost + toll_slack(p)) found ^= 1u << i;
        }
    }
    return found;
}
PPCG_LAST_MATCH(last_match_plain, lanes_plain, toll_free)
PPCG_LAST_MATCH(last_tolled_plain, lanes_plain, tolled_plain)

#ifdef PPCG_AVX2
__attribute__((target("avx2"))) static inline uint32_t lanes_avx2(const Block *b, const Probe *p) {
    const __m256 cost = _mm256_cmp_ps(_mm256_loadu_ps(b->cost), _mm256_set1_ps(p->cost), _CMP_LE_OQ);
    const __m256 value = _mm256_cmp_ps(_mm256_loadu_ps(b->value), _mm256_set1_ps(p->value), _CMP_LE_OQ);
    const __m256 other = _mm256_cmp_ps(_mm256_loadu_ps(b->other), _mm256_set1_ps(p->other), _CMP_LE_OQ);
    const __m256i clash =
        _mm256_and_si256(_mm256_loadu_si256((const __m256i *)b->marks), _mm256_set1_epi32((int)p->banned));
    const __m256 clean = _mm256_castsi256_ps(_mm256_cmpeq_epi32(clash, _mm256_setzero_si256()));
    return (uint32_t)_mm256_movemask_ps(_mm256_and_ps(_mm256_and_ps(cost, value), _mm256_and_ps(other, clean)));
}

__attribute__((target("avx2"))) static inline uint32_t tolled_avx2(const Block *b, int block, const Probe *p,
                                                                   uint32_t found) {
    const __m256i *own = (const __m256i *)p->labels_words + (size_t)block * p->num_words;
    const uint32_t *other = p->words;
    const __m256 most = _mm256_set1_ps(p->cost + toll_slack(p));
    __m256 total = _mm256_setzero_ps();
    for (const Toll *toll = p->tolls; toll < p->tolls + p->num_tolls && found; toll++) {
        __m256 sum = _mm256_setzero_ps();
        if (toll->form <= SOFT_VALUE) {
            const __m256 mine = _mm256_castsi256_ps(_mm256_loadu_si256(own++));
            const __m256 theirs = _mm256_set1_ps(value_of(*other++));
            const __m256 is_larger = _mm256_cmp_ps(mine, theirs, _CMP_GT_OQ);
            if (toll->form == HARD_VALUE) {
                found &= ~(uint32_t)_mm256_movemask_ps(is_larger);
                continue;
            }
            sum = _mm256_and_ps(is_larger, _mm256_mul_ps(_mm256_set1_ps(toll->price), _mm256_sub_ps(mine, theirs)));
        } else {
            __m256i larger = _mm256_setzero_si256();
            for (int k = 0; k < toll->bits; k++) {
                const __m256i mine = _mm256_loadu_si256(own++), theirs = _mm256_set1_epi32((int)*other++);
                larger = _mm256_or_si256(_mm256_andnot_si256(theirs, mine),
                                         _mm256_andnot_si256(_mm256_xor_si256(mine, theirs), larger));
            }
            if (_mm256_testz_si256(larger, larger)) continue;
            for (int k = 0; k < 11; k++, larger = _mm256_srli_epi32(larger, 3))
                sum = _mm256_add_ps(sum, _mm256_permutevar8x32_ps(_mm256_loadu_ps(toll->sums[k]), larger));
        }
        total = _mm256_add_ps(total, sum);
        const __m256 cost = _mm256_add_ps(_mm256_loadu_ps(b->cost), total);
        found &= ~(uint32_t)_mm256_movemask_ps(_mm256_cmp_ps(cost, most, _CMP_GT_OQ));
    }
    return found;
}
__attribute__((target("avx2"))) PPCG_LAST_MATCH(last_match_avx2, lanes_avx2, toll_free)
__attribute__((target("avx2"))) PPCG_LAST_MATCH(last_tolled_avx2, lanes_avx2, tolled_avx2)
#endif

typedef int (*Matcher)(const Block *, const Block *, int, const Probe *);

static inline Matcher choose_matcher(bool vectors, bool tolls) {
#ifdef PPCG_AVX2
    if (vectors && __builtin_cpu_supports("avx2")) return tolls ? last_tolled_avx2 : last_match_avx2;
#endif
    return tolls ? last_tolled_plain : last_match_plain;
}
