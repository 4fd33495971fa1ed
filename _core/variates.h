/* Random variates, a block at a time.
 *
 * The loops are plain C without branches or library calls, so that a compiler can vectorise them. Each is
 * rounded as written, and therefore gives the same bits at any vector width. */
#ifndef KNUDSEN_VARIATES_H
#define KNUDSEN_VARIATES_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(_MSC_VER)
#define INLINE static __forceinline
#else
#define INLINE static inline __attribute__((always_inline))
#endif

#define LANES 16   /* a block holds a multiple of this many trials, */
#define WIDEST 256 /* and at most this many */

/* One xoshiro256++ generator in each lane (Blackman and Vigna). */
typedef struct {
    uint64_t a[LANES], b[LANES], c[LANES], d[LANES];
} Generator;

INLINE double as_double(uint64_t bits) {
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

INLINE uint64_t as_bits(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof x);
    return bits;
}

INLINE uint64_t rotated(uint64_t x, int by) { return x << by | x >> (64 - by); }

#define SPLITMIX_STEP 0x9e3779b97f4a7c15u

INLINE uint64_t splitmix(uint64_t *state) {
    uint64_t z = *state += SPLITMIX_STEP;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
    z = (z ^ z >> 27) * 0x94d049bb133111ebu;
    return z ^ z >> 31;
}

/* The streams of one seed take their states from successive stretches of one SplitMix64 sequence. */
INLINE void start_stream(Generator *g, uint64_t seed, uint64_t stream) {
    uint64_t state = splitmix(&seed) + stream * 4 * LANES * SPLITMIX_STEP;
    for (size_t k = 0; k < LANES; k++) {
        g->a[k] = splitmix(&state);
        g->b[k] = splitmix(&state);
        g->c[k] = splitmix(&state);
        g->d[k] = splitmix(&state);
    }
}

INLINE void draw_bits(Generator *__restrict g, uint64_t *__restrict out, size_t n) {
    for (size_t i = 0; i < n; i += LANES)
        for (size_t k = 0; k < LANES; k++) {
            uint64_t a = g->a[k], b = g->b[k], c = g->c[k] ^ a, d = g->d[k] ^ b;
            out[i + k] = rotated(a + g->d[k], 23) + a;
            g->a[k] = a ^ d;
            g->b[k] = b ^ c;
            g->c[k] = c ^ b << 17;
            g->d[k] = rotated(d, 45);
        }
}

/* The upper 52 bits as an odd multiple of 2^-53: never 0 or 1, and symmetric about one half. */
INLINE double uniform(uint64_t bits) { return as_double(bits >> 12 | as_bits(1.0)) - (1 - 0x1p-53); }

/* ln x = e ln 2 + 2 artanh((m - 1)/(m + 1)) for x = m 2^e > 0, with m within a factor of root 2 of 1.
 * The relative error is about 1e-15. */
INLINE double logarithm(double x) {
    uint64_t biased = (as_bits(x) + as_bits(1.0) - as_bits(0.7071067811865476)) >> 52;
    double m = as_double(as_bits(x) + as_bits(1.0) - (biased << 52));
    double e = as_double(biased | as_bits(0x1p52)) - (0x1p52 + 1023);
    double s = (m - 1) / (m + 1), q = s * s, qq = q * q;
    double even = 2 + qq * (2. / 5 + qq * (2. / 9 + qq * (2. / 13 + qq * (2. / 17))));
    double odd = 2. / 3 + qq * (2. / 7 + qq * (2. / 11 + qq * (2. / 15)));
    return e * 0.6931471805599453 + s * (even + q * odd);
}

/* A uniform point on the unit circle, to 1e-13: Taylor series over one quarter, and two bits that reflect it
 * into the others. */
INLINE void on_circle(uint64_t bits, double *x, double *y) {
    double t = (uniform(bits) - 0.5) * 1.5707963267948966, q = t * t;
    double s = 1. / 362880 + q * (-1. / 39916800 + q * (1. / 6227020800));
    double c = 1. / 40320 + q * (-1. / 3628800 + q * (1. / 479001600 + q * (-1. / 87178291200)));
    uint64_t sine = as_bits(t * (1 + q * (-1. / 6 + q * (1. / 120 + q * (-1. / 5040 + q * s)))));
    uint64_t cosine = as_bits(1 + q * (-1. / 2 + q * (1. / 24 + q * (-1. / 720 + q * c)))) ^ bits >> 11 << 63;
    uint64_t swap = (sine ^ cosine) & (0 - (bits >> 10 & 1));
    *x = as_double(cosine ^ swap);
    *y = as_double(sine ^ swap);
}

/* Each of the four distributions has mean 0 and variance 1. */

/* Box and Muller's transform. It reaches 8.57 standard deviations. */
INLINE void draw_normal(Generator *g, double *__restrict out, size_t n) {
    uint64_t bits[WIDEST];
    double radius[WIDEST / 2];
    size_t half = n / 2;
    draw_bits(g, bits, n);
    for (size_t i = 0; i < half; i++) radius[i] = -2 * logarithm(uniform(bits[i]));
    for (size_t i = 0; i < half; i++) {
        double x, y, r = sqrt(radius[i]);
        on_circle(bits[half + i], &x, &y);
        out[i] = r * x;
        out[half + i] = r * y;
    }
}

INLINE void draw_rectangular(Generator *g, double *__restrict out, size_t n) {
    uint64_t bits[WIDEST];
    draw_bits(g, bits, n);
    for (size_t i = 0; i < n; i++) out[i] = (uniform(bits[i]) - 0.5) * sqrt(12.0);
}

INLINE void draw_triangular(Generator *g, double *__restrict out, size_t n) {
    uint64_t bits[2 * WIDEST];
    draw_bits(g, bits, 2 * n);
    for (size_t i = 0; i < n; i++) out[i] = (uniform(bits[i]) - uniform(bits[n + i])) * sqrt(6.0);
}

INLINE void draw_arcsine(Generator *g, double *__restrict out, size_t n) {
    uint64_t bits[WIDEST];
    draw_bits(g, bits, n);
    for (size_t i = 0; i < n; i++) {
        double x, y;
        on_circle(bits[i], &x, &y);
        out[i] = x * sqrt(2.0);
    }
}

/* sqrt(dof / chi-square), which turns a normal variate into Student's t. Half a chi-square is a gamma
 * variate, drawn by Marsaglia and Tsang's method; a shape below 1 is drawn one higher and then reduced. */
INLINE void draw_t_factor(Generator *g, double *__restrict out, size_t n, double dof) {
    uint64_t bits[WIDEST];
    double z[WIDEST], gamma[WIDEST], margin[WIDEST];
    double shape = dof / 2, d = (shape < 1 ? shape + 1 : shape) - 1. / 3, c = 1 / sqrt(9 * d);
    for (size_t have = 0; have < n;) {
        size_t tries = (n - have + LANES - 1) / LANES * LANES;
        draw_normal(g, z, tries);
        draw_bits(g, bits, tries);
        for (size_t i = 0; i < tries; i++) {
            double root = 1 + c * z[i], v = root * root * root;
            gamma[i] = d * v;
            margin[i] = z[i] * z[i] / 2 + d * (1 - v + logarithm(fabs(v))) - logarithm(uniform(bits[i]));
        }
        for (size_t i = 0; i < tries && have < n; i++) {
            out[have] = gamma[i];
            have += (gamma[i] > 0) & (margin[i] > 0);
        }
    }
    if (shape < 1) {
        draw_bits(g, bits, n);
        for (size_t i = 0; i < n; i++) out[i] *= pow(uniform(bits[i]), 1 / shape);
    }
    for (size_t i = 0; i < n; i++) out[i] = sqrt(shape / out[i]);
}

#endif
