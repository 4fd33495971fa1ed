/* The five sums of a straight-line fit, about its first row, in double-double and in one pass over memory.
 *
 * Rows are dealt to eight independent lanes, which the compiler turns into vector instructions. The same
 * source is compiled for each instruction set, and all of them give the same bits.
 */
#ifndef KNUDSEN_LINE_SUMS_H
#define KNUDSEN_LINE_SUMS_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "double_double.h"

enum { LINE_LANES = 8, LINE_BLOCK = 64 * LINE_LANES };
enum { SUM_X, SUM_Y, SUM_XX, SUM_XY, SUM_YY, LINE_SUMS };

typedef struct {
    dd x, y, xx, xy, yy;
    uint64_t checksum; /* of the rows' bits and their order */
} line_sums;

typedef struct {
    double hi[LINE_SUMS][LINE_LANES], lo[LINE_SUMS][LINE_LANES];
    uint64_t checksum[LINE_LANES];
} line_lanes;

DD_INLINE void line_add_term(line_lanes *lanes, int which, int lane, dd term) {
    dd sum = dd_exact_sum(lanes->hi[which][lane], term.hi);
    lanes->hi[which][lane] = sum.hi;
    lanes->lo[which][lane] += sum.lo + term.lo;
}

/* One step of a xorshift register: it loses nothing, so a change to any one value changes the result. */
DD_INLINE uint64_t line_stir(uint64_t checksum, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    checksum ^= checksum >> 9;
    return (checksum ^ (checksum << 7)) + bits;
}

DD_INLINE void line_add_row(line_lanes *lanes, int lane, double x, double y, double x0, double y0, int fused) {
    dd dx = dd_exact_sum(x, -x0), dy = dd_exact_sum(y, -y0);
    line_add_term(lanes, SUM_X, lane, dx);
    line_add_term(lanes, SUM_Y, lane, dy);
    line_add_term(lanes, SUM_XX, lane, dd_loose_product(dx, dx, fused));
    line_add_term(lanes, SUM_XY, lane, dd_loose_product(dx, dy, fused));
    line_add_term(lanes, SUM_YY, lane, dd_loose_product(dy, dy, fused));
    lanes->checksum[lane] = line_stir(line_stir(lanes->checksum[lane], x), y);
}

/* Move what has gathered in the low parts to the high parts, before its own rounding can matter. */
DD_INLINE void line_carry(line_lanes *lanes) {
    for (int which = 0; which < LINE_SUMS; which++)
        for (int lane = 0; lane < LINE_LANES; lane++) {
            dd sum = dd_exact_sum(lanes->hi[which][lane], lanes->lo[which][lane]);
            lanes->hi[which][lane] = sum.hi;
            lanes->lo[which][lane] = sum.lo;
        }
}

DD_INLINE dd line_total(const line_lanes *lanes, int which) {
    dd total = dd_of(0.0);
    for (int lane = 0; lane < LINE_LANES; lane++) {
        dd part = {lanes->hi[which][lane], lanes->lo[which][lane]};
        total = dd_add(total, part);
    }
    return total;
}

DD_INLINE line_sums line_sum_rows(const double *x, const double *y, ptrdiff_t n, int fused) {
    line_lanes lanes = {{{0}}, {{0}}, {0}};
    const double x0 = x[0], y0 = y[0];
    ptrdiff_t row = 0;
    for (; row + LINE_LANES <= n; row += LINE_LANES) {
        if (row % LINE_BLOCK == 0) line_carry(&lanes);
        for (int lane = 0; lane < LINE_LANES; lane++)
            line_add_row(&lanes, lane, x[row + lane], y[row + lane], x0, y0, fused);
    }
    for (int lane = 0; row + lane < n; lane++)
        line_add_row(&lanes, lane, x[row + lane], y[row + lane], x0, y0, fused);

    line_sums sums = {line_total(&lanes, SUM_X),  line_total(&lanes, SUM_Y),  line_total(&lanes, SUM_XX),
                      line_total(&lanes, SUM_XY), line_total(&lanes, SUM_YY), 0};
    for (int lane = 0; lane < LINE_LANES; lane++) sums.checksum = 31 * sums.checksum + lanes.checksum[lane];
    return sums;
}

/* Instruction sets are numbered 0 (portable), 1 (AVX2 with FMA) and 2 (AVX-512). */
#if defined(__x86_64__) && defined(__GNUC__) && !defined(_MSC_VER)

__attribute__((target("avx2,fma"))) static line_sums line_sum_avx2(const double *x, const double *y,
                                                                   ptrdiff_t n) {
    return line_sum_rows(x, y, n, 1);
}

__attribute__((target("avx512f,fma"))) static line_sums line_sum_avx512(const double *x, const double *y,
                                                                        ptrdiff_t n) {
    return line_sum_rows(x, y, n, 1);
}

static int line_best_instructions(void) {
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return 0;
    return __builtin_cpu_supports("avx512f") ? 2 : 1;
}

static line_sums line_sum(const double *x, const double *y, ptrdiff_t n, int instructions) {
    if (instructions == 2) return line_sum_avx512(x, y, n);
    if (instructions == 1) return line_sum_avx2(x, y, n);
    return line_sum_rows(x, y, n, DD_NATIVE_FMA);
}

#else

static int line_best_instructions(void) { return 0; }

static line_sums line_sum(const double *x, const double *y, ptrdiff_t n, int instructions) {
    (void)instructions;
    return line_sum_rows(x, y, n, DD_NATIVE_FMA);
}

#endif
#endif
