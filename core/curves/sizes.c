/* The sources form a k-d tree, stored in place: the middle of each range is its root. A search skips every branch that
 * cannot beat the least size found so far. */
#include "curves/sizes.h"

#include "curves/boxes.h"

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

static double coordinate_of(const Branch *branch, gboolean is_x) {
  return is_x ? branch->source.place.x : branch->source.place.y;
}

/* Hoare's selection: puts the median along one axis in the middle, with none greater before it and none less after. */
static void split_at_median(Branch *branches, int n, gboolean is_x) {
  for (int low = 0, high = n - 1; low < high;) {
    double pivot = coordinate_of(&branches[n / 2], is_x);
    int i = low, j = high;
    while (i <= j) {
      while (coordinate_of(&branches[i], is_x) < pivot)
        i++;
      while (coordinate_of(&branches[j], is_x) > pivot)
        j--;
      if (i > j)
        break;
      SizeSource first = branches[i].source;
      branches[i++].source = branches[j].source;
      branches[j--].source = first;
    }
    low = j < n / 2 ? i : low;
    high = i > n / 2 ? j : high;
  }
}

static void build(Branch *branches, int n) {
  if (n == 0)
    return;
  Box box = {branches[0].source.place, branches[0].source.place};
  double least = INFINITY;
  for (int i = 0; i < n; i++) {
    const SizeSource *source = &branches[i].source;
    HsVec2 corner = hs_vec2(source->radius, source->radius);
    box = box_union(box, (Box){hs_sub(source->place, corner), hs_add(source->place, corner)});
    least = MIN(least, source->size);
  }
  split_at_median(branches, n, box.high.x - box.low.x > box.high.y - box.low.y);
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
