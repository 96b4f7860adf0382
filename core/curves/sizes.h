/* A size function: the wanted length of edges at any point. Each source allows its own size within its disc, and a size
 * that grows linearly with the distance outside. The function is the least of these and of one largest size. */
#pragma once

#include <glib.h>
#include <heleshaw/vec2.h>

/* A disc within which cells should have this size, as the length of their edges. */
typedef struct {
  HsVec2 place;
  double radius, size;
} SizeSource;

typedef struct Sizes Sizes;

/* `growth` is the increase of the size for each unit of distance from a source. */
Sizes *sizes_new(double largest, double growth);
void sizes_free(Sizes *sizes);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Sizes, sizes_free)

/* A source whose size is hardly below the largest size is ignored. */
void sizes_add(Sizes *sizes, SizeSource source);

double sizes_least(const Sizes *sizes);
double sizes_largest(const Sizes *sizes);
double sizes_at(Sizes *sizes, HsVec2 x);
