/* A function attribute for the few loops in which a step spends its time. */
#pragma once

/* Compiles a function a second time for processors with wider vectors, and picks one at start-up. Both give the same
 * bits, as long as the function has no "omp simd reduction", which would add in another order. Mark static
 * functions only, since the library would export the resolver of any other. */
#if defined(__x86_64__) && !defined(__clang__)
#define WIDE_KERNEL __attribute__((target_clones("avx2", "default")))
#else
#define WIDE_KERNEL
#endif
