/* The sources form a k-d tree, stored in place: the middle of each range is its root. A search skips every branch that
 * cannot beat the least size found so far. */
#include "curves/sizes.h"

#include "curves/boxes.h"

#include <stdlib.h>

/* A source is kept only if its size is below this fraction of the largest size. */
static const double SIGNIFICANT_FRACTION = 0.95;

typedef struct {
  SizeSource source;
  Box box;      /* around the discs of this branch */
  double least; /* of the sizes in this branch */
} Branch;

struct Sizes {
  double least, largest, growth;
  GArray *branches;
  gboolean built; /* the branches have been sorted into a tree since the last source was added */
};

Sizes *sizes_new(double largest, double growth) {
  Sizes *sizes = g_new(Sizes, 1);
  *sizes = (Sizes){
      .least = largest, .largest = largest, .growth = growth, .branches = g_array_new(FALSE, FALSE, sizeof(Branch))};
  return sizes;
}

void sizes_free(Sizes *sizes) {
  g_array_unref(sizes->branches);
  g_free(sizes);
}

void sizes_add(Sizes *sizes, SizeSource source) {
  if (source.size < SIGNIFICANT_FRACTION * sizes->largest)
    g_array_append_vals(sizes->branches, &(Branch){.source = source}, 1);
  sizes->least = MIN(sizes->least, source.size);
  sizes->built = FALSE;
}

double sizes_least(const Sizes *sizes) { return sizes->least; }
double sizes_largest(const Sizes *sizes) { return sizes->largest; }

static int by_x(const void *a, const void *b) {
  double difference = ((const Branch *)a)->source.place.x - ((const Branch *)b)->source.place.x;
  return (difference > 0) - (difference < 0);
}

static int by_y(const void *a, const void *b) {
  double difference = ((const Branch *)a)->source.place.y - ((const Branch *)b)->source.place.y;
  return (difference > 0) - (difference < 0);
}

static void build(Branch *branches, int n) {
  if (n == 0)
    return;
  Box box = box_around(1, &branches[0].source.place, 0);
  double least = INFINITY;
  for (int i = 0; i < n; i++) {
    Box disc = box_around(1, &branches[i].source.place, branches[i].source.radius);
    box = box_around(4, (HsVec2[]){box.low, box.high, disc.low, disc.high}, 0);
    least = MIN(least, branches[i].source.size);
  }
  qsort(branches, n, sizeof(Branch), box.high.x - box.low.x > box.high.y - box.low.y ? by_x : by_y);
  branches[n / 2].box = box;
  branches[n / 2].least = least;
  build(branches, n / 2);
  build(branches + n / 2 + 1, n - n / 2 - 1);
}

/* A lower bound on the size that any source of the branch allows at x. */
static double lower_bound(const Branch *branches, int n, double growth, HsVec2 x) {
  if (n == 0)
    return INFINITY;
  return branches[n / 2].least + growth * box_distance(branches[n / 2].box, x);
}

static double search(const Branch *branches, int n, double growth, HsVec2 x, double best) {
  const SizeSource *source = &branches[n / 2].source;
  best = fmin(best, source->size + growth * MAX(0, hs_distance(x, source->place) - source->radius));
  const Branch *sides[] = {branches, branches + n / 2 + 1};
  const int counts[] = {n / 2, n - n / 2 - 1};
  const double bounds[] = {lower_bound(sides[0], counts[0], growth, x), lower_bound(sides[1], counts[1], growth, x)};
  for (int k = 0, side = bounds[1] < bounds[0]; k < 2; k++, side = !side)
    if (bounds[side] < best)
      best = search(sides[side], counts[side], growth, x, best);
  return best;
}

double sizes_at(Sizes *sizes, HsVec2 x) {
  Branch *branches = (Branch *)sizes->branches->data;
  int n = (int)sizes->branches->len;
  if (!sizes->built)
    build(branches, n);
  sizes->built = TRUE;
  return n ? search(branches, n, sizes->growth, x, sizes->largest) : sizes->largest;
}
