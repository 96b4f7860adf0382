#include "heap.h"

#include <stdlib.h>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
  LARGEST_FROM_HEAP = 32 << 20, /* the most that the C library allows; larger arrays are mapped one by one */
  MOST_KEPT = 1 << 30,          /* of the free memory at the end of the heap */
  FIRST_HEAP = 24 << 20,
};

/* A step frees and allocates the same large arrays again and again, so the heap keeps what is freed. Its first part,
 * which is all that a small study needs, is also offered huge pages. */
void heap_prepare(void) {
  mallopt(M_MMAP_THRESHOLD, LARGEST_FROM_HEAP);
  mallopt(M_TRIM_THRESHOLD, MOST_KEPT);
  void *first = NULL;
  if (posix_memalign(&first, (size_t)sysconf(_SC_PAGESIZE), FIRST_HEAP) == 0)
    madvise(first, FIRST_HEAP, MADV_HUGEPAGE);
  free(first);
}
#else
void heap_prepare(void) {}
#endif
