/* What the few loops in which a step spends its time are written with. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* WIDE_KERNEL compiles a function also for processors that have wide vectors and fused multiply-adds, and picks one
 * version at start-up. Their last bits differ. Mark static functions only, since the library would export the resolver
 * of any other. That resolver runs before ThreadSanitizer has started, so such a build has one version.
 *
 * WIDEST_KERNEL compiles a function for processors whose vectors are twice as wide again. Call it only if
 * has_double_lanes(). */
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#if __GNUC__ >= 12
#define KERNEL_TARGETS "arch=x86-64-v4", "fma", "default"
#else
#define KERNEL_TARGETS "fma", "default"
#endif
#define WIDE_KERNEL __attribute__((target_clones(KERNEL_TARGETS), optimize("fp-contract=fast"), flatten))
#define WIDEST_KERNEL __attribute__((target("avx512f,avx512vl,fma"), optimize("fp-contract=fast"), flatten))
static inline bool has_double_lanes(void) { return __builtin_cpu_supports("avx512vl"); }
#else
#define WIDE_KERNEL
#define WIDEST_KERNEL
static inline bool has_double_lanes(void) { return false; }
#endif

/* A part of a kernel. It is compiled into its caller, so a count that is a constant there unrolls its loops. */
#define KERNEL_PART __attribute__((always_inline)) static inline

/* The doubles that one vector instruction works on. */
enum { N_LANES = 4 };
typedef double Lanes __attribute__((vector_size(N_LANES * sizeof(double)), aligned(sizeof(double)), may_alias));

typedef double DoubleLanes __attribute__((vector_size(2 * sizeof(Lanes)), aligned(sizeof(double)), may_alias));

/* A vector that lies across two lines of the processor's cache takes twice as long to load or store, so the arrays of
 * kernels start on a line. */
enum { LINE_BYTES = 64, LINE_DOUBLES = LINE_BYTES / sizeof(double) };
#define ON_A_LINE __attribute__((aligned(LINE_BYTES)))
#define WHOLE_LINES(n) (((n) + LINE_DOUBLES - 1) / LINE_DOUBLES * LINE_DOUBLES)

/* An array that starts on a line, to be freed by g_free(). The second function fills it with zeros. */
double *lines_new(size_t n_doubles);
double *lines_new0(size_t n_doubles);

#define LANES_AT(array, i) (*(const Lanes *)((array) + (i)))

/* Rows of matrices are padded to whole vectors, so that no loop over a row has a remainder. */
#define PADDED(n) (((n) + N_LANES - 1) / N_LANES * N_LANES)

/* The start of the vector that holds entry i of a row. */
static inline int vector_start(int i) { return i & -N_LANES; }

/* Each lane has all its bits set, or none. */
typedef long long LaneMask __attribute__((vector_size(sizeof(Lanes))));

/* Adds the sum of the lanes of each of four vectors to four successive doubles. */
KERNEL_PART void add_lane_sums(const Lanes sums[N_LANES], double *totals) {
  const Lanes a = sums[0], b = sums[1], c = sums[2], d = sums[3];
  *(Lanes *)totals += ((Lanes){a[0], b[0], c[0], d[0]} + (Lanes){a[1], b[1], c[1], d[1]}) +
                      ((Lanes){a[2], b[2], c[2], d[2]} + (Lanes){a[3], b[3], c[3], d[3]});
}

/* y += matrix x, for n rows of a padded width, of which the columns from `first` on take part. The padding of y changes
 * too. */
KERNEL_PART void add_row_products(int n, const double *matrix, int width, int first, const double *x, double *y) {
  for (int row = 0; row < n; row += N_LANES) {
    Lanes sums[N_LANES] = {{0}};
    const double *rows[N_LANES];
    for (int i = 0; i < N_LANES; i++)
      rows[i] = matrix + (long)(row + i < n ? row + i : n - 1) * width;
    for (int a = first; a < width; a += N_LANES)
      for (int i = 0; i < N_LANES; i++)
        sums[i] += *(const Lanes *)(rows[i] + a) * *(const Lanes *)(x + a);
    add_lane_sums(sums, y + row);
  }
}
