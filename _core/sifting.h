/* One pass over the values of many trials. A NaN is a failed trial, and is passed over. */
#ifndef KNUDSEN_SIFTING_H
#define KNUDSEN_SIFTING_H

#include <stddef.h>

#define SIFT_BLOCK 1024
#define SIFT_LANES 8

typedef struct {
    size_t count;
    double total, squares;
} Moments;

/* Adds a whole block in lanes, which vectorises. Returns 0, and adds nothing, if the block holds a NaN. */
static int add_whole_block(Moments *sums, const double *values, double centre, double factor) {
    double total[SIFT_LANES] = {0}, squares[SIFT_LANES] = {0};
    for (size_t i = 0; i < SIFT_BLOCK; i += SIFT_LANES)
        for (size_t k = 0; k < SIFT_LANES; k++) {
            double deviation = (values[i + k] - centre) * factor;
            total[k] += deviation;
            squares[k] += deviation * deviation;
        }
    for (size_t k = 1; k < SIFT_LANES; k++) {
        total[0] += total[k];
        squares[0] += squares[k];
    }
    if (squares[0] != squares[0]) return 0;
    sums->count += SIFT_BLOCK;
    sums->total += total[0];
    sums->squares += squares[0];
    return 1;
}

static Moments sum_moments(const double *values, size_t n, double centre, double factor) {
    Moments sums = {0, 0, 0};
    for (size_t first = 0; first < n; first += SIFT_BLOCK) {
        if (first + SIFT_BLOCK <= n && add_whole_block(&sums, values + first, centre, factor)) continue;
        for (size_t i = first; i < first + SIFT_BLOCK && i < n; i++) {
            double deviation = (values[i] - centre) * factor;
            if (deviation != deviation) continue;
            sums.count++;
            sums.total += deviation;
            sums.squares += deviation * deviation;
        }
    }
    return sums;
}

/* Copies the values beyond two limits into `found`, which holds room + 1. Returns 0 if they do not fit. */
static size_t sift(const double *values, size_t n, double low, double high, double *found, size_t room) {
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        double value = values[i];
        found[count] = value; /* kept only if counted, which spares an unpredictable branch */
        count += (value < low) | (value > high);
        if (count > room) return 0;
    }
    return count;
}

#endif
